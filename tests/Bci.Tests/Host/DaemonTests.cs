using System.Text.Json.Nodes;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Testing;

namespace Bci.Tests.Host;

/// <summary>These run on the real clock, so they have the machine to themselves.</summary>
[CollectionDefinition(nameof(DaemonTests), DisableParallelization = true)]
[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class DaemonTests
{
    [Fact]
    public async Task An_alarm_opens_the_files_refuses_On_and_leaves_events_and_a_recording()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();
        Assert.StartsWith("11", bci.Contactors);
        Assert.Matches(@"State +on\.[\s\S]*\n +11 +1 +(PDO|SDO) +13\.\d\d", (await bci.RunAsync("status")).Output);

        (await bci.SdoAsync("write --node 11 0x5FF0:1 64")).Succeeded();
        await Eventually.TrueAsync(() => bci.Contactors == "000");
        (int status, JsonNode refusal) = await bci.SendAsync("POST", "commands", """{"command": "on"}""");
        Assert.Equal((409, "alarm", 11), (status, (string)refusal["reason"], (int)refusal["node"]));
        Assert.StartsWith("Refused: Battery 11 reports an alarm (bit 6: perhaps too hot", (await bci.RunAsync("on")).Error);

        JsonArray events = (await bci.RunAsync("events --json --limit 4")).Json.AsArray();
        Assert.Equal(
            ["alarm_raised controller", "state_changed controller", "command_refused http", "command_refused http"],
            events.Select(logged => $"{logged["kind"]} {logged["source"]}"));
        (await bci.SdoAsync($"write --node 1 0x3400:2 {events[0]["sequence"]}")).Succeeded();
        Assert.Equal($"{events[0]["message"]}\n", (await bci.SdoAsync("read --node 1 0x3400:8")).Output);

        await Eventually.GetAsync(() => bci.SendAsync("GET", "recordings"), answer => answer.Body.AsArray().Count == 1);
        Assert.Contains(
            "emcy       11  0xFF00",
            (await Cli.RunAsync("decode", Path.Combine(bci.Folder.Path, "state/recordings/000001-battery_alarm.log"))).Output);
    }

    [Fact]
    public async Task An_exception_in_a_step_opens_the_contactors_and_ends_the_daemon()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();
        await bci.Daemon.Bank.Control.AskAsync(
            (controller, _) => controller.Supervisor.Accepted = _ => throw new InvalidOperationException("A fault in a step."));
        _ = bci.Daemon.Bank.Control.AskAsync((controller, now) => controller.Execute(Command.On, Source.Http, now));

        Assert.Equal("A fault in a step.", (await Assert.ThrowsAsync<InvalidOperationException>(() => bci.Running)).Message);
        Assert.Equal("000", bci.Contactors);
    }

    [Fact(Explicit = true)]
    public async Task A_second_daemon_leaves_the_contactors_of_the_first_alone()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();
        string other = bci.Folder.Save("other.toml", File.ReadAllText(bci.ConfigurationPath).Replace("\"state\"", "\"other\""));

        Assert.StartsWith("Another bci is running on", (await Cli.RunAsync("run", "--config", bci.ConfigurationPath)).Error);
        Assert.StartsWith("Another bci is switching", (await Cli.RunAsync("run", "--config", other)).Error);
        Assert.StartsWith("11", bci.Contactors);
    }

    [Fact]
    public async Task A_contactors_file_that_vanishes_is_an_alarm()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();
        File.Delete(Path.Combine(bci.Folder.Path, "precharge"));

        JsonNode status = await bci.UntilAsync(status => (string)status["state"] == "alarm");
        Assert.StartsWith("Line io.precharge does not work.", (string)status["alarms"][0]["message"]);
    }

    [Fact]
    public async Task A_bus_that_is_absent_is_retried_and_the_status_says_so_with_nulls()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync(hasBus: false);
        JsonNode status = await bci.UntilAsync(status => status["warnings"].AsArray().Count > 0);
        Assert.Matches(
            "^The master bus is not working. Cannot open .*adapter: No such file",
            (string)status["warnings"][0]["message"]);
        Assert.Equal("""{"main_high":false,"main_low":false,"precharge":false}""", status["contactors"].ToJsonString());
        Assert.StartsWith(
            """{"voltage_v":null,"current_a":null,"soc_percent":null,"temperature_min_c":null,"temperature_max_c":null,"""
                + "\"charge_limit_a\":0,\"discharge_limit_a\":0,",
            status["bank"].ToJsonString());
        Assert.StartsWith(
            """{"node":11,"present":false,"voltage_v":null,"current_a":null,"soc_percent":null,""",
            status["batteries"][0].ToJsonString());

        using var adapter = new NullModem(Path.Combine(bci.Folder.Path, "adapter"), Path.Combine(bci.Folder.Path, "other end"));
        await bci.UntilAsync(status => (string)status["buses"][0]["state"] == "up");
    }

    [Fact(Explicit = true)]
    public async Task Settings_change_whole_or_not_at_all_on_every_interface()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("precharge.timeout_s = 20");
        Assert.Matches(
            @"duration_s +3 +s +default\n.*\n.*timeout_s +20 +s +file",
            (await bci.RunAsync("settings precharge")).Output);
        Assert.Equal(
            new Outcome(2, "", "precharge.duration_s must be a number from 3 to 55 s, not 1.\n"),
            await bci.RunAsync("settings set precharge.timeout_s=30 precharge.duration_s=1"));
        Assert.Contains(
            "but 1 batteries are listed",
            (await bci.RunAsync("settings set precharge.timeout_s=30 bank.series=2")).Error);
        Assert.Equal("20000\n", (await bci.SdoAsync("read --node 1 0x3202:3")).Output);

        (await bci.SdoAsync("write --node 1 0x3202:3 25000")).Succeeded();
        (await bci.SdoAsync("write --node 1 0x1010:1 save")).Succeeded();
        Assert.Matches(@"timeout_s +25 +s +stored", (await bci.RunAsync("settings precharge")).Output);
        Assert.Matches(
            @"setting_changed +precharge.timeout_s +master_bus +precharge.timeout_s changed from 20 to 25",
            (await bci.RunAsync("events")).Output);
        Assert.Matches(@"timeout_s +20 +s +file", (await bci.RunAsync("settings unset precharge.timeout_s")).Output);

        await bci.ConnectAsync();
        Assert.Equal(409, (await bci.SendAsync("PATCH", "settings", """{"bank.power": "bank"}""")).Status);
    }

    [Fact]
    public async Task The_heaters_are_controlled_on_every_interface()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("heater.endpoint_c = 25");
        await Eventually.GetAsync(
            () => bci.RunAsync("heater on"),
            outcome => outcome.Output == "The heaters are on, in a manual run.\n");
        await Eventually.TrueAsync(() => File.ReadAllText(Path.Combine(bci.Folder.Path, "heater")).Trim() == "1");

        (await bci.SdoAsync("write --node 1 0x3102:1 2")).Succeeded();
        Assert.Equal(
            """{"on":false,"control":"disabled","strategy":"manual","available":true}""",
            (await bci.RunAsync("heater --json")).Output.Trim());
        Assert.Equal(400, (await bci.SendAsync("POST", "heater", """{"control": "warm"}""")).Status);
    }

    [Fact]
    public async Task Other_sites_and_bad_requests_are_refused_and_change_nothing()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        const string Off = """{"command": "off"}""";

        Assert.Equal(
            [403, 403, 403, 400, 400, 400, 413, 405, 404, 404],
            (
                await Task.WhenAll(
                    bci.SendAsync("POST", "commands", Off, ("Origin", "http://example.com")),
                    bci.SendAsync("POST", "commands", Off, ("Origin", "null")),
                    bci.SendAsync("GET", "status", null, ("Host", "example.com")),
                    bci.SendAsync("POST", "commands", """{"command": "explode"}"""),
                    bci.SendAsync("POST", "commands", "off"),
                    bci.SendAsync("GET", "events?limit=0"),
                    bci.SendAsync("POST", "commands", Off + new string(' ', 70_000), ("Expect", "100-continue")),
                    bci.SendAsync("GET", "commands"),
                    bci.SendAsync("GET", "nothing"),
                    bci.SendAsync("GET", "recordings/..%2Fbci.db"))
            ).Select(answer => answer.Status));
        Assert.DoesNotContain("command_", (await bci.RunAsync("events")).Output);
        Assert.Equal(
            200,
            (await bci.SendAsync("POST", "commands", Off, ("Origin", bci.Daemon.Url.GetLeftPart(UriPartial.Authority)))).Status);
        Assert.Equal(200, (await bci.SendAsync("GET", "history?seconds=60")).Status);
    }

    [Fact]
    public async Task One_token_views_and_the_other_controls()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync(
            "http.view_token = 'view-0123456789ab'\nhttp.control_token = 'control-0123456789'");
        string[] commands =
        [
            "status",
            "status --token wrong",
            "status --token view-0123456789ab",
            "off --token view-0123456789ab",
            "off --token control-0123456789",
        ];

        Assert.Equal([1, 1, 0, 1, 0], (await Task.WhenAll(commands.Select(bci.RunAsync))).Select(outcome => outcome.ExitCode));
    }
}
