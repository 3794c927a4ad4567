using Bci.Core.Configuration;
using Bci.Core.Text;

namespace Bci.Gateway.Toml;

/// <summary>
/// Reads a user's TOML file key by key. It gathers every problem, and at the end refuses any key that nobody asked for.
/// </summary>
internal sealed class TomlReader
{
    public const int MaxFileBytes = 256 << 10;

    private const int MaxProblemsShown = 20;

    private readonly string _fileName;
    private readonly Dictionary<string, TomlEntry> _entries = [];
    private readonly HashSet<string> _tables = [];
    private readonly HashSet<string> _knownKeys = [];
    private readonly List<(int Line, string Message)> _problems = [];

    public TomlReader(string text, string fileName)
    {
        _fileName = fileName;
        foreach (TomlEntry entry in TomlEntries.Parse(text, fileName))
        {
            _tables.UnionWith(TablesAround(entry.Key));
            if (!_entries.TryAdd(entry.Key, entry) && !entry.IsTable)
            {
                _problems.Add(
                    (entry.Line, $"{entry.Key} was already set on line {_entries[entry.Key].Line}. Keep one of the two."));
            }
        }
    }

    public bool HasProblems => _problems.Count > 0;

    public bool Has(string key) => _entries.ContainsKey(key) || _tables.Contains(key);

    /// <summary>Of a key, or else of the nearest table around it.</summary>
    public int LineOf(string key)
    {
        while (!_entries.ContainsKey(key) && key.LastIndexOf('.') is > 0 and var dot)
        {
            key = key[..dot];
        }

        return _entries.GetValueOrDefault(key)?.Line ?? 1;
    }

    /// <summary>The keys of the values in a table, however deep, without its own.</summary>
    public string[] KeysIn(string table)
    {
        string prefix = $"{table}.";
        return
        [
            .. _entries
                .Values.Where(entry => !entry.IsTable && entry.Key.StartsWith(prefix, StringComparison.Ordinal))
                .Select(entry => entry.Key[prefix.Length..]),
        ];
    }

    /// <summary>For a key that has been refused for another reason than being unknown.</summary>
    public void Skip(string key) => _knownKeys.Add(key);

    /// <summary>The value as it stands, for a key that is checked elsewhere.</summary>
    public object? Peek(string key) => _entries.GetValueOrDefault(key)?.Value;

    public bool HasKeyNamed(string name, params string[] under) =>
        _entries.Keys.Any(key =>
            key.EndsWith($".{name}", StringComparison.Ordinal)
            && under.Any(table => key.StartsWith(table, StringComparison.Ordinal)));

    public bool IsTable(string key) => Has(key) && _entries.GetValueOrDefault(key) is null or { IsTable: true };

    /// <summary>Notes a problem on the line of a key, or else of the nearest table around it.</summary>
    public void Refuse(string key, string message) => _problems.Add((LineOf(key), message));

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
            bool fitsUnquoted = TomlValues.Unquoted(entry.Value) is { } unquoted && convert(unquoted) is not null;
            string advice = fitsUnquoted ? " Leave out the quotes." : "";
            Refuse(key, $"{key} must be {expectation}, not {TomlValues.Show(entry.Value)}.{advice}");
        }

        return value;
    }

    /// <summary>The keys of the tables in a list, such as those written [[flags]].</summary>
    public string[] Tables(string key)
    {
        _knownKeys.Add(key);
        string[] tables =
        [
            .. Enumerable
                .InfiniteSequence(1, 1)
                .Select(number => TomlEntries.ElementKey(key, number))
                .TakeWhile(_entries.ContainsKey),
        ];
        if (tables is [] && Has(key) && _entries.GetValueOrDefault(key)?.Value is not Array { Length: 0 })
        {
            string name = key.Split('.')[^1];
            Refuse(key, $"{key} must be a list of tables. Write [[{name}]] before each, with two brackets.");
            _knownKeys.UnionWith(KeysIn(key).Select(inner => $"{key}.{inner}"));
        }

        return tables;
    }

    public string? Text(string key) =>
        Read(key, "text in quotes", value => value is string { Length: > 0 } text && !text.Any(char.IsControl) ? text : null);

    public string? Choice(string key, params string[] choices)
    {
        string expectation = string.Join(" or ", choices.Select(choice => $"\"{choice}\""));
        return Read(key, expectation, value =>
            Array.Find(choices, choice => choice.Equals(value as string, StringComparison.OrdinalIgnoreCase)));
    }

    public bool? Switch(string key) => Read(key, "true or false", value => value as bool?);

    public long? Whole(string key, long min, long max) =>
        Read(key, $"a whole number from {min} to {max}", value =>
            value is long whole && whole >= min && whole <= max ? whole : (long?)null);

    public double? Number(string key, double min, double max) =>
        Read(key, $"a number from {min} to {max}", value =>
            TomlValues.AsNumber(value) is { } number && number >= min && number <= max ? number : (double?)null);

    public double? NonZeroNumber(string key) =>
        Read(key, "a number other than 0", value =>
            TomlValues.AsNumber(value) is { } number && Math.Abs(number) is >= 1e-9 and <= 1e9 ? number : (double?)null);

    public int[]? WholeList(string key, int min, int max) =>
        Read(key, $"a list of whole numbers from {min} to {max}", value => TomlValues.AsWholeList(value, min, max));

    /// <summary>
    /// Text that <paramref name="parse"/> understands. Its <see cref="FormatException"/> says what would be right.
    /// </summary>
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
    public Dictionary<Setting, double> Settings(string prefix = "", params Setting[] except)
    {
        Dictionary<Setting, double> values = [];
        foreach (Setting setting in SettingTable.All.Except(except))
        {
            double? value = Read(prefix + setting.Key, setting.Expectation, given => AsValueOf(setting, given));
            if (value is { } accepted)
            {
                values[setting] = accepted;
            }
        }

        return values;
    }

    /// <summary>The bank's name and the labels that the file gives.</summary>
    public Dictionary<string, string> NamesAndLabels()
    {
        Dictionary<string, string> names = [];
        foreach (string key in BankNames.AllKeys)
        {
            if (Read(key, BankNames.Expectation, given => given is string text ? BankNames.Parse(text) : null) is { } name)
            {
                names[key] = name;
            }
        }

        return names;
    }

    /// <summary>A misspelt safety limit must not pass in silence.</summary>
    public void RefuseUnknownKeys()
    {
        HashSet<string> tables = [.. _knownKeys.SelectMany(TablesAround)];
        foreach (TomlEntry entry in _entries.Values.Where(IsUnknown).Take(MaxProblemsShown))
        {
            _problems.Add((entry.Line, DescribeUnknown(entry, tables)));
        }

        bool IsUnknown(TomlEntry entry) => !_knownKeys.Contains(entry.Key) && !(entry.IsTable && tables.Contains(entry.Key));
    }

    public ConfigurationException ToException()
    {
        var shown = _problems.Distinct().OrderBy(problem => problem.Line).Take(MaxProblemsShown);
        return new(string.Join('\n', shown.Select(problem => $"{_fileName}:{problem.Line}: {problem.Message}")));
    }

    /// <summary>The settings that were given as 1.000 or the like, each with what to tell the user.</summary>
    public IEnumerable<SettingConflict> AmbiguousSettings() =>
        from setting in SettingTable.All
        let written = _entries.GetValueOrDefault(setting.Key)?.Written
        where written is not null && setting.IsAmbiguous(written)
        select new SettingConflict(
            $"{setting.Key} = {written} could mean {written.Split('.')[0]} or {written.Replace(".", "")}. "
                + "Write it without a point.",
            setting);

    private static double? AsValueOf(Setting setting, object? given) =>
        (setting.Kind, given) switch
        {
            (SettingKind.Switch, bool flag) => flag ? 1 : 0,
            (SettingKind.Choice, string choice) => setting.Parse(choice),
            (SettingKind.Whole or SettingKind.Decimal, _)
                when TomlValues.AsNumber(given) is { } number && setting.Accepts(number) => Math.Round(number, 3),
            _ => null,
        };

    private static IEnumerable<string> TablesAround(string key) =>
        Enumerable.Range(0, key.Length).Where(i => key[i] == '.').Select(i => key[..i]);

    private string DescribeUnknown(TomlEntry entry, HashSet<string> tables)
    {
        if (tables.Contains(entry.Key))
        {
            return $"{entry.Key} must be a table, written [{entry.Key}].";
        }

        if (entry.IsTable)
        {
            return $"[{entry.Key}] is not a known table. The nearest is [{Names.Nearest(entry.Key, tables)}].";
        }

        return $"{entry.Key} is not a known key. The nearest is {Names.Nearest(entry.Key, _knownKeys)}.";
    }
}
