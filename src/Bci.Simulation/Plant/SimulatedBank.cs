using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Time;

namespace Bci.Simulation.Plant;

/// <summary>Batteries on a bus, wired into a circuit.</summary>
internal sealed class SimulatedBank
{
    public const int MaxBatteries = 126;
    public const double EndOfChargeCellVolts = 3.6;

    /// <summary>In a cascade, each bus has a whole layout of batteries, behind contactors of its own.</summary>
    public SimulatedBank(
        VirtualClock clock,
        IReadOnlyList<SimulatedBus> buses,
        int series,
        int parallel,
        BatteryKind kind,
        bool isCascade = false,
        int? factoryNodeId = null,
        IEnumerable<int>? nodeIds = null,
        IEnumerable<BatteryModel>? inGroups = null)
    {
        IEnumerable<BatterySlot> slots =
            from bus in buses
            from nodeId in nodeIds ?? NodeIds(series, parallel, kind.Brand)
            select new BatterySlot(clock, bus, nodeId, kind, () => Models!) { FactoryNodeId = factoryNodeId };
        Models = [.. slots.Select(kind.Brand.Create), .. inGroups ?? []];
        Batteries = [.. Models.OfType<SimulatedBattery>()];
        Circuit = new Circuit(
            clock,
            [.. Models.Select(battery => battery.Cells).Chunk(series)],
            branches: isCascade ? buses.Count : 0);
    }

    /// <summary>String by string.</summary>
    public IReadOnlyList<BatteryModel> Models { get; }

    /// <summary>Those that are full CANopen nodes.</summary>
    public IReadOnlyList<SimulatedBattery> Batteries { get; }

    public Circuit Circuit { get; }

    public SimulatedBattery this[int nodeId] => Batteries.First(battery => battery.Node.NodeId == nodeId);

    // Of Super B batteries, unless another make is given.
    public static IEnumerable<int> NodeIds(int series, int parallel, Brand? brand = null) =>
        (brand ?? Brand.SuperB).NodeIds(series, parallel);
}
