using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>Places that are Modbus registers. The address's index is the register, and its sub-index the function.</summary>
internal sealed class RegisterPlaceReader(TomlReader toml) : PlaceReader(toml)
{
    /// <summary>Whether a place may be a run of coils, the first of them as bit 0.</summary>
    public bool HasCoils { get; init; }

    protected override string Example => "register = ADDRESS";

    /// <summary>Null where the table names none, or several.</summary>
    public static ObjectAddress? ReadAddress(TomlReader toml, string key, bool mayBeCoil)
    {
        (string Name, int Function)[] kinds =
        [
            ("register", ModbusLine.ReadHolding),
            ("input_register", ModbusLine.ReadInput),
            .. mayBeCoil ? [("coil", ModbusLine.ReadCoils)] : Array.Empty<(string, int)>(),
        ];
        ObjectAddress[] given =
        [
            .. from kind in kinds
            let number = toml.Whole($"{key}.{kind.Name}", 0, ushort.MaxValue)
            where number is not null
            select ObjectAddress.At((int)number.Value, kind.Function),
        ];
        if (toml.Has(key) && kinds.Count(kind => toml.Has($"{key}.{kind.Name}")) != 1)
        {
            string names = string.Join(" or ", kinds.Select(kind => kind.Name));
            toml.Refuse(key, $"{key} needs either {names}, such as register = 3001.");
        }

        return given is [var only] ? only : null;
    }

    public override Place? ReadPlace(string key)
    {
        ObjectAddress? address = ReadAddress(Toml, key, HasCoils);
        string[] types = Toml.Has($"{key}.coil") ? ["u8", "u16", "u32"] : ["u16", "i16", "u32", "i32", "f32"];
        DataType? type = Toml.Choice($"{key}.type", types) is { } name ? Types[name] : null;
        bool isLowWordFirst = Toml.Switch($"{key}.low_word_first") == true;
        if (!Toml.Has(key))
        {
            return null;
        }

        Toml.Require($"{key}.type", "\"u16\"");
        return address is { } first && type is { } known ? new Place(known, first) { IsLowWordFirst = isLowWordFirst } : null;
    }

    public override Place? ReadWrittenPlace(string key)
    {
        Place? place = ReadPlace(key);
        if (place is not null && (place.Type.SizeBytes != 2 || place.Address.Sub != ModbusLine.ReadHolding))
        {
            Toml.Refuse(key, $"{key} must be one holding register, with type \"u16\" or \"i16\".");
        }

        return place;
    }
}
