namespace Bci.Simulation.Batteries;

/// <summary>A pack with a Seplos V3 BMS that is not linked to others, and so answers Modbus requests.</summary>
internal sealed class SimulatedSeplosV3(BatterySlot slot) : SerialPack(slot)
{
    private const int Coils = 0x1200;

    protected override byte[]? Answer(ReadOnlySpan<byte> heard)
    {
        if (heard is not [.., var unit, var function, var page, var offset, 0, var count, _, _]
            || unit != NodeId
            || function is 0 or > 0x10
            || !heard.EndsWith(WithModbusCrc([.. heard[^8..^2]])))
        {
            return null;
        }

        Commands.Add((function << 16) | (page << 8) | offset);
        byte[]? data = (function, page << 8) switch
        {
            (1, Coils) when offset == 0 && count <= 144 => Flags()[..((count + 7) / 8)],
            (4, var first) when Registers(first) is { } all && offset + count <= all.Length =>
                [.. all.Skip(offset).Take(count).SelectMany(BigEndian)],
            _ => null,
        };
        return WithModbusCrc(data is null ? [unit, (byte)(function | 0x80), 2] : [unit, function, (byte)data.Length, .. data]);
    }

    private double[]? Registers(int first) =>
        first switch
        {
            0x1000 => Totals(),
            0x1100 =>
            [
                .. CellMillivolts.Select(millivolts => (double)millivolts),
                .. new double[16 - Cells.CellCount],
                .. Enumerable.Repeat((Cells.Celsius * 10) + 2731, 10),
            ],
            0x1300 => [.. Enumerable.Range(0, 106).Select(Parameter)],
            _ => null,
        };

    private double[] Totals()
    {
        double temperature = (TellCelsius() * 10) + 2731;
        double[] charge = [RemainingAh * 100, Cells.CapacityAh * 100, 0, TellSocPercent() * 10, 1000, 7];
        double[] cells = [Cells.CellVolts * 1000, temperature, Cells.HighestCellVolts * 1000, Cells.LowestCellVolts * 1000];
        return [TellVolts() * 100, TellAmperes() * 100, .. charge, .. cells, temperature, temperature, 0, 100, 50, 1000];
    }

    private double Parameter(int number) =>
        number switch
        {
            0x01 => Cells.CellCount,
            0x07 => 290 * Cells.CellCount,
            0x65 => 360 * Cells.CellCount,
            _ => 0,
        };

    private byte[] Flags()
    {
        byte[] flags = new byte[18];
        flags[9] = (byte)(Bit(0, WarnsOfHighCell()) | Bit(1, Switches.HasOvervoltage) | Bit(3, Switches.HasUndervoltage));
        flags[10] = (byte)(Bit(1, Switches.IsTooHot) | Bit(3, IsTooCold) | Bit(5, Switches.IsTooHot));
        flags[15] = (byte)(Bit(0, IsDischargeSwitchOn) | Bit(1, IsChargeSwitchOn));
        flags[17] = (byte)Bit(1, Switches.HasInternalFault);
        return flags;
    }
}

internal sealed partial class Brand
{
    public static readonly Brand SeplosV3 = new("seplos-v3", slot => new SimulatedSeplosV3(slot))
    {
        Cells = 16,
        MaxBatteries = 16,
        NodeIds = (_, parallel) => Enumerable.Range(0, parallel),
        Baud = 19_200,
        SuitsDemo = true,
    };
}
