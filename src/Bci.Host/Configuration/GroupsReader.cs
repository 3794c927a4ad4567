using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;

namespace Bci.Host.Configuration;

/// <summary>Reads each [[group]], and checks it against the master bus and the other groups.</summary>
/// <param name="toml">The configuration.</param>
/// <param name="loadProfile">By its name or its path.</param>
/// <param name="needsLimits">False for a watcher, which does without the limits that a profile demands.</param>
internal sealed class GroupsReader(TomlReader toml, Func<string, BatteryProfile> loadProfile, bool needsLimits)
{
    private readonly List<BusAddress> _buses = [];
    private readonly HashSet<int> _takenIds = [];

    /// <summary>In the order of the groups.</summary>
    public IReadOnlyList<BusAddress> Buses => _buses;

    public Group[] Read(Installation bank, PortsReader ports)
    {
        string[] tables = toml.Tables("group");
        if (tables.Length > PortList.MaxGroups)
        {
            toml.Refuse(tables[PortList.MaxGroups], $"A bank can have at most {PortList.MaxGroups} of [[group]].");
        }

        if (tables is [var first, ..])
        {
            CheckBank(first, bank);
        }

        _takenIds.UnionWith(bank.Batteries ?? []);
        Group?[] groups = [.. tables.Take(PortList.MaxGroups).Select((table, i) => ReadGroup(table, Port.FirstGroup + i, ports))];
        return [.. groups.OfType<Group>().Select(group => group with { StrangerId = TakeSpareId(bank) })];
    }

    private static string Lacks(BatteryProfile profile) => $"Those of profile {profile.Name} have none.";

    /// <summary>The controller serves nothing on a group's bus, so any id will do that its packs leave free.</summary>
    private static int FreeNodeId(BatteryProfile profile, int[] addresses) =>
        profile.ControllerIds.SelectMany(ids => Enumerable.Range(ids.First, ids.Count)).Except(addresses).FirstOrDefault(1);

    private void CheckBank(string table, Installation bank)
    {
        if (bank.Mode == Mode.Controller)
        {
            toml.Refuse(table, "A main controller has no batteries. Put [[group]] into a substring controller's file.");
        }
        else if (!bank.Profile.HasOwnSwitches)
        {
            toml.Refuse(table, $"[[group]] needs packs with switches of their own, also on master.bus. {Lacks(bank.Profile)}");
        }
    }

    private Group? ReadGroup(string table, Port port, PortsReader ports)
    {
        toml.Require($"{table}.bus", "\"serial:/dev/ttyUSB1\"");
        toml.Require($"{table}.profile", "\"pace\"");
        if (toml.Parsed($"{table}.profile", loadProfile) is not { } profile)
        {
            // Without it, nothing else in this table can be checked.
            Array.ForEach(toml.KeysIn(table), key => toml.Skip($"{table}.{key}"));
            return null;
        }

        if (!profile.HasOwnSwitches)
        {
            toml.Refuse($"{table}.profile", $"[[group]] needs packs with switches of their own. {Lacks(profile)}");
        }

        ports.CheckModules(profile);
        BusAddress? bus = ReadBus($"{table}.bus", profile, ports);
        int[] addresses = ReadAddresses($"{table}.batteries", profile);
        var packs = new Installation(profile, [])
        {
            Batteries = addresses,
            MasterNodeId = FreeNodeId(profile, addresses),
            IgnoredBatteries = [.. (toml.WholeList($"{table}.ignore", 0, CobId.MaxNodeId) ?? []).Except(addresses)],
        };
        packs = BatteryBusKeys.Apply(toml, table, bus, packs, profile.BitsPerSecond);
        return new Group(port, packs, ReadIds(table, addresses), StrangerId: 0, ReadSettings(table, profile));
    }

    private BusAddress? ReadBus(string key, BatteryProfile profile, PortsReader ports)
    {
        if (toml.Parsed(key, text => PortsReader.BatteriesBusAt(text, profile)) is not { } bus)
        {
            return null;
        }

        BusAddress?[] others = [ports.Master, ports.Slave, ports.Rs485, .. _buses];
        if (others.Any(other => PortsReader.PlaceOf(other) == PortsReader.PlaceOf(bus)))
        {
            toml.Refuse(key, $"{key} is a bus that something else has. Give each group an adapter of its own.");
        }

        _buses.Add(bus);
        return bus;
    }

    private int[] ReadAddresses(string key, BatteryProfile profile)
    {
        int[]? only = BatteryBusKeys.OnlyPossible(profile);
        if (only is null)
        {
            toml.Require(key, "[1, 2]");
        }

        int[]? listed = toml.WholeList(key, profile.BatteryIds.First, profile.BatteryIds.Last);
        if (listed is not null && (listed is [] || listed.Distinct().Count() < listed.Length))
        {
            toml.Refuse(key, $"{key} must list the address of each pack on that bus, and each only once.");
        }
        else if (listed?.Length > 1 && profile.IsAloneOnBus)
        {
            toml.Refuse(key, $"{key} can have only 1 pack, since those of profile {profile.Name} have no address.");
        }

        return listed ?? only ?? [];
    }

    private int[] ReadIds(string table, int[] addresses)
    {
        string key = $"{table}.ids";
        int[]? given = toml.WholeList(key, 0, CobId.MaxNodeId);
        if (given is null && toml.Has(key))
        {
            // That has been refused, and the addresses would only add false errors.
            return addresses;
        }

        int[] ids = given ?? addresses;
        if (ids.Length != addresses.Length && addresses.Length > 0)
        {
            toml.Refuse(key, $"{key} must have one node id for each of {table}.batteries, which are {addresses.Length}.");
        }

        foreach (int id in ids.Where(id => !_takenIds.Add(id)).Take(1).ToArray())
        {
            toml.Refuse(key, $"{key}: another battery has node id {id}. Give each its own, such as ids = [21, 22].");
        }

        return ids;
    }

    private Dictionary<Setting, double> ReadSettings(string table, BatteryProfile profile)
    {
        IEnumerable<Setting> demanded = needsLimits ? profile.Demands : [];
        foreach (Setting missing in demanded.Where(each => !toml.Has($"{table}.{each.Key}") && !toml.Has(each.Key)))
        {
            toml.Refuse(
                $"{table}.profile",
                $"{missing.Key} is missing in this [[group]]. Profile {profile.Name} does not know it, "
                    + "so take it from the battery's data sheet.");
        }

        return toml.Settings($"{table}.", except: [.. SettingTable.All.Where(setting => !Group.MayGive(setting))]);
    }

    private int TakeSpareId(Installation bank)
    {
        int[] spare = [.. Enumerable.Range(0, CobId.MaxNodeId + 1).Reverse().Except(_takenIds).Except(bank.IgnoredBatteries)];
        if (spare is [])
        {
            toml.Refuse("group", "These are too many packs. Each needs a node id, and each group needs one to spare.");
        }

        _takenIds.Add(spare.FirstOrDefault());
        return spare.FirstOrDefault();
    }
}
