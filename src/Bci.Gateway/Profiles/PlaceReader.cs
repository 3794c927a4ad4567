namespace Bci.Gateway;

/// <summary>Reads where a profile says that a battery keeps things: in objects, or in the fields of its PDOs.</summary>
internal sealed class PlaceReader(TomlReader toml, EdsFile? eds, Protocol protocol)
{
    private static readonly Dictionary<string, DataType> Types = new()
    {
        ["u8"] = DataType.Unsigned8,
        ["u16"] = DataType.Unsigned16,
        ["u32"] = DataType.Unsigned32,
        ["i8"] = DataType.Integer8,
        ["i16"] = DataType.Integer16,
        ["i32"] = DataType.Integer32,
        ["f32"] = DataType.Real32,
    };

    public List<ProfileObject> ReadObjects()
    {
        Quantity[] possible = [.. Enum.GetValues<Quantity>().Where(quantity => quantity != Quantity.StringStatus && (protocol == Protocol.Pdo || quantity < Quantity.RemainingCapacity))];
        Quantity?[] needed = toml.Read("needs", "a list of names of objects", value =>
            (value as object?[])?.Select(name => Names.Parse<Quantity>(name as string)).ToArray() is { } listed && !listed.Contains(null) ? listed : null) ?? [];
        if (needed.Any(quantity => !toml.Has(KeyOf(quantity!.Value))))
        {
            toml.Refuse("needs", "This profile is not complete. Add these lines to your copy of it, with the place, type and scale of the maker's map. 'bci config profile NAME' prints a copy, for bank.profile to name.");
        }

        foreach (Quantity quantity in needed.OfType<Quantity>().Union([Quantity.Alarms, Quantity.Voltage]))
        {
            toml.Require(KeyOf(quantity), $"{{ {(protocol == Protocol.Pdo ? "pdo = NUMBER, byte = OFFSET" : "at = \"INDEX:SUB\"")}, type = \"TYPE\", per_unit = COUNTS }}");
        }

        return [.. possible.Select(quantity => ReadObject(KeyOf(quantity), quantity)).OfType<ProfileObject>()];

        static string KeyOf(Quantity quantity) => $"objects.{Names.SnakeCase(quantity)}";
    }

    public ProfileObject? ReadObject(string key, Quantity quantity)
    {
        double perUnit = quantity is Quantity.Alarms or Quantity.Warnings or >= Quantity.Status ? 1 : toml.NonZeroNumber($"{key}.per_unit") ?? 1;
        long? unknown = toml.Whole($"{key}.unknown", int.MinValue, uint.MaxValue);
        (int Pdo, int Byte) field = default;
        return (protocol == Protocol.Pdo ? ReadField(key, out field) : ReadPlace(key)) is { } entry
            ? new ProfileObject(quantity, entry.Address, entry.Type, perUnit, (ulong?)unknown & LittleEndian.Mask(entry.Type.SizeBytes * 8)) { Field = field }
            : null;
    }

    public EdsEntry? ReadWrittenPlace(string key)
    {
        if (toml.Has(key))
        {
            toml.Require("identity.vendor_id", $"0x037C. The {key} object is written only to batteries of that vendor.");
        }

        return protocol == Protocol.Sdo ? ReadPlace(key) : null;
    }

    private DataType? ReadType(string key) => toml.Choice($"{key}.type", [.. Types.Keys]) is { } name ? Types[name] : null;

    private EdsEntry? ReadField(string key, out (int Pdo, int Byte) field)
    {
        DataType? type = ReadType(key);
        field = ((int)(toml.Whole($"{key}.pdo", 1, 4) ?? 0), (int)(toml.Whole($"{key}.byte", 0, 8 - (type?.SizeBytes ?? 1)) ?? 0));
        foreach ((string part, string example) in toml.Has(key) ? ((string, string)[])[("pdo", "1"), ("byte", "0"), ("type", "\"u16\"")] : [])
        {
            toml.Require($"{key}.{part}", example);
        }

        return type is { } known ? new EdsEntry(default, key, known, ObjectAccess.ReadOnly) : null;
    }

    private EdsEntry? ReadPlace(string key)
    {
        (ObjectAddress? address, DataType? type) = (toml.Parsed<ObjectAddress?>($"{key}.at", text => ObjectAddress.Parse(text)), ReadType(key));
        if (toml.Has($"{key}.pdo"))
        {
            toml.Refuse("protocol", "Objects that are in PDOs need protocol = \"pdo\" at the top of the profile.");
        }
        else if (toml.Has(key))
        {
            toml.Require($"{key}.at", "\"0x6060:0\"");
        }

        if (address is null || (eds is null && toml.Has("eds")))
        {
            return null;
        }

        if ((type is { } given ? new EdsEntry(address.Value, key, given, ObjectAccess.ReadWrite) : eds?.Find(address.Value)) is { Type.SizeBytes: > 0 and <= 4 } entry)
        {
            return entry;
        }

        toml.Refuse(key, $"{key}: the EDS must describe {address} as a number of at most four bytes. Or add its type, such as type = \"u16\".");
        return null;
    }
}
