namespace Bci.Simulation;

/// <summary>Batteries on a bus, wired into a circuit.</summary>
internal sealed class SimulatedBank
{
    public const int MostBatteries = 125;
    public const double EndOfChargeCellVolts = 3.6;

    /// <summary>In a cascade, each bus has a whole layout of batteries, behind contactors of its own.</summary>
    public SimulatedBank(VirtualClock clock, IReadOnlyList<SimulatedBus> buses, int series, int parallel, BatteryKind kind, bool isCascade = false, int? factoryNodeId = null)
    {
        Models = [.. buses.SelectMany(bus => NodeIds(series, parallel, kind.Brand).Select(BatteryModel (nodeId) => kind.Brand switch
        {
            Brand.Varta => new SimulatedVarta(clock, bus, nodeId, kind, () => Models!),
            Brand.Seplos => new SimulatedSeplos(clock, bus, nodeId, kind),
            _ => new SimulatedBattery(clock, bus, factoryNodeId ?? nodeId, serialNumber: 260_000 + (uint)nodeId, kind) { Cable = { IsPluggedIn = factoryNodeId is null } },
        }))];
        Batteries = [.. Models.OfType<SimulatedBattery>()];
        Circuit = new Circuit(clock, [.. Models.Select(battery => battery.Cells).Chunk(series)], branches: isCascade ? buses.Count : 0);
    }

    /// <summary>String by string.</summary>
    public IReadOnlyList<BatteryModel> Models { get; }

    /// <summary>Those that are full CANopen nodes.</summary>
    public IReadOnlyList<SimulatedBattery> Batteries { get; }

    public Circuit Circuit { get; }

    public SimulatedBattery this[int nodeId] => Batteries.First(battery => battery.Node.NodeId == nodeId);

    /// <summary>11 to 14, 21 to 24 and so on, as the BCI's manual advises, where the ids allow that.</summary>
    public static IEnumerable<int> NodeIds(int series, int parallel, Brand brand = Brand.SuperB) => brand switch
    {
        // VARTA's node 2 becomes the master, and takes id 1.
        Brand.Varta => Enumerable.Range(2, parallel).Select(id => id == 2 ? 1 : id),
        Brand.Seplos => Enumerable.Range(0, parallel),
        Brand.Cegasa => [2],
        _ when series <= 9 && parallel <= 9 => Enumerable.Range(0, series * parallel).Select(i => 11 + (i / series * 10) + (i % series)),
        _ => Enumerable.Range(series * parallel <= 116 ? 11 : 2, series * parallel),
    };

    public static int MostOf(Brand brand) => brand switch { Brand.Varta => 25, Brand.Seplos => 16, Brand.Cegasa => 1, _ => MostBatteries };
}
