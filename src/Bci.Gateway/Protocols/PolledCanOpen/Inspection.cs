using Bci.CanOpen;
using Bci.Core.Banks;
using Bci.Core.Text;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Reads all of a battery's objects and cells, for a person who looks.</summary>
internal sealed class Inspection(NodeAccess node)
{
    private const int MaxCells = 64;

    public BatteryDetails Run()
    {
        BatteryProfile profile = node.Bus.Profile;
        uint? vendorId = node.IdentifyBattery();
        Dictionary<Quantity, double> values = ReadObjects(profile);
        uint? serial = ReadSerialNumber();
        uint alarmBits = profile.IsOfStrings ? 0 : (uint)(long)values.GetValueOrDefault(Quantity.Alarms);
        int cells = (int)Math.Clamp(values.GetValueOrDefault(Quantity.CellCount, profile.CellCount ?? MaxCells), 0, MaxCells);
        return new BatteryDetails(
            node.NodeId,
            vendorId,
            node.ReadOrFail(NodeAccess.ProductCode),
            node.ReadOrFail(NodeAccess.Revision),
            serial,
            [.. profile.Alarms.Name(alarmBits), .. values.SelectMany(NamesOfFurtherFlags)],
            values.ToDictionary(value => value.Key.Name, value => value.Value),
            ReadCells(profile.CellVoltage, cells),
            ReadCells(profile.CellTemperature, cells));

        IEnumerable<string> NamesOfFurtherFlags(KeyValuePair<Quantity, double> value)
        {
            FlagRegister register = profile.RegisterOf(value.Key);
            return value.Key >= Quantity.FurtherFlags ? register.Name(register.RaisedBy((uint)(long)value.Value)) : [];
        }
    }

    /// <summary>For a battery of the bank, which has told how many cells it has.</summary>
    public List<double?> ReadCellVoltages()
    {
        long? told = node.Bus.Ask((bus, _) => bus.Driver(node.NodeId)?.Battery.CellCount);
        BatteryProfile profile = node.Bus.Profile;
        return ReadCells(profile.CellVoltage, (int)Math.Clamp(told ?? profile.CellCount ?? MaxCells, 0, MaxCells));
    }

    private Dictionary<Quantity, double> ReadObjects(BatteryProfile profile)
    {
        Dictionary<Quantity, double> values = [];
        foreach (ProfileObject source in profile.Objects)
        {
            if (Numbers.Round(Read(source)) is { } value)
            {
                values[source.Quantity] = value;
            }
        }

        return values;
    }

    private double? Read(ProfileObject source)
    {
        if (source.InFrame is not null)
        {
            return node.Bus.Ask((bus, now) => (bus.Driver(node.NodeId) as PolledDriver)?.LastSent(source.Quantity, now));
        }

        if (node.ReadOrFail(source.Address) is { } raw)
        {
            return source.Decode(raw);
        }

        return source.Otherwise is { } other ? Read(other) : null;
    }

    /// <summary>A serial number that the driver has not asked for would blind its watch for duplicates.</summary>
    private uint? ReadSerialNumber()
    {
        Battery? supervised = node.Bus.Ask((bus, _) => bus.Driver(node.NodeId)?.Battery);
        return supervised is null ? node.ReadOrFail(SerialNumbers.Address) : node.Bus.Ask((_, _) => supervised.SerialNumber);
    }

    private List<double?> ReadCells(ProfileObject? first, int count)
    {
        List<double?> cells = [];
        for (int sub = first?.Address.Sub ?? 0; first is not null && cells.Count < count && sub <= byte.MaxValue; sub++)
        {
            if (node.ReadOrFail(ObjectAddress.At(first.Address.Index, sub)) is not { } raw)
            {
                break;
            }

            cells.Add(Numbers.Round(first.Decode(raw)));
        }

        return cells;
    }
}
