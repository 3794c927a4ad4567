using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Profiles;

/// <summary>Places on a CAN bus: an object that is asked for, or a field of a frame that comes by itself.</summary>
/// <param name="toml">The profile.</param>
/// <param name="eds">Gives the objects' types, unless the profile does.</param>
/// <param name="mayAsk">Whether the protocol asks for objects.</param>
internal sealed class CanPlaceReader(TomlReader toml, EdsFile? eds, bool mayAsk) : PlaceReader(toml)
{
    protected override string Example => mayAsk ? "at = \"INDEX:SUB\"" : "pdo = NUMBER, byte = OFFSET";

    /// <summary>The identifier that can_id and extended give, with the flag for 29 bits.</summary>
    public static uint? ReadRawId(TomlReader toml, string key)
    {
        long? id = toml.Whole($"{key}.can_id", 0, CanFrame.MaxExtendedId);
        bool isExtended = toml.Switch($"{key}.extended") == true || id > CanFrame.MaxStandardId;
        return (uint?)id | (isExtended ? CanFrame.ExtendedFlag : 0);
    }

    public override Place? ReadPlace(string key)
    {
        ObjectAddress? address = Toml.Parsed<ObjectAddress?>($"{key}.at", text => ObjectAddress.Parse(text));
        Place? typed = ReadType(key);
        FrameField? field = ReadField(key, typed?.Type.SizeBytes ?? 1);
        if (!Toml.Has(key) || !HasOnePlace(key))
        {
            return null;
        }

        if (Toml.Has($"{key}.at"))
        {
            return address is { } known ? AsObject(key, known, typed) : null;
        }

        Toml.Require($"{key}.byte", "0");
        Toml.Require($"{key}.type", "\"u16\"");
        return typed is not null && field is not null ? typed with { InFrame = field } : null;
    }

    protected override bool MayBeLacking(Quantity quantity) =>
        mayAsk
            ? quantity == Quantity.Current || (quantity == Quantity.Alarms && Toml.Has("objects.error_register"))
            : quantity is not (Quantity.Voltage or Quantity.Current);

    private bool HasOnePlace(string key)
    {
        string[] given = [.. ((string[])["at", "pdo", "can_id"]).Where(kind => Toml.Has($"{key}.{kind}"))];
        string? problem = given switch
        {
            [] => $"{key} does not say where it is. Add at = \"0x6060:0\", pdo = 1 or can_id = 0x356.",
            [_, _, ..] => $"{key} has both {given[0]} and {given[1]}. Keep one of the two.",
            ["at"] when !mayAsk => $"{key}.at needs asking, which this protocol never does. Take that line out.",
            ["at"] when Toml.Has($"{key}.byte") => $"{key}.byte is for pdo and can_id. An object is read whole.",
            _ => null,
        };
        if (problem is not null)
        {
            Toml.Refuse(key, problem);
        }

        return problem is null;
    }

    private FrameField? ReadField(string key, int sizeBytes)
    {
        long? pdo = Toml.Whole($"{key}.pdo", 1, 4);
        FrameId? id = ReadId(key) ?? (pdo is { } number ? FrameId.OfPdo((int)number) : null);
        long firstByte = Toml.Whole($"{key}.byte", 0, 8 - sizeBytes) ?? 0;
        double? seconds = Toml.Number($"{key}.timeout_s", 1, 600);
        TimeSpan? timeout = seconds is null ? null : TimeSpan.FromSeconds(seconds.Value);
        return id is { } known ? new FrameField(known, (int)firstByte, timeout) : null;
    }

    /// <summary>With id_step, can_id is that of the first id in network.battery_ids.</summary>
    private FrameId? ReadId(string key)
    {
        long step = Toml.Whole($"{key}.id_step", 1, 0x10_0000) ?? 0;
        if (step > 0)
        {
            Toml.Require($"{key}.can_id", "0x356");
            Toml.Require("network.battery_ids", "[1, 16]");
        }

        int firstNodeId = Toml.Peek("network.battery_ids") is object[] and [long first, ..] ? (int)first : 0;
        return ReadRawId(Toml, key) is { } rawId ? new FrameId(rawId - (step * firstNodeId), step) : null;
    }

    private Place? AsObject(string key, ObjectAddress address, Place? typed)
    {
        if (eds is null && Toml.Has("eds"))
        {
            return null;
        }

        if (typed is not null)
        {
            return typed with { Address = address };
        }

        if (eds?.Find(address)?.Type is { SizeBytes: > 0 and <= 4 } type)
        {
            return new Place(type, address);
        }

        Toml.Refuse(
            key,
            $"{key}: the EDS must describe {address} as a number of at most four bytes. "
                + "Or add its type, such as type = \"u16\".");
        return null;
    }
}
