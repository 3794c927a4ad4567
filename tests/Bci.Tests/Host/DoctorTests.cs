using System.Net;
using System.Text.Json.Nodes;
using Bci.CanOpen.Links.Socketcand;
using Bci.Core.Configuration;
using Bci.Host.Cli.Diagnosis;
using Bci.Host.Configuration;
using Bci.Host.Daemon;
using Bci.Host.Platform;
using Bci.Host.Simulator;
using Bci.Host.Storage;
using Bci.Simulation.Batteries;
using Bci.Testing;

namespace Bci.Tests.Host;

[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class DoctorTests
{
    private const string Healthy = """
        [{"ifname": "lo", "link_type": "loopback"},
         {"ifname": "can0", "flags": ["NOARP", "UP"], "txqlen": 10, "link_type": "can",
          "linkinfo": {"info_kind": "can", "info_data": {"state": "ERROR-ACTIVE", "berr_counter": {"tx": 0, "rx": 0},
                                                         "restart_ms": 100, "bittiming": {"bitrate": 249999}}}}]
        """;

    [Theory]
    [InlineData("can0", "can1", "problem", "There is no CAN interface can0. Set master.bus to one of can1.")]
    [InlineData("\"can\",", "\"ether\",", "problem", "Plug the adapter in")]
    [InlineData(
        ", \"UP\"",
        "",
        "problem",
        "can0 is down. With the bank off: sudo ip link set can0 down; sudo ip link set can0 type can restart-ms 100; "
            + "sudo ip link set can0 up type can bitrate 250000"
    )]
    [InlineData("249999", "500000", "problem", "runs at 500000 bit/s, and the batteries at 250000")]
    [InlineData("ERROR-ACTIVE", "BUS-OFF", "problem", "can0 is bus-off")]
    [InlineData("ERROR-ACTIVE", "ERROR-PASSIVE", "problem", "120 Ω")]
    [InlineData("ERROR-ACTIVE", "ERROR-WARNING", "warning", "sees errors")]
    [InlineData("\"state\"", "\"ctrlmode\": [\"LISTEN-ONLY\"], \"state\"", "problem", "listen-only off")]
    [InlineData("100,", "0,", "warning", "has no restart-ms")]
    [InlineData("10,", "1000,", "warning", "txqueuelen 10")]
    public void Each_fault_of_an_interface_is_one_finding_with_its_remedy(
        string healthy,
        string faulty,
        string level,
        string text)
    {
        Assert.Empty(Faults(Healthy));
        Finding finding = Assert.Single(Faults(Healthy.Replace(healthy, faulty)));

        Assert.Equal(level, finding.Level);
        Assert.Contains(text, $"{finding.Message} {finding.Remedy}");

        static IEnumerable<Finding> Faults(string json) =>
            InterfaceCheck
                .Assess("master.bus", "can0", 250_000, JsonNode.Parse(json).AsArray())
                .Where(found => found.Level != "ok");
    }

    [Fact]
    public async Task The_doctor_names_what_is_absent_or_silent_and_drives_nothing()
    {
        using var folder = new TemporaryFolder();
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        using var simulation = new LiveSimulation(
            new SimulationOptions(2, 1, new BatteryKind(), 80, 20, 0, 0),
            [buses.AddressOf("can0")],
            null,
            null);
        using var stop = new CancellationTokenSource();
        Task simulating = simulation.RunAsync(stop.Token);
        (string closed, string path) = (
            folder.Save("closed", "1"),
            folder.Save(
                "bci.toml",
                $$"""
                state_dir = "state"
                master.bus = "{{buses.AddressOf("can0")}}"
                slave.bus = "slcan:{{folder.Path}}/adapter"
                http.listen = "127.0.0.1:0"
                bank = { series = 2, batteries = [11, 13] }
                io.main_high = "file:closed"
                io.main_low = "gpio:gpiochip999:1"
                io.precharge = "cia401:120:0"
                io.off_input = { at = "file:closed", active = "low" }
                io.bus_voltage = "file:bci.toml"
                """));
        Outcome outcome = await Eventually.GetAsync(
            () => Cli.RunAsync("doctor", "--config", path),
            doctor => doctor.Output.Contains("These answer: 11, 12."));
        await stop.CancelAsync();
        await simulating;

        Assert.Equal(
            (1, "Problems found: 6. Mend the first, and run this again.\n", "1"),
            (outcome.ExitCode, outcome.Error, File.ReadAllText(closed)));
        Assert.All(
            [
                "slave.bus: There is no port",
                "io.main_low: There is no gpio:gpiochip999",
                "Module 120 is silent",
                "It is not active",
                "gives no number",
                "These are silent: 13",
                "would not be supervised: 12",
                "not running, yet these say closed: io.main_high.",
            ],
            text => Assert.Contains(text, outcome.Output));
    }

    [Fact(Explicit = true)]
    public async Task The_doctor_goes_by_the_stored_layout_while_the_daemon_is_down()
    {
        using var folder = new TemporaryFolder();
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        using var simulation = new LiveSimulation(
            new SimulationOptions(2, 1, new BatteryKind(), 80, 20, 0, 0),
            [buses.AddressOf("can0")],
            null,
            null);
        using var stop = new CancellationTokenSource();
        Task simulating = simulation.RunAsync(stop.Token);
        string path = folder.Save(
            "bci.toml",
            $"state_dir = '.'\nmaster.bus = '{buses.AddressOf("can0")}'\nhttp.listen = '127.0.0.1:0'\n"
                + $"io.main_high = 'file:{folder.Save("open", "0")}'");
        Assert.Contains("2 batteries answer, and the layout has 1.", await DoctorAsync());
        Assert.False(File.Exists(Path.Combine(folder.Path, Database.FileName)));

        using (var database = new Database(folder.Path))
        {
            database.Write(
                ConfigurationReader.Load(path).Settings.With(new Dictionary<Setting, double?> { [SettingTable.Series] = 2 }));
        }

        Assert.DoesNotContain("the layout has", await DoctorAsync());
        await stop.CancelAsync();
        await simulating;

        async Task<string> DoctorAsync() =>
            (
                await Eventually.GetAsync(
                    () => Cli.RunAsync("doctor", "--config", path),
                    doctor => doctor.Output.Contains("These answer: 11, 12."))
            ).Output;
    }

    [Theory]
    [InlineData("main_high = 'gpio:gpiochip999:1', main_low = 'file:low'")]
    [InlineData("main_high = 'cia401:120:0', main_low = 'cia401:120:1'")]
    [InlineData("main_high = 'gpio:gpiochip999:1'")]
    public async Task Neither_failsafe_nor_doctor_interferes_with_a_daemon_that_has_any_kind_of_line(string lines)
    {
        using var folder = new TemporaryFolder();
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        string low = folder.Save("low", "1");
        string path = folder.Save(
            "bci.toml",
            $"state_dir = 'state'\nmaster.bus = '{buses.AddressOf("can0")}'\nhttp.listen = '127.0.0.1:0'\nio = {{ {lines} }}");
        DaemonConfiguration configuration = ConfigurationReader.Load(path);
        using (ProcessLocks.OfContactors(configuration.Installation.Lines, configuration.MasterBus))
        {
            Assert.StartsWith("Another bci is switching", (await Cli.RunAsync("failsafe", "--config", path)).Error);
            Assert.Contains("the batteries were not checked", (await Cli.RunAsync("doctor", "--config", path)).Output);
            Assert.Equal("1", File.ReadAllText(low));
        }

        Assert.False(ProcessLocks.IsHeld(configuration));
        using IDisposable directory = ProcessLocks.OfStateDirectory(configuration.StateDirectory);
        Assert.True(ProcessLocks.IsHeld(configuration));
    }

    [Fact(Explicit = true)]
    public async Task The_failsafe_opens_what_was_left_closed_but_never_under_a_running_daemon()
    {
        await using RunningDaemon running = await RunningDaemon.StartAsync();
        await running.ConnectAsync();
        Assert.Contains(
            "Another bci is switching",
            (await Cli.RunAsync("failsafe", "--config", running.ConfigurationPath)).Error);
        Assert.StartsWith("11", running.Contactors);

        using var folder = new TemporaryFolder();
        string[] lines = [folder.Save("high", "1"), folder.Save("low", "0"), folder.Save("hold", "0")];
        Outcome outcome = await Cli.RunAsync(
            "failsafe",
            "--config",
            folder.Save(
                "bci.toml",
                """
                master.bus = "can0"
                io.main_high = "file:high"
                io.main_low = { at = "file:low", active = "low" }
                io.precharge = "file:absent"
                io.power_hold = "file:hold"
                """));
        Assert.Equal((1, "010"), (outcome.ExitCode, string.Concat(lines.Select(File.ReadAllText))));
        Assert.StartsWith("Cannot write io.precharge.", outcome.Error);
    }
}
