using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Bci.Host.Storage;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class ProcessTests
{
    private const int Kill = 9;

    [Fact]
    public async Task The_demo_comes_to_on_by_itself()
    {
        using var demo = new Child(Child.Bci, "demo", "--http", "127.0.0.1:0", "--listen", "127.0.0.1:0");
        string url = (await demo.ReadUntilAsync("bci status")).Split(' ')[^1];
        await demo.ReadUntilAsync("state_changed on");

        Assert.Matches(
            @"\nState +on\.[\s\S]*4S2P, 5\d\.\d\d V[\s\S]*\n +24 +2 ",
            (await Child.RunAsync(Child.Bci, "status", "--url", url)).Output);
        demo.Signal(2);
        Assert.Equal(0, (await demo.EndAsync()).ExitCode);
    }

    [Theory]
    [InlineData(15)] // SIGTERM
    [InlineData(2)] // SIGINT
    [InlineData(3)] // SIGQUIT
    public async Task A_signal_leaves_the_contactors_open(int signal)
    {
        using var bci = new Installed("");
        using Child sim = await ConnectAsync(bci);
        bci.Process.Signal(signal);

        Assert.Equal(0, (await bci.Process.EndAsync()).ExitCode);
        Assert.Equal("000", bci.Contactors);
    }

    [Fact]
    public async Task The_next_start_opens_what_a_killed_process_left_closed_and_a_persons_Off_still_holds()
    {
        using var bci = new Installed("");
        using Child sim = await ConnectAsync(bci);
        bci.Process.Signal(Kill);
        await bci.Process.EndAsync();
        Assert.Equal("110", bci.Contactors);

        await bci.StartAsync();
        Assert.Equal("000", bci.Contactors);
        (await bci.RunAsync("off")).Succeeded();
        await bci.StartAsync();
        await Eventually.GetAsync(() => bci.RunAsync("precharge"), outcome => outcome.ExitCode == 0);
        Assert.DoesNotContain("Auto-On", (await bci.RunAsync("events")).Output.Split(" started ")[^1]);
    }

    [Theory]
    [InlineData("BEGIN EXCLUSIVE", "ROLLBACK")]
    [InlineData("ALTER TABLE history RENAME TO lost", "ALTER TABLE lost RENAME TO history")]
    [InlineData("ALTER TABLE state RENAME TO lost", "ALTER TABLE lost RENAME TO state")]
    public async Task An_Off_outlasts_a_restart_although_the_database_takes_no_write(string spoil, string mend)
    {
        using var bci = new Installed("");
        using Child sim = await ConnectAsync(bci);
        using (var database = new Database(Path.Combine(bci.Folder.Path, "state")))
        {
            database.Execute(spoil);
            (await bci.RunAsync("off")).Succeeded();
            bci.Process.Signal(Kill);
            await bci.Process.EndAsync();
            database.Execute(mend);
        }

        // Auto-On would be first, and Pre-charge is refused once the bank is connected.
        await bci.StartAsync();
        await Eventually.GetAsync(() => bci.RunAsync("precharge"), outcome => outcome.ExitCode == 0);
        Assert.DoesNotContain("Auto-On", (await bci.RunAsync("events")).Output.Split(" started ")[^1]);
    }

    [Fact]
    public async Task Two_hundred_kills_during_saves_lose_no_acknowledged_setting_or_latched_alarm()
    {
        using var bci = new Installed("master.bus = 'slcan:absent'\nio.main_high_feedback = 'file:feedback'");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var random = new Random(1);
        int acknowledged = 0;
        int sent = 0;
        bool isLatched = false;
        int cutShort = 0;
        bci.Folder.Save("feedback", "0");
        for (int round = 0; round <= 200; round++)
        {
            await bci.StartAsync();
            JsonArray settings = await http.GetFromJsonAsync<JsonArray>($"{bci.Url}api/v1/settings");
            int[] stored =
            [
                .. settings
                    .Where(setting => ((string)setting["key"]).StartsWith("identity.", StringComparison.Ordinal))
                    .Select(setting => (int)setting["value"]),
            ];
            Assert.Equal(stored[0], stored[1]);
            Assert.InRange(stored[0], acknowledged, sent);
            Assert.Equal(isLatched, await IsLatchedAsync());
            cutShort += stored[0] < sent ? 1 : 0;

            // Every other round dies right after the latch was seen to come or go, and the rest at a random moment.
            Task saving = SaveUntilKilledAsync(bci.Url);
            await (round % 2 == 0 ? ToggleLatchAsync() : Task.Delay(random.Next(5, 40)));
            bci.Process.Signal(Kill);
            await saving;
            bci.Folder.Save("feedback", "0");
        }

        Repository.Report($"200 kills lost none of {acknowledged:N0} acknowledged saves. {cutShort} cut a save short.");
        Assert.True(acknowledged > 400 && cutShort > 10);

        async Task<bool> IsLatchedAsync() =>
            (await http.GetStringAsync($"{bci.Url}api/v1/status")).Contains("contactor_welded");

        async Task ToggleLatchAsync()
        {
            isLatched = !isLatched;
            if (isLatched)
            {
                bci.Folder.Save("feedback", "1");
                await Eventually.GetAsync(IsLatchedAsync, shows => shows);
                return;
            }

            (await http.PostAsJsonAsync($"{bci.Url}api/v1/commands", new { command = "reset" })).EnsureSuccessStatusCode();
        }

        async Task SaveUntilKilledAsync(string url)
        {
            while (await Record.ExceptionAsync(async () =>
                    (
                        await http.PatchAsJsonAsync(
                            $"{url}api/v1/settings",
                            new JsonObject { ["identity.vendor_id"] = ++sent, ["identity.serial_number"] = sent })
                    ).EnsureSuccessStatusCode())
                    is null)
            {
                acknowledged = sent;
            }
        }
    }

    private static async Task<Child> ConnectAsync(Installed bci)
    {
        var sim = new Child(
            Child.Bci,
            "sim",
            "--listen",
            "127.0.0.1:0",
            "--series",
            "1",
            "--parallel",
            "1",
            "--io-dir",
            bci.Folder.Path);
        bci.Configure(
            $"master.bus = '{(await sim.ReadLineAsync()).Split(' ')[^1]}'\nbank.batteries = [11]\ncontrol.auto_on = true\n"
                + "io.bus_voltage = 'file:bus_voltage'");
        await bci.StartAsync();
        await bci.WatchUntilAsync("110");
        return sim;
    }
}
