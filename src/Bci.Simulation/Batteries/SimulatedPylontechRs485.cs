namespace Bci.Simulation.Batteries;

/// <summary>A Pylontech module of 15 cells, with capacities of 24 bits.</summary>
internal sealed class SimulatedPylontechRs485(BatterySlot slot) : AsciiPack(slot, version: "20")
{
    /// <summary>Some imitations do not.</summary>
    public bool TellsLimits { get; set; } = true;

    /// <summary>What another firmware might add to its status.</summary>
    public string StatusTail { get; set; } = "";

    protected override string? Answer(int command, string data) =>
        command switch
        {
            0x42 => $"11{NodeId:X2}{CellList}05{SensorWords(5)}{Totals()}",
            0x44 => $"11{NodeId:X2}{States()}{Status()}{StatusTail}",
            0x51 => $"{Hex("simulated ")}0100{Hex(new string('-', 20))}",
            0x92 when TellsLimits => Limits(),
            _ => null,
        };

    private string Totals()
    {
        string capacities = $"{Round(Cells.CapacityAh * TellSocPercent() * 10):X6}{Round(Cells.CapacityAh * 1000):X6}";
        return $"{Word(TellAmperes() * 10)}{MillivoltWord()}FFFF04FFFF{Word(7)}{capacities}";
    }

    private string States()
    {
        string firstCell = Switches.HasOvervoltage ? "02" : "00";
        string firstSensor = IsTooCold ? "01" : "00";
        return $"{Cells.CellCount:X2}{firstCell}{Zeros(Cells.CellCount - 1)}0500{firstSensor}{Zeros(3 + 3)}";
    }

    private string Status()
    {
        int protections = Bit(1, Switches.HasUndervoltage) | Bit(5, Switches.IsTooHot) | Bit(6, Switches.IsTooHot);
        int switches = Bit(1, IsChargeSwitchOn) | Bit(2, IsDischargeSwitchOn) | Bit(3, true);
        return $"{protections:X2}{switches:X2}00{Bit(0, Switches.HasInternalFault):X2}00";
    }

    private string Limits()
    {
        int permissions = Bit(7, IsChargeSwitchOn && !IsTooCold) | Bit(6, IsDischargeSwitchOn);
        string volts = Word(3550 * Cells.CellCount) + Word(3000 * Cells.CellCount);
        return $"{NodeId:X2}{volts}{Word(Bms.RequestAmperes * 10)}{Word(-1000)}{permissions:X2}";
    }
}

internal sealed partial class Brand
{
    public static readonly Brand PylontechRs485 = new("pylontech-rs485", slot => new SimulatedPylontechRs485(slot))
    {
        Cells = 15,
        MaxBatteries = 16,
        NodeIds = (_, parallel) => Enumerable.Range(2, parallel),
        Baud = 115_200,
        SuitsDemo = true,
    };
}
