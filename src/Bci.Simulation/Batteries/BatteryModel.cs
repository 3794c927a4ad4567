using Bci.CanOpen;
using Bci.Simulation.Bus;

namespace Bci.Simulation.Batteries;

/// <summary>What every simulated make has: cells, a BMS and a cable.</summary>
internal abstract class BatteryModel
{
    private readonly Dictionary<Sensor, double> _falseValues = [];

    protected BatteryModel(SimulatedBus bus, BatteryKind kind)
    {
        Kind = kind;
        Cells = new LfpBattery(kind.Cells);
        Bms = new Bms(Cells);
        Cable = bus.Attach(Receive);
    }

    /// <summary>On its own bus.</summary>
    public abstract int NodeId { get; }

    /// <summary>As the controller shows it, if that is another.</summary>
    public int? IdInGroup { get; set; }

    public int ShownId => IdInGroup ?? NodeId;

    public BatteryKind Kind { get; }

    public LfpBattery Cells { get; }

    public Bms Bms { get; }

    public SimulatedBus.Tap Cable { get; }

    /// <summary>Null for a battery that cannot cut its own current.</summary>
    public virtual OwnSwitches? Switches => null;

    public bool IsSilent => !Cable.IsPluggedIn || Switches?.IsAsleep == true;

    protected bool HasFalseValue => _falseValues.Count > 0;

    public virtual void Inject(ushort alarms) => Bms.InjectedAlarms = alarms;

    /// <summary>The next time that it tells this value, it tells a false one.</summary>
    public void MisreportOnce(Sensor sensor, double value) => _falseValues[sensor] = value;

    protected abstract void Receive(in CanFrame frame, TimeSpan now);

    protected double? TakeFalseValue(Sensor sensor) => _falseValues.Remove(sensor, out double value) ? value : null;
}
