using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>Places that are Modbus registers. The address's index is the register, and its sub-index the function.</summary>
internal sealed class RegisterPlaceReader(TomlReader toml) : PlaceReader(toml)
{
    protected override string Example => "register = ADDRESS";

    public override Place? ReadPlace(string key)
    {
        long? holding = Toml.Whole($"{key}.register", 0, ushort.MaxValue);
        long? input = Toml.Whole($"{key}.input_register", 0, ushort.MaxValue);
        DataType? type = Toml.Choice($"{key}.type", "u16", "i16", "u32", "i32", "f32") is { } name ? Types[name] : null;
        bool isLowWordFirst = Toml.Switch($"{key}.low_word_first") == true;
        if (!Toml.Has(key))
        {
            return null;
        }

        Toml.Require($"{key}.type", "\"u16\"");
        if (Toml.Has($"{key}.register") == Toml.Has($"{key}.input_register"))
        {
            Toml.Refuse(key, $"{key} needs either register or input_register, such as register = 3001.");
        }

        int function = input is null ? ModbusLine.ReadHolding : ModbusLine.ReadInput;
        return (holding ?? input) is { } register && type is { } known
            ? new Place(known, ObjectAddress.At((int)register, function)) { IsLowWordFirst = isLowWordFirst }
            : null;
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
