using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class PlantTests
{
    [Fact]
    public async Task Mbpoll_reads_the_map_and_switches_the_bank()
    {
        using SupervisedBank bank = await SupervisedBank.StartAsync(
            "modbus = { listen = '127.0.0.1:0', allow_control = true }");
        string server = await ModbusServerOfAsync(bank.Bci);
        Assert.Equal(2, Assert.Single(await ReadAsync($"-r 3001 {server}")));

        (await bank.Bci.RunAsync("wait --ready --timeout 40")).Succeeded();
        await Eventually.GetAsync(() => MbpollAsync($"-r 3100 {server} 2"), outcome => outcome.ExitCode == 0);
        await Eventually.GetAsync(() => ReadAsync($"-r 3001 {server}"), state => state is [35]);

        // The batteries report their currents one after the other.
        long[] values = await Eventually.GetAsync(
            () => ReadAsync($"-t 3:int -B -r 3010 -c 4 {server}"),
            read => read is [_, < -9500, ..]);
        Assert.Equal([53, -10, -1, 80], values.Select(value => Math.Round(value / 1000.0)));
        Assert.Equal("14 1", string.Join(' ', await ReadAsync($"-a 7 -r 4060 -c 2 {server}")));

        await bank.Sim.ProvokeAsync("""{"battery": 2, "alarm": true}""");
        await Eventually.GetAsync(() => ReadAsync($"-r 3001 {server}"), state => state is [1]);
        Assert.Contains("Slave device or server failure", (await MbpollAsync($"-r 3100 {server} 2")).Error);
        Assert.Equal("1 1 12", string.Join(' ', await ReadAsync($"-r 3103 -c 3 {server}")));
        Assert.Equal((1, 0), ((await ReadAsync($"-r 4038 {server}"))[0] & 1, (await ReadAsync($"-r 4018 {server}"))[0] & 1));
        Assert.Equal(64, Assert.Single(await ReadAsync($"-t 4:int -B -r 10040 {server}")));
        (await MbpollAsync($"-r 3100 {server} 0")).Succeeded();
        Outcome refusals = await bank.Bci.RunAsync("events --kind command_refused --search alarm --battery 12 --json");
        Assert.Single(refusals.Json.AsArray());
        Assert.Contains("Illegal data address", (await MbpollAsync($"-r 3110 {server} 1")).Error);
        Assert.Contains("Illegal data value", (await MbpollAsync($"-r 3100 {server} 9")).Error);
        Assert.Contains("Illegal data address", (await MbpollAsync($"-r 3001 {server} 2")).Error);
        Assert.Contains("Illegal data address", (await MbpollAsync($"-r 4080 {server}")).Error);
        Assert.Matches("command_accepted +on +modbus", (await bank.Bci.RunAsync("events")).Output);
    }

    [Fact]
    public async Task Mbpoll_feeds_the_watchdog_and_reads_the_names_which_Prometheus_takes_as_text()
    {
        using var bci = new Installed(
            """
            master.bus = 'slcan:absent'
            bank = { batteries = [11], name = 'Bö"t\', labels = { 11 = 'a{b}' } }
            modbus = { listen = '127.0.0.1:0', allow_control = true, watchdog_s = 1 }
            """);
        await bci.StartAsync();
        string server = await ModbusServerOfAsync(bci);

        long[] name = await ReadAsync($"-t 4:int -B -r 3200 -c 2 {server}");
        long[] label = await ReadAsync($"-r 10008 -c 3 {server}");
        Assert.Equal([0x42C3_B622, 0x745C_0000], name);
        Assert.Equal([0x617B, 0x627D, 0], label);
        Assert.Contains("""bci_bank_info{name="Bö\"t\\"} 1""", await CheckedMetricsAsync(bci));

        (await MbpollAsync($"-r 3110 {server} 1")).Succeeded();
        await bci.LogsAsync("warning_raised plc_lost: The PLC has stopped counting");
        (await MbpollAsync($"-r 3110 {server} 2")).Succeeded();
        await bci.LogsAsync("warning_cleared plc_lost");
    }

    [Fact]
    public async Task Without_allow_control_nothing_can_be_written_and_unknown_is_not_zero()
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        using var bci = new Installed(
            $"master.bus = 'slcan:absent'\nbank.batteries = [11]\nmodbus.listen = '127.0.0.1:0'\n{broker.Lines}");
        await bci.StartAsync();
        string server = await ModbusServerOfAsync(bci);

        Assert.Equal(int.MinValue, Assert.Single(await ReadAsync($"-t 4:int -B -r 3010 {server}")));
        Assert.Contains("Illegal function", (await MbpollAsync($"-r 3100 {server} 1")).Error);
        await broker.NextAsync("bci/status");
        await broker.PublishAsync("bci/command", "off");
        Assert.Null(JsonNode.Parse(await broker.NextAsync("bci/status"))["bank"]["voltage_v"]);
        Assert.DoesNotContain("command_", (await bci.RunAsync("events")).Output);
        Assert.DoesNotContain("\nbci_voltage_volts ", await CheckedMetricsAsync(bci));
    }

    [Theory]
    [InlineData("growatt", "-r 21 -c 2", new[] { 80, 53 })]
    [InlineData("srne", "-r 1 -c 2", new[] { 53, 80 })]
    public async Task Mbpoll_reads_an_inverters_map_by_RTU(string module, string registers, int[] voltsAndSoc)
    {
        using var ports = new TemporaryFolder();
        using var cable = new NullModem($"{ports.Path}/bci", $"{ports.Path}/inverter");
        using SupervisedBank bank = await SupervisedBank.StartAsync(
            $"rs485 = {{ bus = 'serial:{ports.Path}/bci', module = '{module}' }}");
        string line = $"-m rtu -b 9600 -P none {ports.Path}/inverter";

        await Eventually.GetAsync(() => MbpollAsync($"{registers} {line}"), outcome => outcome.ExitCode == 0);
        Assert.Equal(
            voltsAndSoc,
            (await ReadAsync($"{registers} {line}")).Select(value => (int)(value > 100 ? Math.Round(value / 100.0) : value)));
        Assert.Contains("Illegal function", (await MbpollAsync($"-r 2 {line} 50")).Error);
    }

    [Fact]
    public async Task Mosquitto_gets_the_status_across_a_restart_and_a_retained_message_is_never_a_command()
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        await broker.PublishAsync("bci/command", "on", "--retain");
        using SupervisedBank bank = await SupervisedBank.StartAsync($"{broker.Lines}\nallow_control = true");
        Assert.Equal("online", await broker.NextAsync("bci/availability"));
        JsonNode sensor = JsonNode.Parse(await broker.NextAsync("homeassistant/sensor/bci/soc_percent/config"));
        Assert.Equal(
            "battery bci/status {{ value_json.bank.soc_percent }}",
            $"{sensor["device_class"]} {sensor["state_topic"]} {sensor["value_template"]}");

        using (Child results = await broker.WatchAsync("bci/command/result"))
        {
            await broker.PublishAsync("bci/command", "on", "--retain");
            Assert.Contains("never a command", await results.ReadLineAsync());
            await broker.PublishAsync("bci/command", "explode");
            Assert.Contains("must be one of", await results.ReadLineAsync());
            Assert.DoesNotContain("command_", (await bank.Bci.RunAsync("events")).Output);
            await Eventually.GetAsync(
                () => broker.PublishAsync("bci/command", "ON").ContinueWith(_ => results.ReadLineAsync()).Unwrap(),
                answer => answer.Contains("Accepted."));
        }

        await bank.Bci.UntilAsync("on");
        await broker.StartAsync();
        Assert.Equal("online", await broker.NextAsync("bci/availability"));
        Assert.Equal("on", (string)JsonNode.Parse(await broker.NextAsync("bci/status"))["state"]);
        Assert.Contains("bci/command", await broker.NextAsync("homeassistant/button/bci/off/config"));

        bank.Bci.Process.Signal(15);
        await Eventually.GetAsync(() => broker.NextAsync("bci/availability"), availability => availability == "offline");
    }

    [Theory]
    [InlineData("sesame", true, "MQTT is connected")]
    [InlineData("wrong", true, "Check mqtt.username and mqtt.password")]
    [InlineData("sesame", false, "certificate")]
    public async Task Tls_and_credentials_are_checked(string password, bool trusts, string logged)
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        using var bci = new Installed(
            $"master.bus = 'slcan:absent'\n[mqtt]\nurl = 'mqtts://127.0.0.1:{broker.TlsPort}'\nusername = 'bank'\n"
                + $"password = '{password}'\n{(trusts ? $"ca_certificate = '{broker.Certificate}'" : "")}");
        await bci.StartAsync();

        Assert.Contains(logged, await bci.LogsAsync("MQTT"));
    }

    [Fact]
    public async Task Promtool_accepts_the_metrics()
    {
        using SupervisedBank bank = await SupervisedBank.StartAsync("control.auto_on = true");
        await bank.Bci.UntilAsync("on");
        string metrics = await CheckedMetricsAsync(bank.Bci);

        Assert.Contains("bci_state{state=\"on\"} 1\n", metrics);
        Assert.Matches(@"bci_battery_voltage_volts\{node=""14""\} 13\.\d+\n", metrics);
    }

    [Fact]
    public async Task Neighbours_that_stop_reading_are_dropped_and_hold_up_nothing()
    {
        using var broker = new Mosquitto();
        await broker.StartAsync();
        using SupervisedBank bank = await SupervisedBank.StartAsync(
            $"control.auto_on = true\nmodbus.listen = '127.0.0.1:0'\n{broker.Lines}",
            parallel: 5);
        int modbusPort = int.Parse((await ModbusServerOfAsync(bank.Bci)).Split(' ')[1]);
        await bank.Bci.UntilAsync("on");

        // Each asks and asks, and reads nothing, until the daemon's writes block and it gives them up.
        broker.Process.Signal(19);
        await Task.WhenAll(
            AskUntilDroppedAsync(modbusPort, Convert.FromHexString("00010000000601030BB8007D")),
            AskUntilDroppedAsync(
                new Uri(bank.Bci.Url).Port,
                "GET /api/v1/status HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray()),
            bank.Bci.LogsAsync("does not work, and is tried again"));

        Assert.DoesNotContain("alarm_raised", (await bank.Bci.RunAsync("events")).Output);
        Assert.Equal(
            ("110", 0),
            (bank.Bci.Contactors, (await bank.Bci.StatusAsync())["buses"].AsArray().Sum(bus => (int)bus["dropped"])));
        await bank.Sim.ProvokeAsync("""{"battery": 2, "alarm": true}""");
        await bank.Bci.WatchUntilAsync("000");
        broker.Process.Signal(18);
        await Eventually.GetAsync(() => broker.NextAsync("bci/status"), status => status.Contains("battery_alarm"));
    }

    private static async Task AskUntilDroppedAsync(int port, byte[] request)
    {
        using var client = new TcpClient { ReceiveBufferSize = 1024 };
        using var timeout = new CancellationTokenSource(Eventually.Patience);
        await client.ConnectAsync(IPAddress.Loopback, port);
        await Assert.ThrowsAsync<IOException>(async () =>
        {
            for (NetworkStream stream = client.GetStream(); ;)
            {
                await stream.WriteAsync(request, timeout.Token);
            }
        });
    }

    private static async Task<string> CheckedMetricsAsync(Installed bci)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        string metrics = await http.GetStringAsync($"{bci.Url}metrics");
        (
            await Child.RunAsync(
                "/bin/sh",
                "-c",
                "\"$0\" check metrics <\"$1\"",
                Child.Find("/usr/bin/promtool", "promtool, which scripts/test installs"),
                bci.Folder.Save("metrics", metrics))
        ).Succeeded();
        return metrics;
    }

    private static async Task<string> ModbusServerOfAsync(Installed bci) =>
        $"-p {(await bci.LogsAsync("Serving Modbus TCP")).Split(':')[^1]} 127.0.0.1";

    private static Task<Outcome> MbpollAsync(string arguments) =>
        Child.RunAsync(
            Child.Find("/usr/bin/mbpoll", "mbpoll, which scripts/test installs"),
            ["-1", "-0", "-o", "5", .. arguments.Split(' ')]);

    private static async Task<long[]> ReadAsync(string arguments) =>
        [
            .. Regex
                .Matches((await MbpollAsync(arguments)).Succeeded().Output, @"\[\d+\]:\s+(-?\d+)")
                .Select(match => long.Parse(match.Groups[1].Value)),
        ];
}
