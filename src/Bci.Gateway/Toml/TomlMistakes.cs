using System.Text.RegularExpressions;

namespace Bci.Gateway.Toml;

/// <summary>Says what is wrong with a line that is not TOML, where that is one of the usual mistakes.</summary>
internal static class TomlMistakes
{
    /// <summary>Each pattern is tried on the line without its comment, and with each sound text in it shortened to S.</summary>
    private static readonly (string Pattern, string Cause)[] Mistakes =
    [
        // begin table
        (@"^(//|;|/\*|--)", "A comment starts with #."),
        (@"[“”„‘’«»]", "These are typographic quotes. Use \"straight quotes\"."),
        (@"[""']", "A quote is not closed. End the text with the same quote, on the same line."),
        (@"^\[[^\]=,]*$|^\[\[[^\]=,]*\]$", "The table's name is not closed. Write [name], or [[name]] for one of several."),
        (@"^\[+ *\]+$", "The table has no name. Write it like [bank]."),
        (@"^\[+[^\]=,]*\w +\w[^\]=,]*\]+$", "A table's name has no spaces. Join its parts with a point, as in [protection.cell_overvoltage]."),
        (@"^\[+[\w.]+\]+ *\S.*=", "A table's name stands alone on its line. Put the key on the next."),
        (@"^[\w.-]+ *:", "A key and its value are joined by =, and not by a colon."),
        (@"^=", "The key before = is missing."),
        (@"^[\w.-]+( +[^=]*)?$", "The = is missing. Write key = value."),
        (@"^[\w.-]+( +[\w.-]+)+ *=", "A key has no spaces. Join its words with _."),
        (@"= *$", "The value is missing. It belongs on the same line as its key."),
        (@"==", "Write a single =."),
        (@"[\w\]}] *(//|;)", "A comment starts with #, and a line needs no ; at its end."),
        (@"= *(True|False|TRUE|FALSE|[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF) *($|[,}])", "A switch is true or false, in small letters."),
        (@"= *[-+]?\d+,\d+ *($|}|, *[A-Za-z_])", "A number has no comma. Write decimals with a point, as in 3.5, and a list in brackets, as in [11, 12]."),
        (@"= *(\d+|S)( *, *(\d+|S))+ *$", "A list needs brackets, as in [11, 12]."),
        (@"= *[-+]?[\d.]+ *[A-Za-z%°Ω][A-Za-z/]{0,3} *($|[,}])", "Leave out the unit. The key's name says which it is."),
        (@"[=\[,] *[-+]?0\d+ *($|[,\]}.])", "A number does not start with 0. Write 7, and not 07."),
        (@"= *[-+]?(\.\d+|\d+\.) *($|[,}])", "A decimal point needs a digit on both sides, as in 0.5."),
        (@"[−–—]", "This is a typographic dash. Use the plain minus sign."),
        (@"\[[^\]]*[\dS\]] +[\dS\[]", "The items of a list are divided by commas, as in [11, 12]."),
        (@"\[[^\]]*\d *(-|\.\.) *\d", "A list has no ranges. Write every item, as in [11, 12, 13]."),
        (@", *,", "There are two commas in a row."),
        (@"{[^}]*= *[\w.]+ +[\w.-]+ *=", "The keys between { and } are divided by commas."),
        (@"^[^{]*= *[\w.]+,? +[\w.-]+ *=", "Each key needs a line of its own."),
        (@"^[^{\[]*= *[\w.]+ *, *$", "Leave out the comma at the end of the line."),
        (@"= *S *[^ ,}\]]", "Something follows the closing quote. For a quote inside a text, write \\\", or use 'single quotes' around it."),
        (@"[=\[,] *(?!(S|true|false|inf|nan) *($|[,\]}])|[\w.-]+ *=)([A-Za-z/.~]|\d+\.\d+\.)", "Text needs \"quotes\" around it."),
        // end table
    ];

    private static readonly Regex SoundText = new("""
        "(\\.|[^"\\])*"|'[^']*'|#.*
        """, RegexOptions.NonBacktracking);

    private static readonly Regex ShortEscape = new("""
        ^[^"'#]*"(\\.|[^"\\])*\\(x[^"]?|u[^"]{0,3}|U[^"]{0,7})"
        """, RegexOptions.NonBacktracking);

    /// <summary>The line that is at fault, counted from 1, and why. The parser may have noticed it only further down.</summary>
    public static (int Line, string Cause) Explain(string text, int line, string parserMessage)
    {
        string[] lines = text.Split('\n');
        if (parserMessage.Contains("already defined", StringComparison.Ordinal))
        {
            const string Advice = "Give each table and key once. Is the [name] of a table missing above this line?";
            return (line, $"{parserMessage.TrimEnd('.')}. {Advice}");
        }

        line = FindOpenQuote(lines, line) ?? FindBrokenEscape(lines, line) ?? line;
        if (FindOpenBracket(lines, line) is { } open)
        {
            return (open.Line, $"The {open.Bracket} on this line is not closed.");
        }

        return (line, CauseIn(lines.ElementAtOrDefault(line - 1) ?? "") ?? $"{parserMessage.TrimEnd('.')}.");
    }

    private static string Shortened(string line) => SoundText.Replace(line, found => found.Value[0] == '#' ? "" : "S").Trim();

    private static string? CauseIn(string line)
    {
        const int MaxLength = 300;
        if (Regex.IsMatch(line, """
            "[^"]*\\[^"\\]
            """, RegexOptions.NonBacktracking))
        {
            return "Between \"double quotes\", a backslash starts an escape. Use 'single quotes', or write it twice.";
        }

        string shortened = Shortened(line);
        shortened = shortened[..Math.Min(shortened.Length, MaxLength)];
        return Array.Find(Mistakes, mistake => Regex.IsMatch(shortened, mistake.Pattern)).Cause;
    }

    /// <summary>The parser reads on to the next quote. Where a text may span lines, there is no telling.</summary>
    private static int? FindOpenQuote(string[] lines, int errorLine)
    {
        bool maySpanLines = lines.Any(line => line.Contains("\"\"\"") || line.Contains("'''"));
        int index = Array.FindIndex(lines, line => Shortened(line).AsSpan().ContainsAny('"', '\''));
        return !maySpanLines && index >= 0 && index < errorLine ? index + 1 : null;
    }

    /// <summary>An escape with too few digits swallows the closing quote, and the parser reads on.</summary>
    private static int? FindBrokenEscape(string[] lines, int errorLine)
    {
        int index = Array.FindIndex(lines, line => ShortEscape.IsMatch(line));
        return index >= 0 && index < errorLine ? index + 1 : null;
    }

    /// <summary>A list or an inline table that is still open at the next key, the next table or the end of the file.</summary>
    private static (int Line, char Bracket)? FindOpenBracket(string[] lines, int errorLine)
    {
        Stack<(int Line, char Bracket)> open = [];
        foreach ((int index, string line) in lines.Select(Shortened).Index())
        {
            bool startsAnew = Regex.IsMatch(line, @"^([\w.-]+ *=|\[+[A-Za-z][\w.]*\]+$)", RegexOptions.NonBacktracking);
            bool isPastOpenOne = open.Count > 0 && startsAnew && index >= errorLine - 1;
            if (isPastOpenOne || (open.Count == 0 && index >= errorLine))
            {
                break;
            }

            if (open.Count == 0 && (!line.Contains('=') || line.Contains('"') || line.Contains('\'')))
            {
                continue;
            }

            foreach (char character in line)
            {
                if (character is '[' or '{')
                {
                    open.Push((index + 1, character));
                }
                else if (character is ']' or '}')
                {
                    open.TryPop(out _);
                }
            }
        }

        return open.TryPeek(out (int Line, char Bracket) innermost) ? innermost : null;
    }
}
