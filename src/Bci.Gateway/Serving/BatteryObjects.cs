using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Core.Banks;
using Bci.Core.Supervision;
using Bci.Gateway.Persistence;

namespace Bci.Gateway.Serving;

/// <summary>
/// Each battery, or a controller's strings, at 0x3401. Writing a position to sub-index 1 copies that one's values into the
/// others.
/// </summary>
internal static class BatteryObjects
{
    private const int Index = 0x3401;

    private static readonly (string Name, string Meaning, Func<BatteryValues, double?> Value)[] Fields =
    [
        ("Node", "Its node id", battery => battery.NodeId),
        ("Present", "0 or 1", battery => battery.IsPresent ? 1 : 0),
        ("Alarms", "Its own bits", battery => (int?)battery.AlarmBits),
        ("Voltage", "mV", battery => battery.Voltage?.Volts * 1000),
        ("Current", "mA", battery => battery.Current?.Amperes * 1000),
        ("State of charge", "%", battery => battery.Soc?.Percent),
        ("Charge request", "mA", battery => battery.ChargeRequest?.Amperes * 1000),
        ("Lowest temperature", "0.1 °C", battery => battery.TemperatureMin?.Celsius * 10),
        ("Highest temperature", "0.1 °C", battery => battery.TemperatureMax?.Celsius * 10),
        ("Lowest cell voltage", "mV", battery => battery.CellVoltageMin?.Volts * 1000),
        ("Highest cell voltage", "mV", battery => battery.CellVoltageMax?.Volts * 1000),
    ];

    public static IEnumerable<(EdsEntry Description, string Meaning)> Descriptions
    {
        get
        {
            yield return (
                Describe(1, "Selected", DataType.Unsigned8, ObjectAccess.ReadWrite),
                "Write a position, from 1 to 0x3101:6, to fetch that battery's values of this moment");
            for (int i = 0; i < Fields.Length; i++)
            {
                yield return (Describe(2 + i, Fields[i].Name, DataType.Integer32, ObjectAccess.ReadOnly), Fields[i].Meaning);
            }

            yield return (Describe(2 + Fields.Length, "Label", DataType.VisibleString, ObjectAccess.ReadOnly), "UTF-8");
        }
    }

    public static void Bind(ObjectDictionary dictionary, Supervisor supervisor, IRequestHandler requests)
    {
        DictionaryEntry[] entries = dictionary.Elements(Index);
        BatteryValues? selected = null;
        entries[0].Guard = position =>
        {
            selected = Find(supervisor, (int)position - 1);
            return selected is null ? SdoAbortCode.ValueNotAllowed : SdoAbortCode.None;
        };
        foreach (
            (DictionaryEntry entry, Func<BatteryValues, double?> value) in entries.Skip(1).Zip(Fields.Select(row => row.Value)))
        {
            entry.Reading = () => entry.SetOrUnknown(selected is { } battery ? ToWire(value(battery)) : null);
        }

        TextObject.Bind(entries[^1], () => selected is { } battery ? requests.Names.LabelOf(battery.NodeId) : null);
    }

    private static EdsEntry Describe(int sub, string name, DataType type, ObjectAccess access) =>
        ControllerEds.Entry((Index << 8) + sub, $"Battery: {name}", type, access);

    private static BatteryValues? Find(Supervisor supervisor, int index)
    {
        if (supervisor.Cascade is { } cascade)
        {
            return (uint)index < cascade.Strings.Length ? cascade.Strings[index].Values : null;
        }

        return (uint)index < supervisor.Bank.Batteries.Length ? supervisor.Bank.Batteries[index] : null;
    }

    private static long? ToWire(double? value) =>
        value is { } number ? (long)Math.Clamp(Math.Round(number), int.MinValue, int.MaxValue) : null;
}
