namespace Bci.Tests.Architecture;

public class LineLengthTests
{
    private const int MaxLength = 130;
    private const string TableStart = "// begin " + "table";
    private const string TableEnd = "// end " + "table";

    [Theory]
    [InlineData("src")]
    [InlineData("tests")]
    [InlineData("benchmarks")]
    [InlineData("web/src")]
    [InlineData("scripts")]
    public void Lines_are_short_outside_declared_tables(string folder)
    {
        // What a release has stored is no source.
        string[] files =
        [
            .. SourceFiles
                .In(folder, ".cs", ".ts", ".tsx", ".js", ".mjs", ".css", ".py", ".sh", "")
                .Where(path => !path.Contains("/state/")),
        ];

        Assert.NotEmpty(files);
        Assert.Empty(
            files.SelectMany(path => LongLines(File.ReadLines(path)).Select(line => $"{SourceFiles.NameOf(path)}:{line}")));
    }

    [Fact]
    public void Only_a_table_that_is_closed_again_is_exempt()
    {
        string fits = new('x', MaxLength);
        string tooLong = fits + "x";

        Assert.Equal([2, 6], LongLines([fits, tooLong, TableStart, tooLong, TableEnd, tooLong]));
        Assert.Equal([2], LongLines([TableStart, tooLong]));
    }

    private static List<int> LongLines(IEnumerable<string> lines)
    {
        List<int> found = [];
        int? foundBeforeTable = null;
        foreach ((int index, string line) in lines.Index())
        {
            if (line.Trim() == TableStart)
            {
                foundBeforeTable = found.Count;
            }
            else if (line.Trim() == TableEnd && foundBeforeTable is { } count)
            {
                found = found[..count];
                foundBeforeTable = null;
            }
            else if (line.Length > MaxLength)
            {
                found.Add(index + 1);
            }
        }

        return found;
    }
}
