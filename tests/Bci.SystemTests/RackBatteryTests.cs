using System.Net;
using System.Text.Json.Nodes;
using Bci.CanOpen;
using Bci.CanOpen.Links.Socketcand;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Text;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

/// <summary>The published daemon on the real traffic of rack batteries, and on several buses at once.</summary>
public class RackBatteryTests
{
    private const string FourNmcCells =
        "battery = { nominal_v = 14.8, end_of_charge_v = 16.6, end_of_discharge_v = 12, max_charge_a = 2, max_discharge_a = 5 }";

    [Fact]
    public Task A_capture_of_each_protocol_gives_its_values_and_connects() =>
        Task.WhenAll(
            OnSerialLineAsync("jk-rs485/pb-8s-charging.txt", "profile = 'jk-pb', batteries = [1]"),
            OnSerialLineAsync("pace/p16s100a.txt", "profile = 'pace', batteries = [1]"),
            OnSerialLineAsync("pylontech-rs485/pace-in-pylontech-mode.txt", "profile = 'pylontech-rs485', batteries = [2]"),
            OnSerialLineAsync("seplos-v3/sp05b-charging.txt", "profile = 'seplos-v3', batteries = [0]"),
            OnSerialLineAsync("jbd/sp04s034.txt", "profile = 'jbd'", FourNmcCells),
            OnCanAsync("lv-can/pylontech-us3000d.log"));

    [Fact]
    public async Task A_bank_of_groups_goes_on_beside_a_port_that_is_not_there_and_one_that_is_dead()
    {
        using var ports = new TemporaryFolder();
        using var cable = new NullModem($"{ports.Path}/jk", $"{ports.Path}/packs");
        using var dead = new NullModem($"{ports.Path}/dead", $"{ports.Path}/nobody");
        using Served packs = await Served.StartAsync($"sim --profile jk-pb --bus serial:{ports.Path}/packs");
        using Served stack = await Served.StartAsync("sim --profile pylontech-can");
        using var bci = new Installed(
            $$"""
            master.bus = '{{stack.Bus("can0")}}'
            bank = { profile = 'pylontech-can', parallel = 5, minimum_batteries = 3 }
            control.auto_on = true
            group = [
              { bus = 'serial:{{ports.Path}}/jk', profile = 'jk-pb', batteries = [1, 2], ids = [21, 22] },
              { bus = 'serial:{{ports.Path}}/dead', profile = 'pace', batteries = [1], ids = [31] },
              { bus = 'serial:{{ports.Path}}/absent', profile = 'seplos-v3', batteries = [0], ids = [41] },
            ]
            """);
        await bci.StartAsync();
        await bci.UntilAsync("on");
        JsonNode status = await bci.StatusAsync();

        Assert.Equal(
            ["battery_missing 31", "battery_missing 41", "bus_down "],
            status["warnings"].AsArray().Select(warning => $"{warning["code"]} {warning["node"]}").Order());
        Assert.Equal(
            ["master up", "group1 up", "group2 up", "group3 down"],
            status["buses"].AsArray().Select(bus => $"{bus["port"]} {bus["state"]}"));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        JsonNode pack = JsonNode.Parse(await http.GetStringAsync($"{bci.Url}api/v1/batteries/22"));
        Assert.Equal((22, 16), ((int)pack["node"], pack["cell_voltages_v"].AsArray().Count));
    }

    [Fact]
    public Task The_demo_runs_packs_on_a_serial_line_and_a_stack() =>
        Task.WhenAll(((string[])["jbd", "pace", "deye-can"]).Select(async profile =>
        {
            using Served demo = await Served.StartAsync($"demo --profile {profile}");
            await Eventually.GetAsync(
                () => Child.RunAsync(Child.Bci, "status", "--json", "--url", demo.Url),
                status => (string)status.Json["state"] == "on" && (double?)status.Json["bank"]["current_a"] is < -1 or > 1);
        }));

    private static async Task OnSerialLineAsync(string capture, string bank, string more = "")
    {
        (byte[] Request, byte[] Reply)[] exchanges = [.. Captures.Exchanges(capture)];
        using var ports = new TemporaryFolder();
        using var cable = new NullModem($"{ports.Path}/bci", $"{ports.Path}/pack");
        using var done = new CancellationTokenSource();
        Task pack = Task.Factory.StartNew(
            () => Answer($"{ports.Path}/pack", exchanges, done.Token),
            TaskCreationOptions.LongRunning);
        using Installed bci = await CheckAsync(capture, $"master.bus = 'serial:{ports.Path}/bci'\nbank = {{ {bank} }}\n{more}");
        await done.CancelAsync();
        await pack;
    }

    private static async Task OnCanAsync(string capture)
    {
        CanFrame[] frames = [.. CanLog.Read(TextFile.StreamLines(Captures.PathOf(capture)), _ => { }).Select(each => each.Frame)];
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        await using CanBus stack = await CanBus.OpenAsync(buses.AddressOf("can0"), default);
        Task<Installed> check = CheckAsync(capture, $"master.bus = '{buses.AddressOf("can0")}'\nbank.profile = 'pylontech-can'");

        // The log has no times. Its last cycle is sent again and again.
        CanFrame[] cycle = [.. frames.GroupBy(frame => frame.Id, (_, alike) => alike.Last())];
        using var pace = new PeriodicTimer(TimeSpan.FromSeconds(0.5));
        while (!check.IsCompleted && await pace.WaitForNextTickAsync())
        {
            foreach (CanFrame frame in cycle)
            {
                await stack.SendAsync(frame, default);
            }
        }

        (await check).Dispose();
    }

    private static async Task<Installed> CheckAsync(string capture, string lines)
    {
        var bci = new Installed($"{lines}\ncontrol.auto_on = true");
        try
        {
            await bci.StartAsync();
            await bci.UntilAsync("on");
            JsonNode status = await bci.StatusAsync();
            (JsonNode expected, JsonNode read) = (Captures.PacksOf(capture)[0], status["batteries"][0]);
            Assert.Equal((double)expected["voltage_v"], (double)read["voltage_v"], 0.0005);
            Assert.Equal((double)expected["current_a"], (double)read["current_a"], 0.0005);
            Assert.Equal((double)expected["soc_percent"], (double)read["soc_percent"], 0.05);
            Assert.Equal((double)expected["cell_min_mv"] / 1000, (double)read["cell_voltage_min_v"], 0.0005);
            Assert.Equal((double)expected["cell_max_mv"] / 1000, (double)read["cell_voltage_max_v"], 0.0005);
            return bci;
        }
        catch
        {
            bci.Dispose();
            throw;
        }
    }

    /// <summary>Through an adapter that echoes. A request that the capture does not have gets no answer.</summary>
    private static void Answer(string path, (byte[] Request, byte[] Reply)[] exchanges, CancellationToken done)
    {
        using var port = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
        List<byte> heard = [];
        while (!done.IsCancellationRequested)
        {
            heard.Add((byte)port.ReadByte());
            if (exchanges.LastOrDefault(each => heard.ToArray().EndsWith(each.Request)) is (not null, { } reply))
            {
                port.Write([.. heard, .. reply]);
                heard.Clear();
            }
        }
    }
}
