using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Core.Text;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Profiles;

/// <summary>Reads where a profile says that a battery keeps its quantities. A protocol says what a place looks like.</summary>
internal abstract class PlaceReader(TomlReader toml)
{
    public static readonly Dictionary<string, DataType> Types = new()
    {
        ["u8"] = DataType.Unsigned8,
        ["u16"] = DataType.Unsigned16,
        ["u32"] = DataType.Unsigned32,
        ["i8"] = DataType.Integer8,
        ["i16"] = DataType.Integer16,
        ["i32"] = DataType.Integer32,
        ["f32"] = DataType.Real32,
    };

    protected TomlReader Toml => toml;

    /// <summary>How a place is written, for messages.</summary>
    protected abstract string Example { get; }

    protected virtual bool MayHavePairs => true;

    /// <summary>The table [objects], with the quantities up to the last that the protocol has.</summary>
    public virtual List<ProfileObject> ReadObjects(Quantity last)
    {
        Quantity[] needed = toml.Read("needs", "a list of names of objects", AsQuantities) ?? [];
        if (needed.Any(quantity => !toml.Has(KeyOf(quantity))))
        {
            toml.Refuse(
                "needs",
                "This profile is not complete. Add these lines to your copy of it, with the place, "
                    + "type and scale of the maker's map. 'bci config profile NAME' prints a copy, for bank.profile to name.");
        }

        foreach (Quantity quantity in needed.Union([Quantity.Voltage]))
        {
            toml.Require(KeyOf(quantity), $"{{ {Example}, type = \"TYPE\", per_unit = COUNTS }}");
        }

        IEnumerable<Quantity> possible = Enum.GetValues<Quantity>()
            .Where(quantity => !quantity.IsOfStringOnly && quantity <= last);
        return [.. possible.Select(quantity => ReadObject(KeyOf(quantity), quantity)).OfType<ProfileObject>()];
    }

    public ProfileObject? ReadObject(string key, Quantity quantity)
    {
        bool isOptional = MayBeLacking(quantity) && toml.Switch($"{key}.optional") == true;
        double perUnit = quantity.IsFlags ? 1 : toml.NonZeroNumber($"{key}.per_unit") ?? 1;
        double offset = quantity.IsFlags ? 0 : toml.Number($"{key}.offset", -1e9, 1e9) ?? 0;
        bool isMagnitude = !quantity.IsFlags && toml.Switch($"{key}.magnitude") == true;
        bool hasPairs = quantity.IsFlags && MayHavePairs && toml.Switch($"{key}.pairs") == true;
        long? unknown = toml.Whole($"{key}.unknown", int.MinValue, uint.MaxValue);
        if (toml.Switch($"{key}.guess") == true)
        {
            toml.Refuse($"{key}.guess", $"{key} is a guess. Check it against the battery's manual, and take out guess = true.");
        }

        ProfileObject? otherwise = ReadOtherwise(key, quantity);
        if (ReadPlace(key) is not { } place)
        {
            return null;
        }

        if (place.InFrame?.Timeout is not null && (quantity.IsFast || quantity.IsFlags))
        {
            toml.Refuse($"{key}.timeout_s", $"{key} must come every second, so it can have no timeout_s.");
        }

        ulong? unknownCode = (ulong?)unknown & LittleEndian.Mask(place.Type.SizeBytes * 8);
        return new ProfileObject(quantity, place.Address, place.Type, perUnit, unknownCode)
        {
            InFrame = place.InFrame,
            IsBigEndian = place.IsBigEndian,
            IsLowWordFirst = place.IsLowWordFirst,
            IsMagnitude = isMagnitude,
            HasPairs = hasPairs,
            Offset = offset,
            Otherwise = otherwise,
            IsOptional = isOptional,
        };
    }

    /// <summary>Null where the key is absent or wrong.</summary>
    public abstract Place? ReadPlace(string key);

    public virtual Place? ReadWrittenPlace(string key)
    {
        Place? place = ReadPlace(key);
        RefuseFrame(key, place?.InFrame);
        return place;
    }

    /// <summary>The cells are found by counting on from an object.</summary>
    public virtual ProfileObject? ReadFirstCell(string key, Quantity quantity)
    {
        ProfileObject? first = ReadObject(key, quantity);
        RefuseFrame(key, first?.InFrame);
        return first;
    }

    /// <summary>Whether the protocol can find out that a battery lacks this vital quantity, and do without.</summary>
    protected virtual bool MayBeLacking(Quantity quantity) => false;

    /// <summary>A place that has only its type yet.</summary>
    protected Place? ReadType(string key)
    {
        string[] bigEndian = [.. Types.Where(type => type.Value.SizeBytes > 1).Select(type => $"{type.Key}be")];
        return toml.Choice($"{key}.type", [.. Types.Keys, .. bigEndian]) is { } name
            ? new Place(Types[name.Replace("be", "")]) { IsBigEndian = bigEndian.Contains(name) }
            : null;
    }

    private static string KeyOf(Quantity quantity) => $"objects.{Names.SnakeCase(quantity)}";

    private static Quantity[]? AsQuantities(object? value)
    {
        Quantity?[]? listed = TomlValues.AsList(value, name => Names.Parse<Quantity>(name as string));
        return listed is null || listed.Contains(null) ? null : [.. listed.OfType<Quantity>()];
    }

    private void RefuseFrame(string key, FrameField? field)
    {
        if (field is not null)
        {
            toml.Refuse(key, $"{key} must be an object, written at = \"INDEX:SUB\".");
        }
    }

    /// <summary>For a make whose models keep a value in different objects.</summary>
    private ProfileObject? ReadOtherwise(string key, Quantity quantity)
    {
        string other = $"{key}.otherwise";
        if (quantity.IsFlags || key.EndsWith(".otherwise", StringComparison.Ordinal) || !toml.Has(other))
        {
            return null;
        }

        toml.Require($"{key}.at", "\"0x6010:0\"");
        ProfileObject? source = ReadObject(other, quantity);
        RefuseFrame(other, source?.InFrame);
        return source;
    }
}
