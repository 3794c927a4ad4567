using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

/// <summary>The bank does not depend on the services around it, and each of them comes back by itself.</summary>
public class ServiceTests
{
    [Fact]
    public async Task Without_broker_disk_and_ports_the_bank_is_switched_over_CANopen_and_protects_itself()
    {
        using var broker = new Mosquitto();
        using TcpListener onHttpPort = Listen();
        using TcpListener onModbusPort = Listen();
        using Served sim = await Served.StartAsync("sim --series 1 --parallel 1");
        using var bci = new Installed("");
        bci.Configure(
            $"master.bus = '{sim.Bus("can0")}'\nbank = {{ batteries = [11], missing_after_s = 10 }}\n"
                + $"modbus.listen = '{onModbusPort.LocalEndpoint}'\n{broker.Lines}",
            ((IPEndPoint)onHttpPort.LocalEndpoint).Port);
        string obstacle = bci.Folder.Save("state", "");
        bci.Launch();

        await SwitchOnAsync();
        await sim.ProvokeAsync("""{"battery": 1, "alarm": true}""");
        await bci.WatchUntilAsync("000");
        string[] causes = ["http service", "modbus service", "mqtt service", "recorder service", "state is not a folder"];
        await Eventually.GetAsync(() => OverCanAsync("status"), status => causes.All(status.Output.Contains));
        await sim.ProvokeAsync("""{"battery": 1, "alarm": false}""");
        await SwitchOnAsync();

        File.Delete(obstacle);
        onHttpPort.Stop();
        onModbusPort.Stop();
        await broker.StartAsync();
        await bci.AwaitHttpAsync();
        await Eventually.GetAsync(bci.StatusAsync, status => status["warnings"].AsArray().Count == 0);
        Assert.Equal(("110", "online"), (bci.Contactors, await broker.NextAsync("bci/availability")));
        string recordings = $"{bci.Folder.Path}/state/recordings";
        await Eventually.TrueAsync(() => Directory.GetFiles(recordings, "*battery_alarm.log").Length == 1);

        bci.Process.Signal(15);
        await bci.Process.EndAsync();
        await bci.StartAsync();
        Assert.Contains("alarm_raised", (await bci.RunAsync("events --limit 100")).Output);

        Task<Outcome> OverCanAsync(string command) => Child.RunAsync(Child.Bci, command, "--bus", sim.Bus("can0"));

        async Task SwitchOnAsync()
        {
            await Eventually.GetAsync(() => OverCanAsync("on"), outcome => outcome.ExitCode == 0);
            await bci.WatchUntilAsync("110");
        }
    }

    [Fact]
    public async Task Settings_on_a_disk_that_comes_late_are_kept_and_wait_for_an_open_bank()
    {
        using SupervisedBank bank = await SupervisedBank.StartAsync("");
        Installed bci = bank.Bci;
        string state = $"{bci.Folder.Path}/state";
        (await bci.RunAsync("settings set precharge.duration_s=7")).Succeeded();
        bci.Process.Signal(15);
        await bci.Process.EndAsync();
        Directory.Move(state, $"{state}-unmounted");
        File.CreateSymbolicLink(state, $"{state}-mounted");

        await bci.StartAsync();
        await Eventually.GetAsync(() => bci.RunAsync("on"), outcome => outcome.ExitCode == 0);
        await bci.WatchUntilAsync("110");
        Directory.Move($"{state}-unmounted", $"{state}-mounted");
        await Eventually.GetAsync(() => bci.RunAsync("status"), status => status.Output.Contains("can be read again"));
        Assert.Equal("110", bci.Contactors);

        (await bci.RunAsync("off")).Succeeded();
        await Eventually.GetAsync(bci.StatusAsync, status => status["warnings"].AsArray().Count == 0);
        Assert.Matches("duration_s +7 +s +stored", (await bci.RunAsync("settings precharge")).Output);
        Assert.Matches("(?s)setting_changed.*stopped.*started.*command_accepted +off", (await bci.RunAsync("events")).Output);
        await Eventually.GetAsync(() => bci.RunAsync("on"), outcome => outcome.ExitCode == 0);
        await bci.UntilAsync("on");
    }

    [Fact]
    public async Task A_database_that_takes_the_place_of_an_empty_one_is_taken_over()
    {
        using var bci = new Installed("master.bus = 'slcan:absent'");
        string state = $"{bci.Folder.Path}/state";
        await bci.StartAsync();
        (await bci.RunAsync("settings set precharge.duration_s=7")).Succeeded();
        bci.Process.Signal(15);
        await bci.Process.EndAsync();
        Directory.Move(state, $"{state}-disk");
        File.CreateSymbolicLink(state, Directory.CreateDirectory($"{state}-mount-point").FullName);
        await bci.StartAsync();
        Assert.DoesNotContain("stored", (await bci.RunAsync("settings precharge")).Output);

        (await Child.RunAsync("ln", "-sfn", $"{state}-disk", state)).Succeeded();

        await Eventually.GetAsync(() => bci.RunAsync("settings precharge"), shown => shown.Output.Contains("stored"));
        await Eventually.GetAsync(() => bci.RunAsync("settings set precharge.duration_s=8"), set => set.ExitCode == 0);
        await bci.StartAsync();
        Assert.Matches("duration_s +8 +s +stored", (await bci.RunAsync("settings precharge")).Output);
    }

    [Theory]
    [InlineData("http.tls_certificate = 'absent.pem'\nhttp.tls_key = 'absent.pem'")]
    [InlineData("mqtt = { url = 'mqtts://127.0.0.1:1', ca_certificate = 'absent.pem' }")]
    public async Task A_missing_certificate_is_a_warning_and_the_bank_comes_on(string lines)
    {
        using Served sim = await Served.StartAsync("sim --series 1 --parallel 1");
        using var bci = new Installed(
            $"master.bus = '{sim.Bus("can0")}'\nbank.batteries = [11]\ncontrol.auto_on = true\n{lines}");

        bci.Launch();

        Assert.Contains("absent.pem: there is no such file", await bci.LogsAsync("service_down"));
        await bci.WatchUntilAsync("110");
        Outcome doctor = await Child.RunAsync(Child.Bci, "doctor", "--config", bci.ConfigurationPath);
        Assert.Matches("PROBLEM .*_certificate: .*absent.pem", doctor.Output);
    }

    [Fact]
    public async Task A_broker_that_hangs_is_a_warning_until_it_answers_again()
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        using var bci = new Installed($"master.bus = 'slcan:absent'\n{broker.Lines}");
        await bci.StartAsync();
        await bci.LogsAsync("MQTT is connected");

        broker.Process.Signal(19);
        await bci.LogsAsync("warning_raised service_down");
        broker.Process.Signal(18);
        await bci.LogsAsync("warning_cleared service_down");
    }

    [Fact]
    public async Task A_hang_up_and_idle_connections_disturb_nothing_and_a_kill_takes_no_energy_back()
    {
        using SupervisedBank bank = await SupervisedBank.StartAsync("control.auto_on = true");
        await bank.Bci.UntilAsync("on");
        await bank.Sim.ProvokeAsync("""{"load_a": 80}""");
        bank.Bci.Process.Signal(1);
        TcpClient[] idlers = [.. Enumerable.Range(0, 150).Select(_ => new TcpClient("127.0.0.1", new Uri(bank.Bci.Url).Port))];

        Assert.Equal("on", (string)(await bank.Bci.StatusAsync())["state"]);
        Array.ForEach(idlers, idler => idler.Dispose());
        double before = await Eventually.GetAsync(DischargedKwhAsync, kilowattHours => kilowattHours > 0);
        await bank.Bci.StartAsync();
        Assert.InRange(await DischargedKwhAsync(), before, 1);

        async Task<double> DischargedKwhAsync()
        {
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            await Task.Delay(500);
            string[] lines = (await http.GetStringAsync($"{bank.Bci.Url}metrics")).Split('\n');
            return double.Parse(lines.Single(line => line.StartsWith("bci_discharged_kwh_total ")).Split(' ')[1]);
        }
    }

    [Fact]
    public async Task A_new_MQTT_session_ends_the_one_that_the_broker_takes_for_alive()
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        using var bci = new Installed($"master.bus = 'slcan:absent'\n{broker.Lines}");
        string first = await ClientIdAsync();

        Assert.Equal(first, await ClientIdAsync());
        JsonNode cell = JsonNode.Parse(await broker.NextAsync("homeassistant/sensor/bci/cell_voltage_max_v/config"));
        Assert.Equal(3, (int)cell["suggested_display_precision"]);

        async Task<string> ClientIdAsync()
        {
            await bci.StartAsync();
            string line = await Eventually.ReadAsync(broker.Process.ReadLineAsync, logged => logged.Contains("(p5, "));
            return line.Split(" as ")[1].Split(' ')[0];
        }
    }

    [Fact]
    public async Task A_token_passes_a_proxy_that_ends_TLS_and_another_site_does_not()
    {
        const string Token = "0123456789abcdef";
        using var bci = new Installed(
            $"master.bus = 'slcan:absent'\nhttp.view_token = '{Token}'\nhttp.control_token = '{Token}0'");
        await bci.StartAsync();

        Assert.Equal(HttpStatusCode.OK, await AskAsync("https://boat.local"));
        Assert.Equal(HttpStatusCode.Forbidden, await AskAsync("https://other.local"));

        async Task<HttpStatusCode> AskAsync(string origin)
        {
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            http.DefaultRequestHeaders.Host = "boat.local";
            http.DefaultRequestHeaders.Add("Origin", origin);
            http.DefaultRequestHeaders.Add("Authorization", $"Bearer {Token}");
            return (await http.GetAsync($"{bci.Url}api/v1/status")).StatusCode;
        }
    }

    private static TcpListener Listen()
    {
        var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener;
    }
}
