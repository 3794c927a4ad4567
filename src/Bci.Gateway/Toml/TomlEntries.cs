using System.Text.RegularExpressions;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Bci.Gateway.Toml;

/// <param name="Key">The whole dotted key, in lower case.</param>
/// <param name="Value">A string, bool, long, double or array of these; null for a table or anything else.</param>
/// <param name="Line">Counted from 1.</param>
internal sealed record TomlEntry(string Key, object? Value, int Line)
{
    public bool IsTable { get; init; }

    /// <summary>A number with a point, as it was written.</summary>
    public string? Written { get; init; }
}

/// <summary>Flattens a TOML document, so that tables, inline tables and dotted keys all read alike.</summary>
internal static partial class TomlEntries
{
    private const int MaxNesting = 32;

    /// <exception cref="ConfigurationException">The text is not TOML.</exception>
    public static List<TomlEntry> Parse(string text, string fileName)
    {
        // Text that is copied from a web page has no-break spaces, which nobody can see.
        text = QuotedOrOddSpace().Replace(text.ReplaceLineEndings("\n"), found => found.Length == 1 ? " " : found.Value);
        RefuseDeepNesting(text, fileName);
        DocumentSyntax document = SyntaxParser.Parse(text, fileName, validate: true);
        if (document.Diagnostics.FirstOrDefault(problem => problem.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            (int line, string cause) = TomlMistakes.Explain(text, error.Span.Start.Line + 1, error.Message);
            string source = text.Split('\n').ElementAtOrDefault(line - 1)?.Trim() ?? "";
            throw new ConfigurationException(
                $"{fileName}:{line}: this is not valid TOML: {source[..Math.Min(source.Length, 80)]}\n{cause}");
        }

        List<TomlEntry> entries = [];
        Dictionary<string, int> counts = [];
        Add(entries, "", document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            string name = WithinLists(NameOf(table.Name), counts);
            int line = table.Span.Start.Line + 1;
            if (table is TableArraySyntax)
            {
                counts[name] = counts.GetValueOrDefault(name) + 1;
                entries.AddRange(counts[name] == 1 ? [new TomlEntry(name, null, line)] : []);
                name = ElementKey(name, counts[name]);
            }

            entries.Add(new TomlEntry(name, null, line) { IsTable = true });
            Add(entries, name + ".", table.Items);
        }

        return entries;
    }

    /// <summary>The key of one table in a list of them, counted from 1.</summary>
    public static string ElementKey(string list, int number) => $"{list}[{number}]";

    [GeneratedRegex("""
        "(\\.|[^"\\\n])*"|'[^'\n]*'|[\p{Zs}-[ ]]
        """, RegexOptions.NonBacktracking)]
    private static partial Regex QuotedOrOddSpace();

    /// <summary>[step.expect] belongs to the last [[step]] before it.</summary>
    private static string WithinLists(string name, Dictionary<string, int> counts) =>
        name.Split('.', 2) is [var list, var rest] && counts.TryGetValue(list, out int count)
            ? $"{ElementKey(list, count)}.{rest}"
            : name;

    /// <summary>The parser recurses, and a stack overflow cannot be caught.</summary>
    private static void RefuseDeepNesting(string text, string fileName)
    {
        int depth = 0;
        foreach (char character in text)
        {
            depth = character switch
            {
                '[' or '{' => depth + 1,
                ']' or '}' => Math.Max(0, depth - 1),
                _ => depth,
            };
            if (depth > MaxNesting)
            {
                throw new ConfigurationException($"{fileName}: brackets are nested more than {MaxNesting} deep. Close them.");
            }
        }
    }

    private static void Add(List<TomlEntry> entries, string prefix, IEnumerable<KeyValueSyntax?> pairs)
    {
        foreach (KeyValueSyntax pair in pairs.OfType<KeyValueSyntax>())
        {
            string key = prefix + NameOf(pair.Key);
            entries.Add(
                new TomlEntry(key, ValueOf(pair.Value), pair.Span.Start.Line + 1)
                {
                    IsTable = pair.Value is InlineTableSyntax,
                    Written = (pair.Value as FloatValueSyntax)?.Token?.Text,
                });
            if (pair.Value is InlineTableSyntax inline)
            {
                Add(entries, key + ".", inline.Items.Select(item => item.KeyValue));
            }
            else if (pair.Value is ArraySyntax array && array.Items.All(item => item.Value is InlineTableSyntax))
            {
                AddElements(entries, key, array.Items.Select(item => (InlineTableSyntax)item.Value!));
            }
        }
    }

    private static void AddElements(List<TomlEntry> entries, string list, IEnumerable<InlineTableSyntax> tables)
    {
        foreach ((int index, InlineTableSyntax table) in tables.Index())
        {
            string key = ElementKey(list, index + 1);
            entries.Add(new TomlEntry(key, null, table.Span.Start.Line + 1) { IsTable = true });
            Add(entries, key + ".", table.Items.Select(item => item.KeyValue));
        }
    }

    private static string NameOf(KeySyntax? key)
    {
        var parts = key?.DotKeys.Select(part => part.Key).Prepend(key.Key) ?? [];
        return string.Join('.', parts.Select(TextOf)).ToLowerInvariant();
    }

    private static object? ValueOf(ValueSyntax? value) => value switch
    {
        StringValueSyntax text => text.Value?.Trim(),
        BooleanValueSyntax flag => flag.Value,
        IntegerValueSyntax whole => whole.Value,
        FloatValueSyntax real => real.Value,
        ArraySyntax array => array.Items.Select(item => ValueOf(item.Value)).ToArray(),
        _ => null,
    };

    private static string? TextOf(BareKeyOrStringValueSyntax? part) =>
        part switch
        {
            BareKeySyntax bare => bare.Key?.Text,
            StringValueSyntax quoted => quoted.Value?.Trim(),
            _ => "",
        };
}
