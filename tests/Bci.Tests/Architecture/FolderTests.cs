using System.Text.RegularExpressions;
using Bci.Testing;

namespace Bci.Tests.Architecture;

public partial class FolderTests
{
    public static TheoryData<string> Projects => [.. FolderGraph.Projects];

    [Theory(Explicit = true)]
    [MemberData(nameof(Projects))]
    public void Folders_depend_on_each_other_one_way(string project)
    {
        var graph = FolderGraph.Of(project);

        Assert.NotEmpty(graph.DirectArrows);
        Assert.Empty(graph.Cycles);
    }

    [Fact(Explicit = true)]
    public void That_check_finds_a_cycle_that_has_no_using_line()
    {
        var graph = FolderGraph.Of(
            "Sample",
            [
                ("A/One.cs", "namespace P.A; class One { public const int N = B.Two.N; }"),
                ("B/Two.cs", "namespace P.B; class Two { public const int N = 1; C.Three three; }"),
                ("C/Three.cs", "namespace P.C; class Three { int n = A.One.N; }"),
                ("D/Four.cs", "namespace P.D; class Four : A.One;"),
            ]);

        Assert.Equal(["A uses B", "B uses C", "C uses A"], graph.Cycles);
    }

    [Fact]
    public void Each_folder_is_a_namespace_except_for_the_librarys_public_types() =>
        Assert.All(SourceFiles.In("src", ".cs").Where(path => Path.GetFileName(path) != "Program.cs"), path =>
        {
            string text = File.ReadAllText(path);
            string folder = Path.GetRelativePath(Repository.PathOf("src"), Path.GetDirectoryName(path));
            string expected = text.Contains("\npublic ", StringComparison.Ordinal) ? "Bci.CanOpen" : folder.Replace('/', '.');
            Assert.Equal(expected, NamespaceLine().Match(text).Groups[1].Value);
        });

    [Theory]
    [InlineData("PolledCanOpen", "PolledCanOpen|Polled(Protocol|Bus|Driver)")]
    [InlineData("BroadcastPdo", "Broadcast(Pdo|Protocol|Bus|Driver)")]
    [InlineData("Seplos", "Seplos")]
    [InlineData("Pace", "Pace(Protocol|Codec|Driver)")]
    [InlineData("JkPb", @"\bJk")]
    [InlineData("Jbd", "Jbd")]
    [InlineData("PylontechRs485", "Pylontech(Rs485|Protocol|Codec|Driver)")]
    [InlineData("ModbusRtu", @"\bRtu(Protocol|Codec|Driver)")]
    public void Outside_its_folder_and_its_simulated_battery_only_the_registry_names_a_protocol(string folder, string names)
    {
        IEnumerable<string> mentions =
            from path in SourceFiles.In("src", ".cs", ".csproj").Concat(SourceFiles.In("web/src", ".ts", ".tsx"))
            where !path.Contains($"/Protocols/{folder}/")
            where !Path.GetFileName(path).StartsWith($"Simulated{folder}", StringComparison.Ordinal)
            from line in File.ReadLines(path)
            where Regex.IsMatch(line, names, RegexOptions.IgnoreCase)
            select SourceFiles.NameOf(path);

        Assert.Equal(["src/Bci.Gateway/Setup/ProtocolRegistry.cs"], mentions.Distinct());
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();
}
