using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Pace;

/// <summary>One pack with a PACE BMS. It asks for no limits, so they come from its thresholds.</summary>
internal sealed class PaceDriver(int address, DriverContext context, TimeSpan now) : PackDriver(address, Topics, context, now)
{
    public static readonly Topic[] Topics =
    [
        new(PackBlocks.Measurements, Cadence.EveryRound),
        new(PackBlocks.Status, Cadence.EveryRound),
        new(PaceCodec.ChargeCurrent, Cadence.EveryMinute, IsAwaited: true),
        new(PaceCodec.DischargeCurrent, Cadence.EveryMinute, IsAwaited: true),
        new(PaceCodec.PackHigh, Cadence.EveryMinute),
        new(PaceCodec.PackLow, Cadence.EveryMinute),
        new(PaceCodec.Version, Cadence.Once),
    ];

    // In each of two bytes, the first is the low one.
    public static readonly FlagField Protections = new("protections", 1, DataType.Unsigned16);
    public static readonly FlagField Switches = new("switches", 2, DataType.Unsigned8);
    public static readonly FlagField Faults = new("faults", 3, DataType.Unsigned8);
    public static readonly FlagField Warnings = new("warnings", 4, DataType.Unsigned16);

    private const int ZeroCelsius = 2730;

    /// <summary>The sensors after these are on the switches and in the air.</summary>
    private const int CellSensors = 4;

    private const double ShareOfVoltageWarning = 0.98;

    protected override bool CanTellLimits => true;

    protected override void Read(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        switch (command)
        {
            case PackBlocks.Measurements:
                ReadMeasurements(data, now);
                break;
            case PackBlocks.Status:
                ReadStatus(data, now);
                break;
            case PaceCodec.Version:
                Model = Text(data[..PaceCodec.VersionBytes]);
                break;
            default:
                ReadThreshold(command, data);
                RenewKept(now);
                break;
        }
    }

    private void ReadMeasurements(ReadOnlySpan<byte> block, TimeSpan now)
    {
        PackBlocks.ReadCells(block, CellVolts);
        TakeCells(now);

        ReadOnlySpan<byte> sensors = PackBlocks.SensorsIn(block);
        SensorCelsius.Clear();
        for (int at = 0; at < Math.Min(sensors.Length, 2 * CellSensors); at += 2)
        {
            SensorCelsius.Add(Celsius(sensors, at, ZeroCelsius));
        }

        TakeSensors(now);
        if (sensors.Length > 2 * CellSensors)
        {
            Take(Quantity.SwitchTemperature, Celsius(sensors, 2 * CellSensors, ZeroCelsius), now);
        }

        ReadOnlySpan<byte> totals = block[PackBlocks.TotalsIn(block, PaceCodec.TotalsBytes)!.Value..];
        Take(Quantity.Current, SignedWord(totals, 0) / 100.0, now);
        TakeVoltage(Word(totals, 2) / 1000.0, now);
        Take(Quantity.RemainingCapacity, Word(totals, 4) / 100.0, now);
        Take(Quantity.FullCapacity, Word(totals, 7) / 100.0, now);
        Take(Quantity.Cycles, Word(totals, 9), now);
        Take(Quantity.Capacity, Word(totals, 11) / 100.0, now);
        DeriveFromCapacities(Quantity.FullCapacity, now);
    }

    private void ReadStatus(ReadOnlySpan<byte> block, TimeSpan now)
    {
        ReadOnlySpan<byte> rest = block[PackBlocks.EndOfStatesIn(block, 0)!.Value..];
        ReadOnlySpan<byte> flags = rest[PackBlocks.TotalStates..];
        TakeFlags(PackBlocks.States, PackBlocks.FoldStates(block, rest[..PackBlocks.TotalStates]), now);
        TakeFlags(Protections, BinaryPrimitives.ReadUInt16LittleEndian(flags), now);
        TakeFlags(Switches, flags[2], now);
        TakeFlags(Faults, flags[4], now);
        TakeFlags(Warnings, BinaryPrimitives.ReadUInt16LittleEndian(flags[7..]), now);
    }

    /// <summary>Each has a byte that turns it on, the level of the warning, and that of the protection.</summary>
    private void ReadThreshold(int command, ReadOnlySpan<byte> data)
    {
        bool isOn = data[0] != 0;
        double? warningVolts = isOn ? Word(data, 1) / 1000.0 : null;
        double? amperes = isOn ? Math.Min(Math.Abs(SignedWord(data, 1)), Math.Abs(SignedWord(data, 3))) : null;
        switch (command)
        {
            case PaceCodec.PackHigh:
                Kept[Quantity.ChargeVoltage] = ShareOfVoltageWarning * warningVolts;
                break;
            case PaceCodec.PackLow:
                Kept[Quantity.DischargeVoltage] = warningVolts;
                break;
            case PaceCodec.ChargeCurrent:
                KeepChargeLimit(ShareOfThreshold * amperes);
                break;
            default:
                Kept[Quantity.DischargeLimit] = ShareOfThreshold * amperes;
                break;
        }
    }
}
