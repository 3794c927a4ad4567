using System.Globalization;

namespace Bci.Host;

/// <summary>Values as a person types them. Unlike in an EDS, nothing is octal, and nothing out of range is taken as a bit pattern.</summary>
internal static class TypedValues
{
    public const string TypeNames = "u8 to u64, i8 to i64, bool, f32, f64, text and hex";

    public static DataType? ParseType(string name) => name.ToLowerInvariant() switch
    {
        "bool" => DataType.Boolean,
        "text" or "string" => DataType.VisibleString,
        "hex" => DataType.Domain,
        [var kind, .. var bits] when bits.All(char.IsAsciiDigit)
            && Enum.TryParse($"{kind switch { 'u' => "Unsigned", 'i' => "Integer", 'f' => "Real", _ => "?" }}{bits}", out DataType type) => type,
        _ => throw new FormatException($"'{name}' is not a type. The types are {TypeNames}."),
    };

    public static byte[] Encode(string text, DataType type)
    {
        string hex = text.Replace(" ", "", StringComparison.Ordinal);
        return type switch
        {
            _ when type.IsText => type.EncodeText(text),
            _ when type.IsInteger => EncodeInteger(text, type.SizeBytes, type.MinValue, type.MaxValue),
            _ when type.IsReal => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) && double.IsFinite(type.ToReal(type.FromReal(real)))
                ? LittleEndian.ToBytes(type.FromReal(real), type.SizeBytes)
                : throw new UsageException($"'{text}' is not a number of type {type}. Use a point in decimals."),
            _ => hex.Length % 2 == 0 && hex.All(char.IsAsciiHexDigit) ? Convert.FromHexString(hex) : throw new UsageException($"'{text}' is not pairs of hexadecimal digits."),
        };
    }

    /// <summary>For an object of which only the size is known.</summary>
    public static byte[] EncodeInteger(string text, int sizeBytes) => EncodeInteger(text, sizeBytes, -(1L << ((sizeBytes * 8) - 1)), LittleEndian.Mask(sizeBytes * 8));

    private static byte[] EncodeInteger(string text, int sizeBytes, Int128 min, Int128 max)
    {
        Int128? number = text.Trim().ToLowerInvariant() switch
        {
            "true" => 1,
            "false" => 0,
            "save" => ParameterStorage.SaveSignature,
            "load" => ParameterStorage.LoadSignature,
            ['0', 'x', .. var hex] => ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out ulong bits) ? bits : null,
            var digits => Int128.TryParse(digits, NumberStyles.AllowLeadingSign, null, out Int128 whole) ? whole : null,
        };
        return number >= min && number <= max ? LittleEndian.ToBytes((ulong)number.Value, sizeBytes) : throw new UsageException($"'{text}' is not a whole number from {min} to {max}.");
    }
}
