using Bci.Core.Quantities;

namespace Bci.Simulation.Batteries;

/// <summary>What simulated rack batteries have alike: switches, sleep, and what their BMS makes of the cells.</summary>
internal abstract class RackPack : BatteryModel
{
    private bool _warnsOfHighCell;

    protected RackPack(BatterySlot slot)
        : base(slot.Bus, slot.Kind)
    {
        NodeId = slot.NodeId;
        Switches = new OwnSwitches(slot.Clock, Cells, Bms)
        {
            SleepsEmptyAfter = TimeSpan.FromMinutes(1),
            SleepsIdleAfter = TimeSpan.FromHours(48),
            IdleAmperes = 0.5,
        };
    }

    public override int NodeId { get; }

    public override OwnSwitches Switches { get; }

    protected IEnumerable<int> CellMillivolts =>
        Enumerable.Repeat(Cells.CellVolts, Cells.CellCount - 1).Prepend(Cells.OddCellVolts).Select(volts => Round(volts * 1000));

    protected double RemainingAh => Cells.CapacityAh * Math.Clamp(Cells.Soc, 0, 1);

    protected bool IsTooCold => !Bms.HasFailed && Cells.Celsius < 0;

    protected bool IsChargeSwitchOn => (Switches.Off & Flow.Charge) == 0;

    protected bool IsDischargeSwitchOn => (Switches.Off & Flow.Discharge) == 0;

    protected static int Round(double value) => (int)Math.Round(value);

    protected static int Bit(int position, bool isSet) => isSet ? 1 << position : 0;

    protected double TellVolts() => TakeFalseValue(Sensor.Volts) ?? Cells.Volts;

    /// <summary>Within what 16 bits of 0.01 A can hold.</summary>
    protected double TellAmperes() => Math.Clamp(TakeFalseValue(Sensor.Amperes) ?? Cells.Amperes, -327, 327);

    protected double TellCelsius() => TakeFalseValue(Sensor.Celsius) ?? Cells.Celsius;

    protected double TellSocPercent() => TakeFalseValue(Sensor.SocPercent) ?? Math.Clamp(Cells.Soc, 0, 1) * 100;

    protected bool WarnsOfHighCell() =>
        _warnsOfHighCell = !Bms.HasFailed && Cells.HighestCellVolts > (_warnsOfHighCell ? 3.4 : 3.5);
}
