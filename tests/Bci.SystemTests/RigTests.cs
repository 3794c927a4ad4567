using System.Net;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Bci.CanOpen.Links.Socketcand;
using Bci.Host.Simulator;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

/// <summary>bci test in real time, against the published daemon in another process.</summary>
public class RigTests
{
    private static readonly string[] AcceptanceSet = [.. Directory.GetFiles(Repository.PathOf("scenarios")).Order()];

    /// <summary>A scenario mostly waits, so several rigs share the set.</summary>
    [Fact]
    public async Task The_acceptance_set_passes_in_real_time()
    {
        const int Rigs = 3;
        string[] ofStrings = [.. AcceptanceSet.Where(path => path.Contains("-strings-"))];
        IEnumerable<Task<JsonNode>> standalone = AcceptanceSet
            .Except(ofStrings)
            .Index()
            .GroupBy(each => each.Index % Rigs, each => each.Item)
            .Select(share => PlayAsync([.. share]));

        JsonNode[] reports = await Task.WhenAll([.. standalone, PlayOnStringsAsync(ofStrings)]);

        Assert.All(reports, report => Assert.True((int)report["failed"] + (int)report["skipped"] == 0, $"{report}"));
        Assert.Equal(AcceptanceSet.Length, reports.Sum(report => (int)report["passed"]));
    }

    [Fact]
    public async Task A_faulty_controller_fails_what_cannot_be_done_is_skipped_and_the_settings_come_back()
    {
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0", "can1");
        using var bci = new TestedDaemon(buses.AddressOf("can0"), buses.AddressOf("can1"));

        // Its "auxiliary contact" is the line of the coil, so it cannot see a weld.
        bci.Configure("control.auto_on = true", highFeedback: "main_high");
        await bci.Daemon.StartAsync();
        string stall = bci.Daemon.Folder.Save("stall.toml", "step = [{ set.stall_s = 1 }, { expect.ready = true, for_s = 9 }]");
        string weld = AcceptanceSet.Single(path => path.Contains("welded"));
        string junit = Path.Combine(bci.Daemon.Folder.Path, "results.xml");

        Outcome outcome = await bci.TestAsync(weld, stall, AcceptanceSet[^1], "--junit", junit);

        Assert.Equal(1, outcome.ExitCode);
        XElement[] verdicts = [.. XDocument.Load(junit).Descendants("testcase").Select(test => test.Elements().Single())];
        Assert.Equal(["failure", "skipped", "skipped"], verdicts.Select(verdict => verdict.Name.LocalName));
        Assert.Contains("expected alarm = \"contactor_welded\"", verdicts[0].Value);
        Assert.Contains("step 1: stall_s", verdicts[1].Value);
        Assert.Equal((true, "000"), ((bool)(await bci.Daemon.StatusAsync())["auto_on"], bci.Daemon.Contactors));
    }

    [Fact]
    public async Task A_controller_that_hears_other_batteries_is_left_alone()
    {
        using SupervisedBank bank = await SupervisedBank.StartAsync("control.auto_on = true");
        await bank.Bci.WatchUntilAsync("110");

        Outcome outcome = await Child.RunAsync(
            Child.Bci,
            ["test", AcceptanceSet[0], "--bus", bank.Sim.Bus("can0"), "--io-dir", $"{bank.Bci.Folder.Path}/other"]);

        Assert.Equal((1, "110"), (outcome.ExitCode, bank.Bci.Contactors));
        Assert.Contains("batteries that this test has not made", outcome.Error);
    }

    private static async Task<JsonNode> PlayAsync(string[] scenarios)
    {
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0", "can1");
        using var bci = new TestedDaemon(buses.AddressOf("can0"), buses.AddressOf("can1"));
        await bci.Daemon.StartAsync();
        return ReportOf(await bci.TestAsync([.. scenarios, "--json"]));
    }

    private static async Task<JsonNode> PlayOnStringsAsync(string[] scenarios)
    {
        using var main = new Installed("");
        string hub;
        await using (var free = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0"))
        {
            hub = new Uri($"{free.AddressOf("can0")}").Authority;
        }

        using Installed first = StringBci(1);
        using Installed second = StringBci(2);
        main.Configure(
            $$"""
            master = { bus = "socketcand://{{hub}}/can0", node_id = 100 }
            control.mode = "controller"
            bank = { series = 4, parallel = 2, batteries = [1, 2] }
            """);
        await Task.WhenAll(main.StartAsync(), first.StartAsync(), second.StartAsync());
        string[] options = ["--listen", hub, "--node", "100", "--io-dir", main.Folder.Path, "--json"];
        return ReportOf(await Child.RunAsync(Child.Bci, ["test", .. scenarios, .. options]));

        Installed StringBci(int number)
        {
            string folder = Path.Combine(main.Folder.Path, $"string{number}");
            FileWiring.CreateFiles(folder);
            return new(
                $$"""
                master.bus = "socketcand://{{hub}}/string{{number}}"
                slave = { bus = "socketcand://{{hub}}/can0", node_id = {{number}} }
                control.mode = "string"
                bank = { series = 4, batteries = [11, 12, 13, 14] }
                """,
                folder);
        }
    }

    private static JsonNode ReportOf(Outcome outcome)
    {
        Assert.True(outcome.Output.Length > 0, $"{outcome}");
        return outcome.Json;
    }
}
