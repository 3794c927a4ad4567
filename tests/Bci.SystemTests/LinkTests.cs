using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

/// <summary>Serial ports, adapters and servers that misbehave as real ones do.</summary>
public sealed class LinkTests : IDisposable
{
    private readonly TemporaryFolder _ports = new();

    [Theory]
    [InlineData("", 19_200)]
    [InlineData("?baud=9600", 9600)]
    [InlineData("?baud=115200", 115_200)]
    public async Task A_serial_port_runs_at_its_speed_and_is_had_by_one_program(string option, int baud)
    {
        string lines = $"master.bus = 'serial:{_ports.Path}/bci{option}'\nbank.profile = 'seplos'";
        using var cable = new NullModem($"{_ports.Path}/bci", $"{_ports.Path}/packs");
        using var first = new Installed(lines);
        using var second = new Installed(lines);
        await first.StartAsync();
        await Eventually.GetAsync(first.StatusAsync, status => (string)status["buses"][0]["state"] == "up");
        await second.StartAsync();

        Assert.Equal(baud, cable.Baud);
        await second.LogsAsync("Another program is using");
    }

    [Fact]
    public async Task An_adapter_that_is_deaf_at_first_is_waited_for()
    {
        using Served sim = await Served.StartAsync("sim --series 4 --parallel 2");
        using Child adapter = BadLink("slcan", sim, $"{_ports.Path}/adapter", "1.5");

        Outcome scan = await Child.RunAsync(Child.Bci, "scan", "--json", "--bus", await adapter.ReadLineAsync());
        Assert.Equal(8, scan.Succeeded().Json["devices"].AsArray().Count(device => (bool)device["is_battery"]));
    }

    [Fact]
    public async Task An_adapter_that_closes_its_channel_is_opened_again_before_a_battery_is_missing()
    {
        using Served sim = await Served.StartAsync("sim --series 1 --parallel 1");
        using Child adapter = BadLink("slcan", sim, $"{_ports.Path}/adapter", "0");
        using var bci = new Installed(
            $"master.bus = '{await adapter.ReadLineAsync()}'\ncontrol.auto_on = true\n"
                + "bank = { batteries = [11], missing_after_s = 10 }");
        await bci.StartAsync();
        await bci.UntilAsync("on");
        Assert.Equal(0, Count(await bci.StatusAsync(), "refused"));

        adapter.WriteLine("close");
        JsonNode refused = await Eventually.GetAsync(bci.StatusAsync, status => Count(status, "refused") > 0);
        await Eventually.GetAsync(bci.StatusAsync, status => Count(status, "received") > Count(refused, "received") + 10);
        Assert.DoesNotContain("alarm_raised", (await bci.RunAsync("events")).Output);

        static int Count(JsonNode status, string kind) => (int)status["buses"][0][kind];
    }

    [Fact]
    public async Task A_scan_over_a_network_that_delivers_in_lumps_finds_every_battery()
    {
        using Served sim = await Served.StartAsync("sim --series 4 --parallel 2");
        using Child server = BadLink("lumpy", sim);
        using var bci = new Installed($"master.bus = '{await server.ReadLineAsync()}'\nbank = {{ series = 4, parallel = 2 }}");
        await bci.StartAsync();
        await Eventually.GetAsync(bci.StatusAsync, status => (string)status["buses"][0]["state"] == "up");

        Assert.Equal(8, (await bci.RunAsync("scan --json")).Succeeded().Json["batteries"].AsArray().Count);
    }

    [Fact]
    public async Task A_scan_without_a_controller_finds_them_over_such_a_network_too()
    {
        using Served sim = await Served.StartAsync("sim --series 4 --parallel 2");
        using Child server = BadLink("lumpy", sim);

        Outcome scan = await Child.RunAsync(Child.Bci, "scan", "--json", "--bus", await server.ReadLineAsync());

        Assert.Equal(8, scan.Succeeded().Json["devices"].AsArray().Count);
    }

    [Fact]
    public async Task A_scan_that_has_lost_its_bus_fails_and_stores_nothing()
    {
        using Served sim = await Served.StartAsync("sim --series 4 --parallel 2");
        using Child forDaemon = BadLink("lumpy", sim, "150");
        using Child forTool = BadLink("lumpy", sim, "150");
        Outcome alone = await Child.RunAsync(Child.Bci, "scan", "--bus", await forTool.ReadLineAsync());
        using var bci = new Installed($"master.bus = '{await forDaemon.ReadLineAsync()}'");
        await bci.StartAsync();
        await Eventually.GetAsync(bci.StatusAsync, status => (string)status["buses"][0]["state"] == "up");

        Assert.All([alone, await bci.RunAsync("scan")], scan =>
        {
            Assert.Equal(1, scan.ExitCode);
            Assert.Contains("The bus failed during the scan", scan.Error);
        });
        Assert.Empty((await bci.StatusAsync())["batteries"].AsArray());
        await using Browser browser = await Browser.OpenAsync(bci.Url);
        await browser.GoToAsync("Set-up");
        await browser.ClickAsync("Scan");
        await browser.SeesAsync("The bus failed during the scan");
    }

    public void Dispose() => _ports.Dispose();

    private static Child BadLink(string kind, Served sim, params string[] arguments)
    {
        string port = Regex.Match(sim.Bus("can0"), @":(\d+)/").Groups[1].Value;
        return new Child("/usr/bin/python3", ["tests/Bci.SystemTests/counterparts/bad_links.py", kind, port, .. arguments]);
    }
}
