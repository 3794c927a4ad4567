using Bci.Gateway.Profiles;
using Bci.Host.Configuration;
using Bci.Host.Daemon;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Platform;
using Bci.Host.Storage;
using Bci.Testing;
using Bci.Tests.Host;

namespace Bci.Tests.Promises;

/// <summary>
/// What a release has offered or stored works in every later one. Nothing in the folder of a release is ever changed.
/// </summary>
[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class PromiseTests
{
    private static readonly string Folder = Repository.PathOf("tests/Bci.Tests/Promises");

    [Fact]
    public void Every_promise_holds_and_all_that_is_offered_is_promised()
    {
        string path = Path.Combine(Folder, "promises.txt");
        string[] offered = [.. Surface.Facts];

        // scripts/generate only ever adds.
        File.AppendAllLines(
            path,
            Environment.GetEnvironmentVariable("BCI_UPDATE") == "1" ? [.. offered.Except(File.ReadLines(path))] : []);
        IEnumerable<string> standing = File.ReadLines(path).Except(File.ReadLines(Path.Combine(Folder, "corrections.txt")));
        Assert.Equal("", string.Join('\n', standing.Except(offered).Select(fact => $"Broken: {fact}")));
        Assert.Equal(
            "",
            string.Join('\n', offered.Except(File.ReadLines(path)).Select(fact => $"New, so run scripts/generate: {fact}")));
    }

    [Fact]
    public Task The_state_and_the_back_up_of_0_1_0_open_whole() =>
        OpenReleaseAsync("0.1.0", async (daemon, folder) =>
        {
            StatusReport status = await daemon.Bank.StatusAsync();
            Assert.Equal(
                ("contactor_welded", "11 12", "disabled"),
                (
                    status.Alarms.Single(alarm => alarm.Code != "battery_missing").Code,
                    string.Join(' ', status.Batteries.Select(battery => battery.Node)),
                    status.Heater.Control));
            Assert.Equal(
                (1, 1, true, false),
                (
                    status.Counters.Trips,
                    status.Counters.MainHighCloses,
                    status.Counters.DischargedAh > 0,
                    status.Warnings.Any(warning => warning.Code == "storage_fault")));
            Assert.Matches(@"precharge.duration_s +4\.5 +s +stored", await RunAsync(daemon, "settings", "precharge"));
            Assert.Matches(
                @"alarm_raised +battery_alarm +controller +Battery 12 reports an alarm",
                await RunAsync(daemon, "events", "--after", "0"));

            // The latched alarm soon adds a recording of its own.
            FileInfo recording = daemon.Bank.Recorder.Recordings.Single(file => file.Name == "000002-battery_alarm.log");
            Assert.Contains("08C#00FF", (await Cli.RunAsync("decode", recording.FullName)).Output);
            Assert.Contains(
                "Changed: charge.ramp_ma_per_s.",
                await RunAsync(daemon, "settings", "restore", $"{folder.Path}/backup.toml"));
            using var database = new Database($"{folder.Path}/state", isReadOnly: true);
            Assert.Contains(database.ReadHistory(TimeSpan.FromDays(1)), point =>
                point is { VoltageV: 26.586, SocPercent: 79, DischargeLimitA: 200 });
        });

    [Fact]
    public Task The_state_and_the_back_up_of_0_2_0_open_whole() =>
        OpenReleaseAsync("0.2.0", async (daemon, folder) =>
        {
            StatusReport status = await daemon.Bank.StatusAsync();
            Assert.Contains(status.Alarms, alarm => alarm.Code == "contactor_welded");
            Assert.DoesNotContain(status.Warnings, warning => warning.Code == "storage_fault");
            Assert.Equal(("Größe", "disabled", 1), (status.Bank.Name, status.Heater.Control, status.Counters.MainHighCloses));
            Assert.Equal([(11, null), (12, "Port, aft")], status.Batteries.Select(battery => (battery.Node, battery.Label)));
            Assert.Matches(@"precharge.duration_s +3\.5 +s +stored", await RunAsync(daemon, "settings", "precharge"));
            Assert.Contains("contactor_welded", await RunAsync(daemon, "events", "--kind", "alarm_raised"));
            Assert.Contains("2026-12-25", await RunAsync(daemon, "history", "days", "--days", "7300"));
            Assert.Contains(
                "Changed: charge.ramp_ma_per_s.",
                await RunAsync(daemon, "settings", "restore", $"{folder.Path}/backup.toml"));
        });

    [Fact]
    public async Task A_recording_of_0_2_0_replays_to_its_alarm()
    {
        Outcome outcome = await Cli.RunAsync("replay", $"{Folder}/0.2.0/state/recordings/000002-contactor_welded.log", "--json");

        Assert.Contains(outcome.Succeeded().Json["events"].AsArray(), happened => $"{happened["code"]}" == "contactor_welded");
    }

    [Fact]
    public async Task Scenarios_of_0_2_0_pass() => (await Cli.RunAsync("test", $"{Folder}/0.2.0/scenarios")).Succeeded();

    [Fact]
    public void A_configuration_of_0_2_0_with_groups_loads() =>
        Assert.Equal(
            ["pace", "pylontech-can", "jbd"],
            ConfigurationReader.Load($"{Folder}/0.2.0/groups.toml").Installation.Groups.Select(group => group.Bus.Profile.Name));

    [Theory]
    [InlineData("0.1.0", 5)]
    [InlineData("0.2.0", 16)]
    public void A_users_copy_of_each_profile_of_a_release_loads(string version, int count)
    {
        string[] paths = Directory.GetFiles($"{Folder}/{version}/profiles");

        Assert.Equal(count, paths.Length);
        Assert.All(paths, path => Assert.True(ConfigurationReader.LoadProfile(path, Folder).Has(Quantity.Voltage)));
    }

    [Fact]
    public void The_keys_of_a_configuration_of_0_1_0_mean_what_they_did()
    {
        DaemonConfiguration configuration = ConfigurationReader.Load($"{Folder}/0.1.0/every-key.toml");
        Dictionary<string, string> described = configuration.Describe();

        Assert.All(File.ReadLines($"{Folder}/0.1.0/every-key.txt").Select(line => line.Split(" = ")), row =>
            Assert.Equal(row[1], described[row[0]]));
        Assert.Equal(
            "bank secret boat/bank ha False 2 True view-view-view-view",
            $"{configuration.Mqtt.Username} {configuration.Mqtt.Password} {configuration.Mqtt.Topic} "
                + $"{configuration.Mqtt.DiscoveryPrefix} {configuration.Mqtt.Discovers} "
                + $"{configuration.Installation.ModuleOptions.Chargers} "
                + $"{configuration.Installation.ModuleOptions.HasNegativeDischargeLimit} {configuration.Http.ViewToken}");
    }

    /// <summary>Runs a daemon on a copy of that release's files.</summary>
    private static async Task OpenReleaseAsync(string version, Func<DaemonHost, TemporaryFolder, Task> check)
    {
        using var folder = new TemporaryFolder();
        CopyRelease(version, folder);
        var started = new TaskCompletionSource<DaemonHost>();
        using var stop = new CancellationTokenSource();
        Task running = RunningDaemon.RunAsync($"{folder.Path}/bci.toml", simulation: null, started.SetResult, stop.Token);
        await await Task.WhenAny(started.Task, running);
        try
        {
            await check(await started.Task, folder);
        }
        finally
        {
            await stop.CancelAsync();
            await running;
        }
    }

    private static async Task<string> RunAsync(DaemonHost daemon, params string[] arguments) =>
        (await Cli.RunAsync([.. arguments, "--url", $"{daemon.Url}"])).Succeeded().Output;

    private static void CopyRelease(string version, TemporaryFolder to)
    {
        foreach (string file in Directory.GetFiles($"{Folder}/{version}", "*", SearchOption.AllDirectories))
        {
            var copy = new FileInfo(Path.Combine(to.Path, Path.GetRelativePath($"{Folder}/{version}", file)));
            copy.Directory.Create();
            File.Copy(file, copy.FullName);
        }
    }
}
