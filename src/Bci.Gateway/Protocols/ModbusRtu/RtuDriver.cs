using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.ModbusRtu;

/// <summary>One pack on Modbus RTU. It takes whatever values of its profile a reply holds, so another master may ask.</summary>
internal sealed class RtuDriver(int unit, RtuOptions options, DriverContext context, TimeSpan now)
    : PackDriver(unit, options.Topics, context, now)
{
    private readonly (ProfileObject Source, bool IsSetting)[] _values =
    [
        // Flags are judged by the measurements, and so come last.
        .. context.Profile.Objects
            .OrderBy(source => source.Quantity.IsFlags)
            .Select(source => (source, !options.IsReadEachRound(ModbusRead.Of(source)))),
    ];

    private readonly bool _hasCellExtremes = context.Profile.Has(Quantity.CellVoltageMin);
    private readonly bool _hasSensorExtremes = context.Profile.Has(Quantity.CellTemperatureMin);
    private readonly bool _hasSoc = context.Profile.Has(Quantity.Soc);
    private readonly bool _hasCellCount = context.Profile.Has(Quantity.CellCount);

    protected override void Read(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        var read = ModbusRead.Of(command);
        foreach ((ProfileObject source, bool isSetting) in _values)
        {
            if (read.Holds(ModbusRead.Of(source)))
            {
                TakeValue(source.Quantity, Translate(source.Quantity, read.Decode(source, data)), isSetting, now);
            }
        }

        if (ReadRow(Context.Profile.CellVoltage, options.Cells, read, data, CellVolts))
        {
            DropUnusedCells();
            TakeCells(now, withExtremes: !_hasCellExtremes);
        }

        if (ReadRow(Context.Profile.CellTemperature, options.Sensors, read, data, SensorCelsius) && !_hasSensorExtremes)
        {
            TakeSensors(now);
        }
    }

    /// <summary>False if the reply does not hold the whole row.</summary>
    private static bool ReadRow(ProfileObject? first, int count, ModbusRead read, ReadOnlySpan<byte> data, List<double> values)
    {
        if (first is null || !read.Holds(ModbusRead.Of(first, count)))
        {
            return false;
        }

        values.Clear();
        for (int position = 0; position < count; position++)
        {
            if (read.Decode(first, data, position) is { } value)
            {
                values.Add(value);
            }
        }

        return true;
    }

    private void TakeValue(Quantity quantity, double? value, bool isSetting, TimeSpan now)
    {
        if (isSetting || quantity == Quantity.CellCount)
        {
            Kept[quantity] = value;
        }

        if (quantity == Quantity.Voltage && value is { } volts)
        {
            TakeVoltage(volts, now);
        }
        else if (quantity == Quantity.ChargeRequest)
        {
            TakeRequest(value, now);
        }
        else
        {
            Take(quantity, value, now);
        }

        if (!_hasSoc)
        {
            DeriveFromCapacities(quantity, now);
        }
    }

    /// <summary>A pack with fewer cells fills the row with zeros. Where it tells their number, a dead one is kept.</summary>
    private void DropUnusedCells()
    {
        double told = _hasCellCount ? Kept[Quantity.CellCount] ?? 0 : 0;
        while (CellVolts.Count > told && CellVolts is [.., 0])
        {
            CellVolts.RemoveAt(CellVolts.Count - 1);
        }
    }
}
