namespace Bci.Simulation;

/// <summary>Batteries on a bus, wired into a circuit.</summary>
internal sealed class SimulatedBank
{
    public const int MostBatteries = 125;
    public const double EndOfChargeVolts = 14.4;

    /// <summary>In a cascade, each bus has a whole layout of batteries, behind contactors of its own.</summary>
    public SimulatedBank(VirtualClock clock, IReadOnlyList<SimulatedBus> buses, int series, int parallel, BatteryKind kind, bool isCascade = false, int? factoryNodeId = null)
    {
        Batteries = [.. buses.SelectMany(bus => NodeIds(series, parallel).Select(nodeId =>
            new SimulatedBattery(clock, bus, factoryNodeId ?? nodeId, serialNumber: 260_000 + (uint)nodeId, kind) { Cable = { IsPluggedIn = factoryNodeId is null } }))];
        Circuit = new Circuit(clock, [.. Batteries.Select(battery => battery.Cells).Chunk(series)], branches: isCascade ? buses.Count : 0);
    }

    /// <summary>String by string.</summary>
    public IReadOnlyList<SimulatedBattery> Batteries { get; }

    public Circuit Circuit { get; }

    public SimulatedBattery this[int nodeId] => Batteries.First(battery => battery.Node.NodeId == nodeId);

    /// <summary>11 to 14, 21 to 24 and so on, as the BCI's manual advises, where the ids allow that.</summary>
    public static IEnumerable<int> NodeIds(int series, int parallel) => series <= 9 && parallel <= 9
        ? Enumerable.Range(0, series * parallel).Select(i => 11 + (i / series * 10) + (i % series))
        : Enumerable.Range(series * parallel <= 116 ? 11 : 2, series * parallel);
}
