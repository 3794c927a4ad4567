namespace Bci.Simulation.Batteries;

/// <summary>A pack with a PACE BMS, whose firmware appends bytes that its count does not announce.</summary>
internal sealed class SimulatedPace(BatterySlot slot) : AsciiPack(slot, version: "25")
{
    protected override string? Answer(int command, string data) =>
        command switch
        {
            0x42 => $"00{NodeId:X2}{CellList}06{SensorWords(6, zeroCelsius: 2730)}{Totals()}{Zeros(14)}",
            0x44 => $"00{NodeId:X2}{Cells.CellCount:X2}{Zeros(Cells.CellCount)}06{Zeros(6 + 3)}{Flags()}00",
            0xC1 => Hex("simulated".PadRight(20)),
            0xD5 => $"01{Word(3600 * Cells.CellCount)}{Word(3700 * Cells.CellCount)}{Word(3375 * Cells.CellCount)}0A",
            0xD7 => $"01{Word(2800 * Cells.CellCount)}{Word(2500 * Cells.CellCount)}{Word(2900 * Cells.CellCount)}0A",
            0xD9 => $"01{Word(50)}{Word(55)}0A",
            0xDB => $"01{Word(-100)}{Word(-110)}0A",
            _ => null,
        };

    private string Totals()
    {
        string capacity = Word(Cells.CapacityAh * 100);
        string remaining = Word(Cells.CapacityAh * TellSocPercent());
        return $"{Word(TellAmperes() * 100)}{MillivoltWord()}{remaining}03{capacity}{Word(7)}{capacity}";
    }

    private string Flags()
    {
        int byVoltage = Bit(0, Switches.HasOvervoltage) | Bit(1, Switches.HasUndervoltage);
        int byTemperature = Bit(0, Switches.IsTooHot) | Bit(1, Switches.IsTooHot) | Bit(2, IsTooCold) | Bit(7, Cells.Soc >= 1);
        int state = Bit(1, IsChargeSwitchOn) | Bit(2, IsDischargeSwitchOn) | Bit(3, true);
        int faults = Bit(5, Switches.HasInternalFault);
        return $"{byVoltage:X2}{byTemperature:X2}{state:X2}00{faults:X2}0000{Bit(0, WarnsOfHighCell()):X2}00";
    }
}

internal sealed partial class Brand
{
    public static readonly Brand Pace = new("pace", slot => new SimulatedPace(slot))
    {
        Cells = 16,
        MaxBatteries = 15,
        NodeIds = (_, parallel) => Enumerable.Range(1, parallel),
        Baud = 9600,
        SuitsDemo = true,
    };
}
