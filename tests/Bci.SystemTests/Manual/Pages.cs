using System.Text.RegularExpressions;
using Bci.Testing;

namespace Bci.SystemTests.Manual;

/// <summary>What the README, the changelog and the docs hold.</summary>
internal static class Pages
{
    public static string[] Paths { get; } =
    [
        Repository.PathOf("README.md"),
        Repository.PathOf("CHANGELOG.md"),
        .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Order(),
    ];

    /// <summary>Without their comments.</summary>
    public static IEnumerable<string> ShellLines =>
        Blocks("sh")
            .SelectMany(block => block.Split('\n'))
            .Select(line => Regex.Replace(line, @"(^|\s+)# .*", ""))
            .Where(line => line.Length > 0);

    /// <summary>Those in running text and in tables.</summary>
    public static IEnumerable<string> InlineCommands =>
        from path in Paths
        from found in Regex.Matches(WithoutBlocks(path), "`((?:sudo -u bci )?bci [^`]*)`")
        select found.Groups[1].Value;

    public static IEnumerable<string> Blocks(string language) =>
        from path in Paths
        from found in Regex.Matches(File.ReadAllText(path), $"```{language}\n(.*?)```", RegexOptions.Singleline)
        select found.Groups[1].Value;

    public static string TomlWith(string text) => Blocks("toml").First(block => block.Contains(text));

    public static string WithoutBlocks(string path) =>
        Regex.Replace(File.ReadAllText(path), "```.*?```", "", RegexOptions.Singleline);
}
