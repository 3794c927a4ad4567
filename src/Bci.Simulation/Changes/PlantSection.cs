using Bci.CanOpen;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Simulation.Time;

namespace Bci.Simulation.Changes;

/// <summary>What belongs to one controller: its contactors, its lines and its buses.</summary>
/// <param name="clock">The simulation's.</param>
/// <param name="switches">Its contactors.</param>
/// <param name="bus">J1, where that is simulated.</param>
/// <param name="cut">Takes the controller off one of its buses, or puts it back.</param>
internal sealed class PlantSection(VirtualClock clock, Switches switches, SimulatedBus? bus, Action<Port, bool> cut)
{
    private readonly HashSet<Port> _busesOff = [];
    private ForeignTraffic? _foreign;
    private SecondMaster? _secondMaster;

    public Switches Switches => switches;

    public SimulatedBus? Bus => bus;

    public IPlantLines? Lines { get; init; }

    /// <summary>Null where the controller runs in another process.</summary>
    public Rig? Rig { get; init; }

    public required bool HasSlaveBus { get; init; }

    public bool IsControllerAwake => Rig is null or { IsRunning: true, IsStalled: false };

    /// <summary>The share of J1 that others fill with frames of high priority.</summary>
    public double ForeignLoad
    {
        get => _foreign?.Share ?? 0;
        set => (_foreign ??= new ForeignTraffic(clock, bus!)).Share = value;
    }

    public SecondMaster SecondMaster => _secondMaster ??= new SecondMaster(clock, bus!);

    public static PlantSection Of(Rig rig) =>
        new(rig.Clock, rig.Lines.Switches, rig.MasterBus, rig.SetBusOff)
        {
            Lines = rig.Lines,
            Rig = rig,
            HasSlaveBus = true,
        };

    public bool IsBusOff(Port port) => _busesOff.Contains(port);

    public void SetBusOff(Port port, bool isOff)
    {
        _ = isOff ? _busesOff.Add(port) : _busesOff.Remove(port);
        cut(port, isOff);
    }

    /// <summary>Whether a battery's values can get to the controller at their usual pace.</summary>
    public bool IsInTouch(BatteryModel battery, int batteriesOnBus)
    {
        const double LoadOfEachBattery = 0.0068;
        bool hasRoom = ForeignLoad + (batteriesOnBus * LoadOfEachBattery) < 0.92;
        bool isPrompt =
            battery is not SimulatedBattery polled
            || (polled.AnswerDelay == default && polled.Refusals.Count == 0 && polled.Node.State != NmtState.BootUp);
        return hasRoom && isPrompt && !battery.IsSilent && !IsBusOff(Port.Master) && bus?.Interference is null;
    }
}
