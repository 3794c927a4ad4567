using System.Text.Json.Nodes;
using Bci.Testing;

namespace Bci.Tests.Host;

/// <summary>What a script does, line after line and without a pause.</summary>
[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class ScriptTests
{
    [Fact(Explicit = true)]
    public async Task A_script_waits_switches_changes_the_layout_and_scans()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        Assert.Equal("The bank is ready.", (await bci.RunAsync("wait --ready")).Succeeded().Output.Trim());
        (await bci.RunAsync("on --wait")).Succeeded();
        Assert.Equal("110", bci.Contactors);
        Assert.Matches(@"DC bus +1\d\.\d\d V", (await bci.RunAsync("status")).Output);
        Assert.Contains("Give OFF first", (await bci.RunAsync("settings set bank.power=bank")).Error);

        Outcome late = await bci.RunAsync("wait --state off --timeout 0.2 --json");
        Assert.Equal((1, "other_state"), (late.ExitCode, (string)late.Json["reason"]));
        Assert.StartsWith("The bank is not off after 0.2 s. Its state is on.", late.Error);

        // With stop, the contactors are closed for two more seconds.
        (await bci.RunAsync("stop")).Succeeded();
        (await bci.RunAsync("settings set bank.power=bank")).Succeeded();
        (await bci.RunAsync("wait --ready")).Succeeded();
        (await bci.RunAsync("precharge --wait")).Succeeded();
        (await bci.RunAsync("off")).Succeeded();
        Assert.StartsWith("Found 1 battery: 11.", (await bci.RunAsync("scan")).Succeeded().Output);
        Assert.Equal((2, 2), ((await bci.RunAsync("wait")).ExitCode, (await bci.RunAsync("off --timeout 5")).ExitCode));
    }

    [Fact(Explicit = true)]
    public async Task A_welded_bank_is_never_reported_as_open()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("io.main_high_feedback = 'file:main_high_feedback'");
        (await bci.RunAsync("wait --ready")).Succeeded();
        (await bci.RunAsync("on --wait")).Succeeded();
        await bci.SendAsync("PATCH", "simulation", """{"main_high": "welded"}""");

        foreach (string command in (string[])["off", "reset"])
        {
            Outcome outcome = await bci.RunAsync($"{command} --wait --json");
            Assert.Equal((1, "contactor_welded"), (outcome.ExitCode, (string)outcome.Json["reason"]));
        }

        Outcome waited = await bci.RunAsync("wait --state off --json");
        Assert.Equal((1, "contactor_welded"), (waited.ExitCode, (string)waited.Json["reason"]));
        Assert.True((bool)(await bci.RunAsync("status --json")).Json["may_be_stuck"]);
        Assert.Contains("but one did not, and MAY STILL BE CLOSED", (await bci.RunAsync("status")).Output);
    }

    [Fact(Explicit = true)]
    public async Task A_close_that_fails_ends_the_wait_with_its_alarm_whose_recording_and_history_can_be_had()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("precharge.timeout_s = 1");
        await bci.SendAsync("PATCH", "simulation", """{"bus_shorted": true}""");
        (await bci.RunAsync("wait --ready")).Succeeded();

        Outcome failed = await bci.RunAsync("on --wait --json");
        Assert.Equal((1, "precharge_failed"), (failed.ExitCode, (string)failed.Json["reason"]));

        string path = $"{bci.Folder.Path}/trip.log";
        await Eventually.GetAsync(() => bci.RunAsync($"recordings get last {path}"), outcome => outcome.ExitCode == 0);
        Assert.Contains("precharge_failed", (await Cli.RunAsync("replay", path)).Output);
        Assert.Contains("exists already", (await bci.RunAsync($"recordings get last {path}")).Error);
        Assert.Equal("000001-precharge_failed.log", (string)(await bci.SendAsync("GET", "trips")).Body[0]["recording"]);

        JsonNode days = await Eventually.GetAsync(
            async () => (await bci.RunAsync("history days --json")).Json,
            all => all.AsArray().Count > 0);
        Assert.Equal(1, (int)days[0]["trips"]);
        Assert.Matches(@":\d\d +13\.\d\d +0\.0 +0 +(79|80) ", (await bci.RunAsync("history")).Output);
        Assert.Matches(@":\d\d +13\.\d\d +13\.\d\d", (await bci.RunAsync("history --battery 11")).Output);
    }

    [Fact]
    public async Task A_wait_for_a_daemon_that_is_not_there_ends_with_that_reason()
    {
        Uri url;
        await using (RunningDaemon bci = await RunningDaemon.StartAsync())
        {
            url = bci.Daemon.Url;
        }

        Outcome outcome = await Cli.RunAsync("wait", "--ready", "--timeout", "0.3", "--url", $"{url}");

        Assert.Equal(1, outcome.ExitCode);
        Assert.StartsWith("The bank is not ready after 0.3 s. No controller answers", outcome.Error);
    }
}
