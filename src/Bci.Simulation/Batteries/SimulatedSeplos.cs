namespace Bci.Simulation.Batteries;

/// <summary>A pack with a Seplos V2 BMS.</summary>
internal sealed class SimulatedSeplos(BatterySlot slot) : AsciiPack(slot, version: "20")
{
    private int _nextRecord;

    /// <summary>The 9600 baud port has no parameters, serial number or history.</summary>
    public bool IsOnInverterPort { get; set; }

    /// <summary>From event 1 to event 8, besides what the cells give rise to.</summary>
    public byte[] Flags { get; } = [0, 0, 0, 0, 0, 0, 3, 0, 0, 0x10, 0, 0, 0, 0];

    public int Records { get; set; } = 3;

    private string Totals => Word(TellAmperes() * 100) + Word(TellVolts() * 100) + Word(Cells.CapacityAh * Cells.Soc * 100);

    private string MoreTotals =>
        Word(Cells.CapacityAh * 100)
        + Word(TellSocPercent() * 10)
        + Word(Cells.CapacityAh * 100)
        + Word(7)
        + Word(1000)
        + Word(Cells.Volts * 100);

    protected override string? Answer(int command, string data)
    {
        byte[] flags = CurrentFlags();
        if (command == 0x4B)
        {
            _nextRecord = data == "0000" ? 1 : _nextRecord + 1;
        }

        return command switch
        {
            0x42 => $"0001{CellList}06{SensorWords(6)}{Totals}0A{MoreTotals}{Zeros(8)}",
            0x44 => $"0001{Cells.CellCount:X2}{Zeros(Cells.CellCount)}06{Zeros(8)}14{Convert.ToHexString(flags)}{Zeros(6)}",
            0x51 => $"{Hex("simulated ")}1004{Hex(new string(' ', 20))}",
            _ when IsOnInverterPort => null,
            0x47 => $"003C{string.Concat(Enumerable.Range(0, 60).Select(Parameter))}1B{Zeros(46)}",
            0xA2 => Hex($"SIM{NodeId:00}".PadRight(30)),
            0x4B when _nextRecord > Records => "",
            0x4B => Record(_nextRecord),
            _ => null,
        };
    }

    private byte[] CurrentFlags()
    {
        byte[] flags = [.. Flags];
        Raise(1, 0x01, WarnsOfHighCell());
        Raise(1, 0x02, Switches.HasOvervoltage);
        Raise(1, 0x08, Switches.HasUndervoltage);
        Raise(0, 0x10, !Bms.HasFailed && Cells.HighestCellVolts - Cells.LowestCellVolts > 0.5);
        Raise(2, 0x08, IsTooCold);
        Raise(2, 0x20, Switches.IsTooHot);
        Raise(5, 0x80, Switches.HasInternalFault);
        flags[6] &= (byte)(IsDischargeSwitchOn ? 0xFF : 0xFE);
        flags[6] &= (byte)(IsChargeSwitchOn ? 0xFF : 0xFD);
        return flags;

        void Raise(int at, byte bit, bool isRaised) => flags[at] |= isRaised ? bit : (byte)0;
    }

    private string Parameter(int number) =>
        Word(
            number switch
            {
                12 => 290 * Cells.CellCount,
                14 => 360 * Cells.CellCount,
                50 => 8000,
                52 => -10_500,
                _ => 0,
            });

    private string Record(int number)
    {
        string isLast = number == Records ? "01" : "00";
        string time = $"07EA0C{1 + (number % 28):X2}0A1E00";
        string events = $"100F00{(number == 2 ? "02" : "00")}{Zeros(13)}";
        return $"01{isLast}{time}{events}23{CellWords.PadRight(64, '0')}{SensorWords(6)}{Totals}{MoreTotals}{Zeros(8)}";
    }
}

internal sealed partial class Brand
{
    public static readonly Brand Seplos = new("seplos", slot => new SimulatedSeplos(slot))
    {
        Cells = 16,
        MaxBatteries = 16,
        NodeIds = (_, parallel) => Enumerable.Range(0, parallel),
        Baud = 19_200,
        SuitsDemo = true,
    };
}
