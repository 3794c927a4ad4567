using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Slcan;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;

namespace Bci.Host.Configuration;

/// <summary>The keys that [master] and each [[group]] have alike.</summary>
internal static class BatteryBusKeys
{
    /// <param name="toml">The configuration.</param>
    /// <param name="table">Where the keys are.</param>
    /// <param name="bus">As that table names it.</param>
    /// <param name="batteries">What is known of them so far.</param>
    /// <param name="usualBitsPerSecond">Of a CAN bus.</param>
    public static Installation Apply(
        TomlReader toml,
        string table,
        BusAddress? bus,
        Installation batteries,
        int usualBitsPerSecond)
    {
        long? stated = toml.Whole($"{table}.bitrate", 10_000, 1_000_000);
        int ofCan = (int)(stated ?? (bus as SlcanAddress)?.BitsPerSecond ?? usualBitsPerSecond);
        return batteries with
        {
            Profile = WithKeepAlive(toml, $"{table}.keep_alive", batteries),
            MasterBitsPerSecond = (bus as SerialAddress)?.Baud ?? ofCan,
            Listens = ReadListen(toml, $"{table}.listen", batteries),
        };
    }

    /// <summary>A pack that has no address needs no list, and no scan.</summary>
    public static int[]? OnlyPossible(BatteryProfile profile) =>
        profile.BatteryIds.Count == 1 && !ProtocolRegistry.Of(profile).HasCanOpen ? [profile.BatteryIds.First] : null;

    private static BatteryProfile WithKeepAlive(TomlReader toml, string key, Installation batteries)
    {
        BatteryProfile profile = batteries.Profile;
        bool? sends = toml.Switch(key);
        if (sends is not null && (batteries.Protocol.HasCanOpen || profile.Sends.Frames.Count == 0))
        {
            toml.Refuse(key, $"{key} does not count here, since profile {profile.Name} has no keep-alive frame. Take it out.");
        }

        return sends == false ? profile with { Sends = profile.Sends with { Frames = [] } } : profile;
    }

    private static bool ReadListen(TomlReader toml, string key, Installation batteries)
    {
        BatteryProtocol protocol = batteries.Protocol;
        bool hasMasterPack = protocol.MasterAddress is { } address && batteries.Batteries?.Contains(address) == true;
        bool listens = toml.Switch(key) ?? hasMasterPack;
        if (listens && !protocol.MayListenInBank)
        {
            toml.Refuse(key, $"{key} is only for packs on a serial line, beside a master that asks them. Take it out.");
        }
        else if (!listens && hasMasterPack)
        {
            toml.Refuse(
                key,
                $"{key} must be true: the pack at address {protocol.MasterAddress} polls the others, and our questions would "
                    + "collide with its own. Or give each pack another address.");
        }

        return listens;
    }
}
