using Bci.Gateway.Toml;

namespace Bci.Tests.Host;

public class TomlMistakeTests
{
    [Theory]
    [InlineData("bus = can0", "Text needs \"quotes\"")]
    [InlineData("listen = 127.0.0.1:502", "Text needs \"quotes\"")]
    [InlineData("dir = /var/lib/bci", "Text needs \"quotes\"")]
    [InlineData("line = { at = gpio:5 }", "Text needs \"quotes\"")]
    [InlineData("bus = “can0”", "typographic quotes")]
    [InlineData("bus = \"can0", "A quote is not closed")]
    [InlineData("bus = 'can0\"", "A quote is not closed")]
    [InlineData("dir = \"C:\\Users\\me\"", "a backslash starts an escape")]
    [InlineData("dir = \"C:\\boat\\x\"", "a backslash starts an escape")]
    [InlineData("name = \"the \"big\" one\"", "Something follows the closing quote")]
    [InlineData("duration_s = 3,5", "decimals with a point")]
    [InlineData("duration_s = 3 s", "Leave out the unit")]
    [InlineData("level_percent = 20%", "Leave out the unit")]
    [InlineData("delta_v = .5", "a digit on both sides")]
    [InlineData("alarm_c = −5", "typographic dash")]
    [InlineData("node_id = 07", "does not start with 0")]
    [InlineData("auto_on = True", "true or false, in small letters")]
    [InlineData("auto_on = yes", "true or false, in small letters")]
    [InlineData("series: 4", "not by a colon")]
    [InlineData("series 4", "The = is missing")]
    [InlineData("series =", "The value is missing")]
    [InlineData("series == 4", "a single =")]
    [InlineData("= 4", "The key before = is missing")]
    [InlineData("auto on = true", "A key has no spaces")]
    [InlineData("series = 4 parallel = 2", "a line of its own")]
    [InlineData("series = 4,", "Leave out the comma")]
    [InlineData("series = 4;", "A comment starts with #")]
    [InlineData("// the bank", "A comment starts with #")]
    [InlineData("series = 4 // in a row", "A comment starts with #")]
    [InlineData("[bank", "The table's name is not closed")]
    [InlineData("[[group]", "The table's name is not closed")]
    [InlineData("[soc switch off]", "A table's name has no spaces")]
    [InlineData("[bank] series = 4", "stands alone on its line")]
    [InlineData("batteries = [11 12]", "divided by commas")]
    [InlineData("batteries = [11-14]", "no ranges")]
    [InlineData("batteries = [11,, 12]", "two commas")]
    [InlineData("batteries = 11, 12, 13", "A list needs brackets")]
    [InlineData("batteries = [11, 12", "The [ on this line is not closed")]
    [InlineData("batteries = [11,\n  12,\n", "The [ on this line is not closed")]
    [InlineData("line = { at = \"x\"", "The { on this line is not closed")]
    [InlineData("line = { at = \"x\" active = \"low\" }", "divided by commas")]
    [InlineData("first = 2", "Give each table and key once")]
    public void A_mistake_is_named_on_its_own_line(string line, string cause)
    {
        string text = $"first = [1,\n  2]  # it's \"fine [\n{line}\nlast = \"x\"\n";

        string[] message = Assert.Throws<ConfigurationException>(() => new TomlReader(text, "f")).Message.Split('\n');

        Assert.True(
            message[0].StartsWith("f:3:", StringComparison.Ordinal) && message[1].Contains(cause),
            string.Join('\n', message));
    }
}
