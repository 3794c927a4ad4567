using System.Text.RegularExpressions;
using Bci.Gateway.Serving;
using Bci.Testing;

namespace Bci.Tests.Docs;

/// <summary>Run by scripts/generate, these tests rewrite the files that are out of date.</summary>
public partial class GeneratedFilesTests
{
    [Fact]
    public void The_controllers_EDS_is_current_and_has_no_oddity()
    {
        Expect("eds/bci.eds", ControllerEds.File.Text);
        Assert.Empty(ControllerEds.File.Warnings);
    }

    [Fact(Explicit = true)]
    public void The_generated_parts_of_the_docs_are_current()
    {
        List<string> used = [];
        foreach (string path in Directory.GetFiles(Repository.PathOf("docs"), "*.md"))
        {
            Expect(path, GeneratedPart().Replace(File.ReadAllText(path), part =>
            {
                used.Add(part.Groups["name"].Value);
                return $"<!-- generated: {used[^1]} -->\n{ReferencePages.Parts[used[^1]]()}\n<!-- end -->";
            }));
        }

        Assert.Equal(ReferencePages.Parts.Keys.Order(), used.Order());
    }

    [Fact]
    public void The_plot_of_the_charge_loop_is_current() => Expect("docs/step-response.svg", StepResponsePlot.Draw());

    [Fact]
    public void Every_test_that_the_safety_page_names_exists()
    {
        string sources = string.Concat(
            Directory.GetFiles(Repository.PathOf("tests"), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText));
        string[] named =
        [
            .. NamedTest()
                .Matches(File.ReadAllText(Repository.PathOf("docs/safety.md")))
                .Select(match => match.Groups[1].Value),
        ];

        Assert.True(named.Length > 20);
        Assert.All(named, name => Assert.Contains($" {name}", sources));
    }

    internal static void Expect(string path, string text)
    {
        path = Repository.PathOf(path);
        if (Environment.GetEnvironmentVariable("BCI_UPDATE") == "1")
        {
            File.WriteAllText(path, text);
        }

        Assert.True(File.ReadAllText(path) == text, $"{path} is out of date. Run scripts/generate.");
    }

    [GeneratedRegex(@"<!-- generated: (?<name>[a-z ]+) -->\n.*?<!-- end -->", RegexOptions.Singleline)]
    private static partial Regex GeneratedPart();

    [GeneratedRegex(@"`([A-Z][A-Za-z]*_\w+)`")]
    private static partial Regex NamedTest();
}
