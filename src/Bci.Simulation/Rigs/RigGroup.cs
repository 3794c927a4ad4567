using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Time;

namespace Bci.Simulation.Rigs;

/// <summary>Further simulated packs on a bus of their own.</summary>
/// <param name="Kind">What they are.</param>
/// <param name="Ids">One for each, as the controller shows it.</param>
internal sealed record RigGroup(BatteryKind Kind, params int[] Ids)
{
    public const int MaxNumbered = 5;

    /// <summary>Those of its [[group]], beside its make's data sheet.</summary>
    public IReadOnlyDictionary<Setting, double> Settings { get; init; } = new Dictionary<Setting, double>();

    private int[] Addresses => [.. Kind.Brand.NodeIds(1, Ids.Length)];

    /// <summary>The packs of the first group have the ids from 21, those of the second from 41, and so on.</summary>
    public static RigGroup Numbered(int position, Brand brand, int packs) =>
        new(BatteryKind.Of(brand), [.. Enumerable.Range(21 + (20 * position), packs)]);

    public static Dictionary<Setting, double> DataSheetOf(Brand brand) =>
        brand.DataSheet.ToDictionary(each => SettingTable.Find(each.Key)!, each => each.Value);

    /// <summary>As the configuration decides it.</summary>
    public static bool MustListen(BatteryProfile profile, IEnumerable<int> addresses) =>
        ProtocolRegistry.Of(profile).MasterAddress is { } master && addresses.Contains(master);

    public SimulatedBus NewBus(VirtualClock clock) =>
        Kind.Brand.Baud is { } baud ? new(clock, baud) { IsSerial = true } : new(clock);

    public BatteryModel[] NewPacks(VirtualClock clock, SimulatedBus bus)
    {
        BatteryModel[] packs = [];
        packs = [.. Addresses.Select(address => Kind.Brand.Create(new BatterySlot(clock, bus, address, Kind, () => packs)))];
        foreach ((BatteryModel pack, int id) in packs.Zip(Ids))
        {
            pack.IdInGroup = id;
        }

        return packs;
    }

    public Group Install(int position, SimulatedBus bus)
    {
        BatteryProfile profile = BuiltInProfiles.Find(Kind.ProfileName)!;
        var packs = new Installation(profile, [])
        {
            Batteries = Addresses,
            MasterNodeId = Kind.Brand.ControllerNodeId,
            MasterBitsPerSecond = bus.BitsPerSecond,
            Listens = MustListen(profile, Addresses),
        };
        Dictionary<Setting, double> file = new(DataSheetOf(Kind.Brand).Where(each => Group.MayGive(each.Key)));
        foreach ((Setting setting, double value) in Settings)
        {
            file[setting] = value;
        }

        return new Group(Port.FirstGroup + position, packs, Ids, StrangerId: Layout.HighestNodeId - position, file);
    }
}
