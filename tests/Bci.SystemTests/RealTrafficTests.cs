using System.Net;
using System.Text.Json.Nodes;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Socketcand;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Text;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

/// <summary>Other people's recordings, played onto a bus at their own pace.</summary>
public class RealTrafficTests
{
    [Theory]
    [InlineData("green-cubes", "greencubes_vehicle", 28, 80, 84, 18.1, 34)]
    [InlineData("acuity", "acuity_standby_with_charger", 42, 80, 82.06, 30.2, 62)]
    [InlineData("acuity", "acuity_sdo_programming", 42, 24, 27.1, 29.1, 0)]
    public async Task A_logs_battery_is_found_read_and_connected(
        string profile,
        string name,
        int nodeId,
        double nominalVolts,
        double volts,
        double celsius,
        double percent)
    {
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        await using CanBus vehicle = await CanBus.OpenAsync(buses.AddressOf("can0"), default);
        using var bci = new Installed(
            $"master.bus = '{buses.AddressOf("can0")}'\nbank = {{ profile = '{profile}', missing_after_s = 10 }}\n"
                + $"control.auto_on = true\n{Installed.LimitsFor(nominalVolts)}");
        using var parked = new CancellationTokenSource();
        Task playing = PlayAsync(Read(name), vehicle, parked.Token);

        await bci.StartAsync();

        // The programming log has a pause that is almost as long as a scan.
        await Eventually.GetAsync(() => bci.RunAsync("scan"), scan => scan.ExitCode == 0);
        await bci.UntilAsync("on");
        JsonNode status = await bci.StatusAsync();
        await parked.CancelAsync();
        await playing;

        Assert.Equal(nodeId, (int)Assert.Single(status["batteries"].AsArray())["node"]);
        Assert.Equal(volts, (double)status["bank"]["voltage_v"], 1.5);
        Assert.Equal(percent, (double)status["bank"]["soc_percent"]);
        Assert.Equal(celsius, (double)status["bank"]["temperature_max_c"], 0.2);
        Assert.Empty(status["other_devices"].AsArray());
        Assert.Empty(status["warnings"].AsArray());
    }

    [Fact]
    public async Task A_scan_with_the_wrong_profile_names_the_nodes_and_the_profile_that_fits()
    {
        await using var buses = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        await using CanBus vehicle = await CanBus.OpenAsync(buses.AddressOf("can0"), default);
        using var parked = new CancellationTokenSource();
        Task playing = PlayAsync(Read("greencubes_vehicle"), vehicle, parked.Token);

        Outcome scan = await Child.RunAsync(Child.Bci, "scan", "--bus", $"{buses.AddressOf("can0")}", "--profile", "varta");
        await parked.CancelAsync();
        await playing;

        Assert.Equal(1, scan.ExitCode);
        Assert.Matches("38, 39, 40, 44. Profile green-cubes fits 28.", scan.Error);
    }

    /// <summary>Without the errors of a bus whose nodes have gone.</summary>
    private static LoggedFrame[] Read(string name) =>
        [
            .. CanLog
                .Read(TextFile.StreamLines(Repository.Corpus($"logs/{name}.trc")), _ => { })
                .Where(logged => !logged.Frame.IsError),
        ];

    /// <summary>Over and over.</summary>
    private static async Task PlayAsync(LoggedFrame[] log, CanBus bus, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            TimeSpan start = MonotonicClock.Now;
            foreach (LoggedFrame logged in log.TakeWhile(_ => !stop.IsCancellationRequested))
            {
                TimeSpan wait = start + TimeSpan.FromSeconds(logged.Seconds.Value) - MonotonicClock.Now;
                await Task.Delay(Deadline.Latest(wait, TimeSpan.Zero), CancellationToken.None);
                await bus.SendAsync(logged.Frame, CancellationToken.None);
            }
        }
    }
}
