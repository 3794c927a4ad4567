using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.JkPb;

/// <summary>One pack with a JK-PB BMS. Its records are little-endian, and its limits come from its thresholds.</summary>
internal sealed class JkDriver(int address, DriverContext context, TimeSpan now) : PackDriver(address, Topics, context, now)
{
    public static readonly Topic[] Topics =
    [
        new(JkCodec.Status, Cadence.EveryRound),
        new(JkCodec.Settings, Cadence.EveryMinute, IsAwaited: true),
    ];

    public static readonly FlagField AlarmWord = new("alarms", 1, DataType.Unsigned32);

    /// <summary>Bit 0 is the charge switch, 1 the discharge switch, and 2 the heater.</summary>
    public static readonly FlagField Switches = new("switches", 2, DataType.Unsigned8);

    private const int MaxCells = 32;
    private const int NoSensor = -2000;

    /// <summary>The pack cuts its discharge when one cell is at its threshold, and the others are still above it.</summary>
    private const double AboveLowThreshold = 1.05;

    private uint _sensorsSeen;

    /// <summary>Sensor 3 only repeats that of the switches.</summary>
    private static ReadOnlySpan<int> SensorOffsets => [162, 164, 256, 258];

    protected override bool CanTellLimits => true;

    protected override void Read(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        if (command == JkCodec.Status)
        {
            ReadStatus(data, now);
        }
        else
        {
            ReadSettings(data);
            RenewKept(now);
        }
    }

    private static int Signed16(ReadOnlySpan<byte> record, int at) => BinaryPrimitives.ReadInt16LittleEndian(record[at..]);

    private static uint Unsigned32(ReadOnlySpan<byte> record, int at) => BinaryPrimitives.ReadUInt32LittleEndian(record[at..]);

    private static double Thousandths(ReadOnlySpan<byte> record, int at) => (int)Unsigned32(record, at) / 1000.0;

    private static uint Bit(byte flag, int position) => flag == 0 ? 0 : 1u << position;

    private void ReadStatus(ReadOnlySpan<byte> record, TimeSpan now)
    {
        ReadCells(record);
        TakeCells(now);
        ReadSensors(record);
        TakeSensors(now);
        Take(Quantity.SwitchTemperature, Signed16(record, 144) / 10.0, now);
        Take(Quantity.Current, Thousandths(record, 158), now);
        TakeVoltage(Thousandths(record, 150), now);
        Take(Quantity.Soc, record[173], now);
        Take(Quantity.RemainingCapacity, Thousandths(record, 174), now);
        Take(Quantity.FullCapacity, Thousandths(record, 178), now);
        Take(Quantity.Capacity, Thousandths(record, 178), now);
        Take(Quantity.Cycles, Unsigned32(record, 182), now);
        Take(Quantity.Health, record[190], now);
        TakeFlags(AlarmWord, Unsigned32(record, 166), now);
        TakeFlags(Switches, Bit(record[198], 0) | Bit(record[199], 1) | Bit(record[215], 2), now);
    }

    /// <summary>The record also names its highest and lowest cell, but often wrongly.</summary>
    private void ReadCells(ReadOnlySpan<byte> record)
    {
        uint present = Unsigned32(record, 70);
        CellVolts.Clear();
        for (int cell = 0; cell < MaxCells; cell++)
        {
            if (((present >> cell) & 1) != 0)
            {
                CellVolts.Add((ushort)Signed16(record, 6 + (2 * cell)) / 1000.0);
            }
        }
    }

    /// <summary>An absent sensor may read 0 too. That is a temperature only once the sensor has shown another.</summary>
    private void ReadSensors(ReadOnlySpan<byte> record)
    {
        bool isAnyAtZero = false;
        SensorCelsius.Clear();
        for (int sensor = 0; sensor < SensorOffsets.Length; sensor++)
        {
            int tenths = Signed16(record, SensorOffsets[sensor]);
            _sensorsSeen |= tenths is 0 or NoSensor ? 0 : 1u << sensor;
            isAnyAtZero |= tenths == 0;
            if (tenths != NoSensor && ((_sensorsSeen >> sensor) & 1) != 0)
            {
                SensorCelsius.Add(tenths / 10.0);
            }
        }

        if (SensorCelsius.Count == 0 && isAnyAtZero)
        {
            SensorCelsius.Add(0);
        }
    }

    private void ReadSettings(ReadOnlySpan<byte> record)
    {
        uint cells = Unsigned32(record, 114);
        Kept[Quantity.ChargeVoltage] = cells * Thousandths(record, 38);
        Kept[Quantity.DischargeVoltage] = cells * Thousandths(record, 10) * AboveLowThreshold;
        KeepChargeLimit(ShareOfThreshold * Thousandths(record, 50));
        Kept[Quantity.DischargeLimit] = ShareOfThreshold * Thousandths(record, 62);
    }
}
