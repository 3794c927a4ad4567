namespace Bci.Simulation.Batteries;

/// <summary>A simulated battery's own management: its alarms, and how much current it asks for.</summary>
internal sealed class Bms(LfpBattery cells)
{
    public const ushort CellOvervoltage = 1 << 0;
    public const ushort CellUndervoltage = 1 << 1;
    public const ushort TooHot = 1 << 6;

    private ushort _ownAlarms;

    /// <summary>Alarms that a test or a rig has raised. They stay until they are taken back, or the battery is reset.</summary>
    public ushort InjectedAlarms { get; set; }

    public double MaxChargeAmperes { get; set; } = 50;

    public ushort Alarms => (ushort)((HasFailed ? 0 : _ownAlarms) | InjectedAlarms);

    public bool AllowsCharging => (HasFailed || cells.Celsius is > 0 and < 52) && (Alarms & ~CellUndervoltage) == 0;

    /// <summary>Tapers over the last tenth, down to a trickle when full.</summary>
    public double RequestAmperes =>
        AllowsCharging ? Math.Max(Math.Min(0.25, MaxChargeAmperes), MaxChargeAmperes * Math.Min(1, (1 - cells.Soc) / 0.1)) : 0;

    /// <summary>
    /// It raises no alarm of its own and always asks for charge, so that only the controller protects the cells.
    /// </summary>
    public bool HasFailed { get; set; }

    public void Check()
    {
        double highestVolts = cells.HighestCellVolts;
        double lowestVolts = cells.LowestCellVolts;
        Track(CellOvervoltage, highestVolts > 3.75, highestVolts < 3.55);
        Track(CellUndervoltage, lowestVolts < 2.65, lowestVolts > 2.72);
        Track(TooHot, cells.Celsius > 62, cells.Celsius < 55);
    }

    private void Track(ushort alarm, bool raise, bool clear)
    {
        if (clear)
        {
            _ownAlarms &= (ushort)~alarm;
        }
        else if (raise)
        {
            _ownAlarms |= alarm;
        }
    }
}
