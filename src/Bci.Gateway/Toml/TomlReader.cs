using System.Globalization;

namespace Bci.Gateway;

/// <summary>Reads a user's TOML file key by key. It gathers every problem, and at the end refuses any key that nobody asked for.</summary>
internal sealed class TomlReader
{
    public const int MaxFileBytes = 256 << 10;

    private const int MaxProblemsShown = 20;

    private readonly string _fileName;
    private readonly Dictionary<string, TomlEntry> _entries = [];
    private readonly HashSet<string> _knownKeys = [];
    private readonly List<(int Line, string Message)> _problems = [];

    public TomlReader(string text, string fileName)
    {
        _fileName = fileName;
        foreach (TomlEntry entry in TomlEntries.Parse(text, fileName))
        {
            if (!_entries.TryAdd(entry.Key, entry) && !entry.IsTable)
            {
                _problems.Add((entry.Line, $"{entry.Key} was already set on line {_entries[entry.Key].Line}. Keep one of the two."));
            }
        }
    }

    public bool HasProblems => _problems.Count > 0;

    public bool Has(string key) => _entries.ContainsKey(key) || _entries.Keys.Any(other => other.StartsWith(key + ".", StringComparison.Ordinal));

    public bool IsTable(string key) => Has(key) && _entries.GetValueOrDefault(key) is null or { IsTable: true };

    /// <summary>Notes a problem on the line of a key, or else of the nearest table around it.</summary>
    public void Refuse(string key, string message)
    {
        while (!_entries.ContainsKey(key) && key.LastIndexOf('.') is > 0 and var dot)
        {
            key = key[..dot];
        }

        _problems.Add((_entries.GetValueOrDefault(key)?.Line ?? 1, message));
    }

    public void Require(string key, string example)
    {
        if (!Has(key))
        {
            Refuse(key, $"{key} is missing. Add it, for example as {key[(key.LastIndexOf('.') + 1)..]} = {example}");
        }
    }

    /// <summary>Null if the key is absent, or if <paramref name="convert"/> gives null, which is noted as a problem.</summary>
    public T? Read<T>(string key, string expectation, Func<object?, T?> convert)
    {
        _knownKeys.Add(key);
        if (!_entries.TryGetValue(key, out TomlEntry? entry))
        {
            return default;
        }

        T? value = convert(entry.Value);
        if (value is null)
        {
            object? unquoted = entry.Value is not string text ? null
                : long.TryParse(text, out long whole) ? (object)whole
                : double.TryParse(text, out double real) ? real
                : bool.TryParse(text, out bool truth) ? truth : null;
            Refuse(key, $"{key} must be {expectation}, not {Show(entry.Value)}.{(unquoted is not null && convert(unquoted) is not null ? " Leave out the quotes." : "")}");
        }

        return value;
    }

    public string? Text(string key) => Read(key, "text in quotes", value => value is string { Length: > 0 } text && !text.Any(char.IsControl) ? text : null);

    public string? Choice(string key, params string[] choices) => Read(key, string.Join(" or ", choices.Select(choice => $"\"{choice}\"")),
        value => choices.FirstOrDefault(choice => choice.Equals(value as string, StringComparison.OrdinalIgnoreCase)));

    public bool? Switch(string key) => Read(key, "true or false", value => value as bool?);

    public long? Whole(string key, long min, long max) =>
        Read(key, $"a whole number from {min} to {max}", value => value is long whole && whole >= min && whole <= max ? whole : (long?)null);

    public double? NonZeroNumber(string key) =>
        Read(key, "a number other than 0", value => AsNumber(value) is { } number && Math.Abs(number) is >= 1e-9 and <= 1e9 ? number : (double?)null);

    public int[]? WholeList(string key, int min, int max) => Read(key, $"a list of whole numbers from {min} to {max}", value => AsWholeList(value, min, max));

    /// <summary>Text that <paramref name="parse"/> understands. Its <see cref="FormatException"/> says what would be right.</summary>
    public T? Parsed<T>(string key, Func<string, T> parse)
    {
        try
        {
            return Text(key) is { } text ? parse(text) : default;
        }
        catch (FormatException wrong)
        {
            Refuse(key, $"{key}: {wrong.Message}");
            return default;
        }
    }

    /// <summary>The settings that the file gives, under a prefix.</summary>
    public Dictionary<Setting, double> Settings(string prefix = "")
    {
        Dictionary<Setting, double> values = [];
        foreach (Setting setting in SettingTable.All)
        {
            double? value = Read(prefix + setting.Key, setting.Expectation, given => (setting.Kind, given) switch
            {
                (SettingKind.Switch, bool flag) => flag ? 1 : 0,
                (SettingKind.Choice, string choice) => setting.Parse(choice),
                (SettingKind.Whole or SettingKind.Decimal, _) when AsNumber(given) is { } number && setting.Accepts(number) => Math.Round(number, 3),
                _ => null,
            });
            if (value is { } accepted)
            {
                values[setting] = accepted;
            }
        }

        return values;
    }

    public static int[]? AsWholeList(object? value, int min, int max) =>
        value is object?[] items && items.All(item => item is long whole && whole >= min && whole <= max) ? [.. items.Select(item => (int)(long)item!)] : null;

    /// <summary>A misspelt safety limit must not pass in silence.</summary>
    public void RefuseUnknownKeys()
    {
        HashSet<string> tables = [.. _knownKeys.SelectMany(key => Enumerable.Range(0, key.Length).Where(i => key[i] == '.').Select(i => key[..i]))];
        foreach (TomlEntry entry in _entries.Values.Where(entry => !_knownKeys.Contains(entry.Key) && !(entry.IsTable && tables.Contains(entry.Key))).Take(MaxProblemsShown))
        {
            _problems.Add((entry.Line,
                tables.Contains(entry.Key) ? $"{entry.Key} must be a table, written [{entry.Key}]."
                : entry.IsTable ? $"[{entry.Key}] is not a known table. The nearest is [{Names.Nearest(entry.Key, tables)}]."
                : $"{entry.Key} is not a known key. The nearest is {Names.Nearest(entry.Key, _knownKeys)}."));
        }
    }

    public ConfigurationException ToException() =>
        new(string.Join('\n', _problems.Distinct().OrderBy(problem => problem.Line).Take(MaxProblemsShown).Select(problem => $"{_fileName}:{problem.Line}: {problem.Message}")));

    public static double? AsNumber(object? value) => value switch { long whole => whole, double real => real, _ => null };

    private static string Show(object? value) => value switch
    {
        string text => $"\"{text[..Math.Min(text.Length, 60)]}\"",
        bool flag => flag ? "true" : "false",
        object?[] items => $"[{string.Join(", ", items.Take(12).Select(Show))}{(items.Length > 12 ? ", ..." : "")}]",
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => "a table or a date",
    };
}
