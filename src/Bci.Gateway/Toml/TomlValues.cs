using System.Globalization;

namespace Bci.Gateway.Toml;

/// <summary>Converts the values of <see cref="TomlEntry"/>. Null is a value that does not fit.</summary>
internal static class TomlValues
{
    public static double? AsNumber(object? value) =>
        value switch
        {
            long whole => whole,
            double real => real,
            _ => null,
        };

    public static T[]? AsList<T>(object? value, Func<object?, T> convert) => (value as object?[])?.Select(convert).ToArray();

    public static string[]? AsTextList(object? value) =>
        value is object?[] items && items.All(item => item is string) ? [.. items.Cast<string>()] : null;

    public static int[]? AsWholeList(object? value, int min, int max)
    {
        long?[]? items = AsList(value, item => item as long?);
        bool fits = items is not null && items.All(item => item >= min && item <= max);
        return fits ? [.. items!.Select(item => (int)item!.Value)] : null;
    }

    /// <summary>At least one number.</summary>
    public static double[]? AsNumberList(object? value, double min, double max)
    {
        double?[]? items = AsList(value, AsNumber);
        bool fits = items is [_, ..] && items.All(item => item >= min && item <= max);
        return fits ? [.. items!.OfType<double>()] : null;
    }

    /// <summary>What a text would have been without its quotes.</summary>
    public static object? Unquoted(object? value) =>
        value switch
        {
            string text when long.TryParse(text, out long whole) => whole,
            string text when double.TryParse(text, out double real) => real,
            string text when bool.TryParse(text, out bool truth) => truth,
            _ => null,
        };

    public static string Show(object? value) =>
        value switch
        {
            string text => $"\"{text[..Math.Min(text.Length, 60)]}\"",
            bool flag => flag ? "true" : "false",
            object?[] items => $"[{string.Join(", ", items.Take(12).Select(Show))}{(items.Length > 12 ? ", ..." : "")}]",
            IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
            _ => "a table or a date",
        };

    /// <summary>Brackets are escaped too, since a file with too many open ones is refused before it is parsed.</summary>
    public static string Quote(string text)
    {
        IEnumerable<string> parts = text.Select(character =>
            character is '"' or '\\' or '[' or '{' || char.IsControl(character) ? $"\\u{(int)character:X4}" : $"{character}");
        return $"\"{string.Concat(parts)}\"";
    }
}
