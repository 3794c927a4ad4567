using System.Collections.Concurrent;
using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Bci.CanOpen;
using Bci.Gateway.Wires;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests.Manual;

public class ManualTests
{
    /// <summary>Commands that are right, but that the simulated bank gives a reason to refuse.</summary>
    private static readonly Dictionary<string, string> Refusals = new()
    {
        ["bci wake"] = "Only packs with switches of their own fall asleep",
    };

    [Fact]
    public async Task Every_command_runs()
    {
        string[] lines =
        [
            .. Pages.ShellLines
                .Where(line => Regex.IsMatch(line, "^(sudo -u bci )?bci |^curl "))
                .Concat(Pages.InlineCommands.Where(line => !IsOnlyNamed(line)))
                .Concat(Pages.InlineCommands.Where(IsExampleInTable))
                .Distinct(),
        ];
        ConcurrentBag<string> failures = [];

        await Parallel.ForEachAsync(lines, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (line, _) =>
        {
            if (await Record.ExceptionAsync(() => RunAsync(line)) is { } failure)
            {
                failures.Add($"{line}: {failure.Message}");
            }
        });

        Assert.True(failures.IsEmpty, string.Join('\n', failures));
        Assert.InRange(lines.Length, 80, 500);
        Repository.Report($"{lines.Length} commands of the manual have run.");
    }

    [Fact]
    public void A_command_that_is_only_named_exists_with_its_options() =>
        Assert.All(Pages.InlineCommands.Where(IsOnlyNamed), line =>
        {
            Command command = Desk.CommandIn(line);
            Assert.Contains(command.Name, line.Split(' '));
            Assert.All(line.Split(' ').Where(word => word.StartsWith("--", StringComparison.Ordinal)), name =>
                Assert.Contains(command.Options, option => option.Name == name));
        });

    [Fact]
    public async Task Every_frame_for_cansend_is_answered()
    {
        using Served demo = await Served.StartAsync("demo");
        await using CanBus bus = await CanBus.OpenAsync($"{await demo.BusesAsync()}/can1");
        foreach (string line in Pages.ShellLines.Where(line => line.StartsWith("cansend", StringComparison.Ordinal)))
        {
            (await Child.RunAsync(Child.Bci, "wait", "--ready", "--url", demo.Url)).Succeeded();
            using var patience = new CancellationTokenSource(Eventually.Patience);
            ValueTask<CanFrame> answer = bus.ReadFramesAsync(patience.Token).FirstAsync(frame => frame.Id == 0x581);
            await bus.SendAsync(CanFrame.Parse(line.Split(' ')[2]));
            Assert.NotEqual(0x80, (await answer)[0]);
        }
    }

    /// <summary>Those that install or build need a machine of their own. PackageTests does their like.</summary>
    [Fact]
    public void Every_other_shell_line_installs_or_builds_and_names_files_that_are_shipped()
    {
        Assert.All(Pages.ShellLines, line =>
            Assert.Matches(@"^(bci|curl|cansend|dotnet|scripts/test|sudo (-u|apt|cp|systemctl|reboot))\b", line));
        string all = string.Concat(Pages.Paths.Select(File.ReadAllText));
        Assert.All(Regex.Matches(all, @"/usr/share/doc/bci/(examples/[^ `]+)"), found =>
            Assert.True(File.Exists(Repository.PathOf($"packaging/{found.Groups[1]}")), found.Value));
        Assert.All(Regex.Matches(all, @"bci_([\d.]+)_"), found => Assert.Equal(ProductInfo.Version, found.Groups[1].Value));
    }

    [Fact]
    public async Task Every_TOML_example_is_accepted()
    {
        using var folder = new TemporaryFolder();
        string acme = Pages.TomlWith("device_type = 0x0191");
        folder.Save("own.toml", acme[..acme.IndexOf("[defaults.protection]", StringComparison.Ordinal)]);
        using var key = ECDsa.Create();
        using X509Certificate2 authority = new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddYears(100));
        folder.Save("ca.pem", authority.ExportCertificatePem());
        foreach (string example in Pages.Blocks("toml"))
        {
            string[] command = example.Contains("[[step]]")
                ? ["test", folder.Save("scenario.toml", example)]
                : ["config", "check", folder.Save("bci.toml", ConfigurationFor(example, acme, folder))];
            Outcome outcome = await Child.RunAsync(Child.Bci, command);
            Assert.True(outcome.ExitCode == 0, $"{example}\n{outcome}");
        }
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading() =>
        Assert.All(Pages.Paths, page =>
            Assert.All(Regex.Matches(Pages.WithoutBlocks(page), @"\]\((?!https?:)([^)#]*)#?([^)]*)\)"), link =>
            {
                string file = link.Groups[1].Value;
                string target = file is "" ? page : Path.Combine(Path.GetDirectoryName(page), file);
                Assert.True(File.Exists(target), link.Value);
                Assert.True(link.Groups[2].Value is "" || AnchorsIn(target).Contains(link.Groups[2].Value), link.Value);
            }));

    private static async Task RunAsync(string line)
    {
        using var desk = new Desk();
        Outcome outcome = await desk.RunAsync(line);
        bool isRefused = Refusals.TryGetValue(line, out string refusal);
        Assert.True(isRefused ? outcome.Error.Contains(refusal) : outcome.ExitCode == 0, $"{outcome}");
    }

    private static IEnumerable<string> AnchorsIn(string page) =>
        Regex
            .Matches(Pages.WithoutBlocks(page), "(?m)^#+ (.*)$")
            .Select(heading => Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-'));

    /// <summary>As in "see `bci replay`": it has no value, and so may be short of a whole command.</summary>
    private static bool IsOnlyNamed(string line) =>
        line.Split(' ').SkipWhile(word => word != Desk.CommandIn(line).Name).Skip(1).All(word => word.StartsWith('-'));

    private static bool IsExampleInTable(string line) =>
        File.ReadAllText(Repository.PathOf("docs/commands.md")).Contains($"| `{line}` |");

    /// <summary>An example is mostly a part of a configuration or of a profile, and gets the rest from here.</summary>
    private static string ConfigurationFor(string example, string acme, TemporaryFolder folder)
    {
        string firstTable = Regex.Match(example, @"(?m)^\[+(\w+)").Groups[1].Value;
        bool isWholeProfile = example.Contains("[objects]");
        if (isWholeProfile || firstTable is "flags" or "sync" or "limits")
        {
            string withoutLimits = Regex.Replace(acme, @"(?s)\[limits\].*?\n\n", "");
            string withoutAlarms = Regex.Replace(acme, @"(?m)^(alarms|\[alarms\]|names|undervoltage_bits)( .*)?$", "");
            string withVendor = withoutLimits.Replace("[identity]", "[identity]\nvendor_id = 7");
            string rest = firstTable == "flags" ? withoutAlarms : withVendor;
            folder.Save("example.toml", isWholeProfile ? example : $"{rest}\n{example}");
            string bus = example.Contains("modbus-rtu") ? "serial:/dev/ttyUSB0" : "can0";
            return $"bank.profile = 'example.toml'\nmaster.bus = '{bus}'\nio.main_high = 'gpio:GPIO17'";
        }

        string master = example.Contains("master") ? "" : "[master]\nbus = 'can0'";
        string lines = example.Contains("main_high") ? "" : "[io]\nmain_high = 'gpio:GPIO17'";
        return $"{example}\n{master}\n{lines}";
    }
}
