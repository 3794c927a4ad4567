namespace Bci.Simulation.Batteries;

/// <summary>What a CANopen battery has last measured, and decided from that. Its objects show this, not the present.</summary>
internal sealed class Measurement
{
    public double Volts { get; private set; }

    public double Amperes { get; private set; }

    public double Celsius { get; private set; }

    /// <summary>From 0 to 1.</summary>
    public double Soc { get; private set; }

    public double LowestCellVolts { get; private set; }

    public double HighestCellVolts { get; private set; }

    public double CapacityAh { get; private set; }

    public int CellCount { get; private set; }

    public double RequestAmperes { get; private set; }

    public bool AllowsCharging { get; private set; }

    public ushort Alarms { get; private set; }

    public void Take(LfpBattery cells, Bms bms, double currentErrorAmperes)
    {
        Volts = cells.Volts;
        Amperes = cells.Amperes + currentErrorAmperes;
        Celsius = cells.Celsius;
        Soc = cells.Soc;
        LowestCellVolts = cells.LowestCellVolts;
        HighestCellVolts = cells.HighestCellVolts;
        CapacityAh = cells.CapacityAh;
        CellCount = cells.CellCount;
        RequestAmperes = bms.RequestAmperes;
        AllowsCharging = bms.AllowsCharging;
        Alarms = bms.Alarms;
    }
}
