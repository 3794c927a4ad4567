using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Host.Storage;

/// <summary>A [[group]], in the head of a flight recording.</summary>
internal sealed record RecordedGroup(
    string ProfileName,
    ProfileSource Profile,
    int NodeId,
    int Bitrate,
    bool Listens,
    int[] Addresses,
    int[] Ids,
    int StrangerId,
    int[] Ignored,
    Dictionary<string, double> Settings)
{
    public static RecordedGroup Of(Group group) =>
        new(
            group.Bus.Profile.Name,
            group.Bus.Profile.Source!,
            group.Bus.MasterNodeId,
            group.Bus.MasterBitsPerSecond,
            group.Bus.Listens,
            [.. group.Addresses],
            [.. group.Ids],
            group.StrangerId,
            [.. group.Bus.IgnoredBatteries],
            group.File.ToDictionary(each => each.Key.Key, each => each.Value));

    public bool IsPossible() =>
        Bitrate > 0
        && Addresses.Length == Ids.Length
        && Addresses.Concat(Ids).Append(StrangerId).All(id => id is >= 0 and <= CobId.MaxNodeId)
        && Settings.All(each => SettingTable.Find(each.Key)?.Accepts(each.Value) == true);

    public Group ToGroup(Port port)
    {
        var bus = new Installation(ProfileReader.Read(Profile.Toml, $"{ProfileName}.toml", _ => Profile.Eds), [])
        {
            MasterNodeId = NodeId,
            MasterBitsPerSecond = Bitrate,
            Listens = Listens,
            Batteries = Addresses,
            IgnoredBatteries = Ignored,
        };
        var file = Settings.ToDictionary(each => SettingTable.Find(each.Key)!, each => each.Value);
        return new Group(port, bus, Ids, StrangerId, file);
    }
}
