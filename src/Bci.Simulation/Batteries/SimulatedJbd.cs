namespace Bci.Simulation.Batteries;

/// <summary>A pack with a JBD BMS.</summary>
internal sealed class SimulatedJbd(BatterySlot slot) : SerialPack(slot)
{
    protected override byte[]? Answer(ReadOnlySpan<byte> heard)
    {
        if (heard is not [.., 0xDD, 0xA5, var command, 0, 0xFF, var checksum, 0x77] || (byte)(command + checksum) != 0)
        {
            return null;
        }

        Commands.Add(command);
        byte[]? data = command switch
        {
            3 => Status(),
            4 => [.. CellMillivolts.SelectMany(millivolts => BigEndian(millivolts))],
            5 => [.. "simulated"u8],
            _ => null,
        };
        byte[] checkedPart = data is null ? [0x80, 0] : [0, (byte)data.Length, .. data];
        return [0xDD, command, .. checkedPart, .. BigEndian(-checkedPart.Sum(each => each)), 0x77];
    }

    private byte[] Status()
    {
        int protections = Bit(0, Switches.HasOvervoltage)
            | Bit(1, Switches.HasUndervoltage)
            | Bit(4, Switches.IsTooHot)
            | Bit(5, IsTooCold)
            | Bit(6, Switches.IsTooHot)
            | Bit(11, Switches.HasInternalFault);
        byte[] sensor = BigEndian((TellCelsius() * 10) + 2731);
        return
        [
            .. BigEndian(TellVolts() * 100),
            .. BigEndian(TellAmperes() * 100),
            .. BigEndian(RemainingAh * 100),
            .. BigEndian(Cells.CapacityAh * 100),
            .. BigEndian(7),
            .. new byte[6],
            .. BigEndian(protections),
            0x10,
            (byte)Round(TellSocPercent()),
            (byte)(Bit(0, IsChargeSwitchOn) | Bit(1, IsDischargeSwitchOn)),
            (byte)Cells.CellCount,
            2,
            .. sensor,
            .. sensor,
        ];
    }
}

internal sealed partial class Brand
{
    public static readonly Brand Jbd = new("jbd", slot => new SimulatedJbd(slot))
    {
        Cells = 16,
        MaxBatteries = 1,
        NodeIds = (_, _) => [1],
        Baud = 9600,
        SuitsDemo = true,
        DataSheet = new Dictionary<string, double>
        {
            ["battery.nominal_v"] = 51.2,
            ["battery.end_of_charge_v"] = 55.2,
            ["battery.end_of_discharge_v"] = 46.4,
            ["battery.max_charge_a"] = 50,
            ["battery.max_discharge_a"] = 100,
            ["charge.float_gain_percent"] = 97.7,
            ["protection.battery_overvoltage.warning_v"] = 57.6,
            ["protection.battery_overvoltage.alarm_v"] = 59,
            ["protection.cell_overvoltage.warning_v"] = 3.65,
            ["protection.cell_overvoltage.alarm_v"] = 3.8,
            ["protection.cell_undervoltage.warning_v"] = 2.9,
            ["protection.cell_undervoltage.alarm_v"] = 2.5,
        },
    };
}
