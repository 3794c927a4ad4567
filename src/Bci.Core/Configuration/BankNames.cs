using System.Globalization;
using System.Text;
using NameValues = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace Bci.Core.Configuration;

/// <summary>The bank's name and the batteries' labels, by their keys. They are the settings that are text.</summary>
/// <param name="File">What bci.toml says.</param>
/// <param name="Stored">These win. An empty one hides the file's.</param>
internal sealed record BankNames(NameValues File, NameValues Stored)
{
    public const string NameKey = "bank.name";
    public const string LabelTable = "bank.labels";
    public const int MaxBytes = 64;
    public const string Expectation = "one line of text, of up to 64 bytes in UTF-8";

    public static readonly BankNames None = new(new Dictionary<string, string>(), new Dictionary<string, string>());

    private static readonly string[] LabelKeys =
        [.. Enumerable.Range(0, Layout.HighestNodeId + 1).Select(nodeId => $"{LabelTable}.{nodeId}")];

    /// <summary>The name, and then the labels by node id.</summary>
    public static IEnumerable<string> AllKeys => LabelKeys.Prepend(NameKey);

    public string? Bank => Find(NameKey);

    /// <summary>Null unless it is the key of the name or of a label.</summary>
    public static string? FindKey(string key) =>
        AllKeys.FirstOrDefault(known => known.Equals(key.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>Null for text that could not be shown as it is on every interface.</summary>
    public static string? Parse(string text)
    {
        text = text.Trim();
        bool fits = Encoding.UTF8.GetByteCount(text) <= MaxBytes && text.EnumerateRunes().All(StaysInItsLine);
        return fits ? text : null;
    }

    public string? Find(string key) =>
        (Stored.GetValueOrDefault(key) ?? File.GetValueOrDefault(key)) is [_, ..] text ? text : null;

    public string? LabelOf(int nodeId) => (uint)nodeId < LabelKeys.Length ? Find(LabelKeys[nodeId]) : null;

    public SettingOrigin OriginOf(string key)
    {
        if (Stored.ContainsKey(key))
        {
            return SettingOrigin.Stored;
        }

        return File.ContainsKey(key) ? SettingOrigin.File : SettingOrigin.Default;
    }

    /// <summary>Null takes a stored value away, so that the file's counts again.</summary>
    public BankNames With(IEnumerable<KeyValuePair<string, string?>> changes)
    {
        var stored = new Dictionary<string, string>(Stored);
        foreach ((string key, string? text) in changes)
        {
            stored.Remove(key);
            if (text is not null && text != File.GetValueOrDefault(key, ""))
            {
                stored[key] = text;
            }
        }

        return this with { Stored = stored };
    }

    private static bool StaysInItsLine(Rune rune)
    {
        bool breaksLine = Rune.GetUnicodeCategory(rune)
            is UnicodeCategory.Control or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
        bool reversesWhatFollows = rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);
        return !breaksLine && !reversesWhatFollows && rune != Rune.ReplacementChar;
    }
}
