using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>A word of flags that a protocol has in a fixed place. A profile says what its bits do.</summary>
internal sealed record FlagField(string Name, int Number, DataType Type);

/// <summary>For a protocol that fixes where each value is, so that its profile lists no objects.</summary>
internal sealed class FlagFieldReader(TomlReader toml, params FlagField[] fields) : PlaceReader(toml)
{
    private static readonly Quantity[] Given =
    [
        Quantity.Voltage,
        Quantity.ChargeRequest,
        Quantity.Current,
        Quantity.Temperature,
        Quantity.Soc,
        Quantity.CellVoltageMin,
        Quantity.CellVoltageMax,
    ];

    public static IEnumerable<ProfileObject> FixedObjects => Given.Select(FixedObject);

    protected override string Example => $"field = \"{fields[0].Name}\"";

    protected override bool MayHavePairs => false;

    public static ProfileObject FixedObject(Quantity quantity) => new(quantity, default, DataType.Unsigned32, 1, null);

    public override List<ProfileObject> ReadObjects(Quantity last) => [.. FixedObjects];

    public override ProfileObject? ReadFirstCell(string key, Quantity quantity) => null;

    public override Place? ReadPlace(string key)
    {
        if (!Toml.Has(key))
        {
            return null;
        }

        Toml.Require($"{key}.field", $"\"{fields[0].Name}\"");
        string? name = Toml.Choice($"{key}.field", [.. fields.Select(field => field.Name)]);
        return Array.Find(fields, field => field.Name == name) is { } found
            ? new Place(found.Type, ObjectAddress.At(found.Number, 0))
            : null;
    }
}
