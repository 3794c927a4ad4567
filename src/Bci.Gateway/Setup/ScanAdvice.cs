using Bci.CanOpen.Frames;
using Bci.CanOpen.Nmt;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;

namespace Bci.Gateway.Setup;

/// <summary>For a scan that has found no battery.</summary>
/// <param name="Nodes">All that answered, or sent something.</param>
/// <param name="Fits">The built-in profiles that some of them fit.</param>
internal sealed record ScanAdvice(IReadOnlyList<int> Nodes, IReadOnlyList<ProfileMatch> Fits)
{
    private const int MaxNodesAsked = 8;

    private static readonly TimeSpan ListeningTime = TimeSpan.FromSeconds(1.5);

    /// <summary>It listens, and reads a few objects. It writes nothing.</summary>
    public static ScanAdvice Find(BatteryProtocol protocol, IBusAccess access)
    {
        if (!protocol.HasCanOpen)
        {
            return new([], []);
        }

        TimeSpan since = access.Now;
        access.Do((bus, now) => bus.Discovery.ListensUntil = now + ListeningTime);
        access.Pause(ListeningTime);
        int[] nodes = access.Ask((bus, _) => NodesOn(bus, since));
        BatteryProfile[] others = [.. BuiltInProfiles.Complete.Where(profile => profile.Name != access.Profile.Name)];
        BatteryProfile[] asking = [.. others.Where(profile => ProtocolRegistry.Of(profile).HasObjectDictionary)];
        IEnumerable<ProfileMatch> heard = others
            .Where(profile => profile.Frames is [_, ..])
            .Select(profile => new ProfileMatch(profile.Name, access.Ask((bus, _) => SendersOf(profile, bus, since))));
        IEnumerable<ProfileMatch> asked = nodes
            .Take(MaxNodesAsked)
            .GroupBy(nodeId => BestFor(new NodeAccess(access, nodeId), asking)?.Name)
            .Where(group => group.Key is not null)
            .Select(group => new ProfileMatch(group.Key!, [.. group]));
        return new(nodes, [.. heard.Concat(asked).Where(match => match.Nodes.Count > 0)]);
    }

    private static int[] NodesOn(BatteryBus bus, TimeSpan since)
    {
        IEnumerable<int> answering = bus.Discovery.Devices.ToArray().Select(device => device.NodeId);
        IEnumerable<int> sending = bus
            .Discovery.Heard.Since(since)
            .Where(frame => NmtFrame.StateIn(frame) is not null || CobId.TransmitPdoSlot(frame) is not null)
            .Select(frame => CobId.Node(frame));
        return [.. answering.Union(sending).Where(nodeId => nodeId > 0).Order()];
    }

    private static int[] SendersOf(BatteryProfile profile, BatteryBus bus, TimeSpan since) =>
        [
            .. Enumerable
                .Range(1, CobId.MaxNodeId)
                .Where(profile.BatteryIds.Contains)
                .Where(nodeId => ProfileFit.FitsFrames(profile, nodeId, bus.Discovery.Heard, since, usersVolts: 0)),
        ];

    /// <summary>A profile for the node's vendor, or one that its objects prove, says more than the standard's.</summary>
    private static BatteryProfile? BestFor(NodeAccess node, BatteryProfile[] profiles)
    {
        SdoOutcome deviceType = node.Read(NodeAccess.DeviceType);
        if (!deviceType.WasAnswered)
        {
            return null;
        }

        uint? vendorId = node.Read(NodeAccess.VendorId).Value;
        return profiles
            .Where(profile => profile.Matches(node.NodeId, deviceType.Value, vendorId))
            .Where(profile => profile.VendorIds.Count == 0 || profile.IsOfVendor(vendorId))
            .OrderByDescending(profile => profile.VendorIds.Count + ProfileFit.ProofsOf(profile).Length)
            .FirstOrDefault(profile => ProfileFit.ProofsOf(profile).All(proof => Has(profile, proof)));

        bool Has(BatteryProfile profile, ProfileObject proof) =>
            node.Read(proof.Address).Value is { } raw
            && ProfileFit.IsPossible(profile, proof.Quantity, proof.Decode(raw), usersVolts: 0);
    }
}

internal sealed record ProfileMatch(string Profile, IReadOnlyList<int> Nodes);
