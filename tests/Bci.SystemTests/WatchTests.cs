using System.IO.Compression;
using System.Net;
using System.Text.Json.Nodes;
using Bci.CanOpen;
using Bci.CanOpen.Links.Socketcand;
using Bci.Host.Platform;
using Bci.Simulation.Plant;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class WatchTests
{
    [Fact]
    public async Task Beside_a_master_it_shows_each_battery_and_its_alarm_and_sends_nothing()
    {
        const string Token = "a-token-that-must-stay-secret-0123456789";
        using SupervisedBank bank = await SupervisedBank.StartAsync("control.auto_on = true", parallel: 2);
        await bank.Bci.WatchUntilAsync("110");

        // The watcher has a bus of its own, on which anything that is not copied from the real one must be its own.
        await using var copy = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        await using CanBus real = await CanBus.OpenAsync(bank.Sim.Bus("can0"), TestContext.Current.CancellationToken);
        await using CanBus watched = await CanBus.OpenAsync(copy.AddressOf("can0"), default);
        using var ended = new CancellationTokenSource();
        Task copying = CopyAsync(real, watched, ended.Token);
        string report = Path.Combine(bank.Bci.Folder.Path, "report.zip");
        string configuration = bank.Bci.Folder.Save(
            "watch.toml",
            $"master.bus = '{copy.AddressOf("can0")}'\nbank.series = 4\nio.main_high = 'file:main_high'\n"
                + $"mqtt = {{ url = 'mqtt://127.0.0.1:1', username = 'bci', password = '{Token}' }}");
        using var watch = new Child(Child.Bci, "watch", "--config", configuration, "--report", report, "--http", "127.0.0.1:0");
        string url = (await watch.ReadUntilAsync("Open the page at")).Split(' ')[^1];

        await Eventually.GetAsync(StatusAsync, status =>
            status["batteries"].AsArray().Count == 8 && (double?)status["bank"]["voltage_v"] is > 52 and < 54);
        Assert.Contains("bci watch", (await Child.RunAsync(Child.Bci, "off", "--url", url)).Error);
        Assert.Equal("110", bank.Bci.Contactors);
        string shown = (await Child.RunAsync(Child.Bci, "status", "--url", url)).Succeeded().Output;
        Assert.Contains("Contactors  not known, so the DC bus may be live", shown);
        Assert.DoesNotMatch(@"\b(off|open|not connected)\b", shown);
        await bank.Sim.ProvokeAsync("""{"node": 23, "alarm": true}""");
        JsonNode alarmed = await Eventually.GetAsync(StatusAsync, status => (string)status["state"] == "alarm");
        watch.Signal(2);
        (await watch.EndAsync()).Succeeded();
        await ended.CancelAsync();
        await copying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        Assert.Equal(SimulatedBank.NodeIds(4, 2), alarmed["batteries"].AsArray().Select(battery => (int)battery["node"]));
        Assert.Equal(("battery_alarm", 23), ((string)alarmed["alarms"][0]["code"], (int)alarmed["alarms"][0]["node"]));
        Assert.Equal((true, 0), (watched.Counters.Sent > 100, watched.Counters.Received));
        using ZipArchive archive = await ZipFile.OpenReadAsync(report, TestContext.Current.CancellationToken);
        string all = string.Concat(archive.Entries.Select(entry => new StreamReader(entry.Open()).ReadToEnd()));
        Assert.Equal((true, false), (all.Contains("battery_alarm"), all.Contains(Token)));

        async Task<JsonNode> StatusAsync() =>
            (await Child.RunAsync(Child.Bci, "status", "--json", "--url", url)).Succeeded().Json;
    }

    [Fact]
    public async Task Asking_finds_batteries_that_have_no_master()
    {
        using Served sim = await Served.StartAsync("sim --series 2 --parallel 1 --pdos none");
        using var watch = new Child(
            Child.Bci, "watch", "--bus", sim.Bus("can0"), "--profile", "super-b", "--ask", "--http", "127.0.0.1:0");
        string url = (await watch.ReadUntilAsync("Open the page at")).Split(' ')[^1];

        Outcome ready = await Eventually.GetAsync(
            () => Child.RunAsync(Child.Bci, "status", "--json", "--url", url),
            status => (bool)status.Json["ready"]);

        Assert.Equal([11, 12], ready.Json["batteries"].AsArray().Select(battery => (int)battery["node"]));
    }

    [Fact]
    public async Task The_demo_finds_a_weld_and_its_recording_explains_itself()
    {
        using var folder = new TemporaryFolder();
        using Served demo = await Served.StartAsync("demo");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.BaseAddress = new Uri($"{demo.Url}api/v1/");
        await demo.Process.ReadUntilAsync("state_changed on");
        await demo.ProvokeAsync("""{"main_high": "welded"}""");
        await Eventually.GetAsync(() => http.GetStringAsync("simulation"), text => text.Contains("\"precharge\":false"));
        (await Child.RunAsync(Child.Bci, "off", "--url", demo.Url)).Succeeded();

        string list = await Eventually.GetAsync(
            () => http.GetStringAsync("recordings"), text => text.Contains("contactor_welded"));
        string name = (string)JsonNode.Parse(list).AsArray()[^1]["name"];
        string path = folder.Save(name, await http.GetStringAsync($"recordings/{name}", TestContext.Current.CancellationToken));

        string replayed = (await Child.RunAsync(Child.Bci, "replay", path)).Output;
        Assert.Contains("contactor_welded, which the replay reaches too", replayed);
    }

    private static async Task CopyAsync(CanBus from, CanBus to, CancellationToken stop)
    {
        await foreach (CanFrame frame in from.ReadFramesAsync(stop))
        {
            await to.SendAsync(frame, stop);
        }
    }
}
