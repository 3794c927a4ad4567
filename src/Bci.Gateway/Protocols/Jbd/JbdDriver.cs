using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Jbd;

/// <summary>A pack with a JBD BMS. Its thresholds can be read only after a write, so its limits come from the user.</summary>
internal sealed class JbdDriver(int address, DriverContext context, TimeSpan now) : PackDriver(address, Topics, context, now)
{
    public static readonly Topic[] Topics =
    [
        new(JbdCodec.Status, Cadence.EveryRound),

        // Nothing closes before the cells have been seen.
        new(JbdCodec.Cells, Cadence.EveryRound, IsAwaited: true),
        new(JbdCodec.Name, Cadence.Once),
    ];

    public static readonly FlagField Protections = new("protections", 1, DataType.Unsigned16);
    public static readonly FlagField Switches = new("switches", 2, DataType.Unsigned8);

    private int? _cellCount;

    protected override void Read(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        switch (command)
        {
            case JbdCodec.Status:
                ReadStatus(data, now);
                break;
            case JbdCodec.Cells:
                ReadCells(data, now);
                break;
            default:
                Model = Text(data);
                break;
        }
    }

    private void ReadStatus(ReadOnlySpan<byte> data, TimeSpan now)
    {
        _cellCount = data[JbdCodec.CellCountAt];
        SensorCelsius.Clear();
        for (int sensor = 0; sensor < data[JbdCodec.SensorsAt]; sensor++)
        {
            SensorCelsius.Add(Celsius(data, JbdCodec.SensorsAt + 1 + (2 * sensor)));
        }

        TakeSensors(now);
        Take(Quantity.Current, SignedWord(data, 2) / 100.0, now);
        TakeVoltage(Word(data, 0) / 100.0, now);
        Take(Quantity.RemainingCapacity, Word(data, 4) / 100.0, now);
        Take(Quantity.Capacity, Word(data, 6) / 100.0, now);
        Take(Quantity.Cycles, Word(data, 8), now);
        Take(Quantity.Soc, data[19], now);
        Take(Quantity.CellCount, _cellCount > 0 ? _cellCount : null, now);
        TakeFlags(Protections, (uint)Word(data, 16), now);
        TakeFlags(Switches, data[JbdCodec.SwitchesAt], now);
    }

    private void ReadCells(ReadOnlySpan<byte> data, TimeSpan now)
    {
        int count = Math.Min(data.Length / 2, _cellCount ?? int.MaxValue);
        CellVolts.Clear();
        for (int cell = 0; cell < count; cell++)
        {
            CellVolts.Add(Word(data, 2 * cell) / 1000.0);
        }

        TakeCells(now);
    }
}
