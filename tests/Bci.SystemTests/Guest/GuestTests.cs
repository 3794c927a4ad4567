using Bci.CanOpen;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests.Guest;

internal static class Shell
{
    /// <summary>Nothing here may change the network or the mounts of a real machine.</summary>
    public static void NeedGuest() =>
        Repository.Need(
            File.Exists("/job/busybox") && Directory.Exists("/sys/class/net/vcan3"),
            "to run under scripts/with-vcan, as KernelTests does");

    public static void Run(string commands)
    {
        NeedGuest();
        Task.Run(() => Child.RunAsync("/bin/sh", "-ec", commands)).Result.Succeeded();
    }
}

public class RigOnSocketCan
{
    /// <summary>Without auxiliary contacts, which an emulated processor could not serve in time.</summary>
    [Fact]
    public async Task Scenarios_pass_in_real_time()
    {
        Shell.NeedGuest();
        using var bci = new Installed("master.bus = 'vcan2'\nbank = { series = 1, batteries = [11] }");
        await bci.StartAsync();
        string[] names = ["01-on-and-off", "02-held-precharge", "10-battery-alarm"];
        IEnumerable<string> files = names.Select(name => Repository.PathOf($"scenarios/{name}.toml"));

        Outcome outcome = await Child.RunAsync(Child.Bci, ["test", .. files, "--bus", "vcan2", "--io-dir", bci.Folder.Path]);

        Assert.EndsWith("3 passed, 0 failed\n", outcome.Succeeded().Output);
    }
}

public sealed class SocketCanContract : TransportContract
{
    public SocketCanContract() => Shell.NeedGuest();

    private protected override (string, string) Addresses => ("vcan3", "socketcan:vcan3");

    [Fact]
    public void An_interface_that_goes_down_and_up_is_used_again()
    {
        using var pair = new Pair(Addresses);
        Shell.Run("ip link set vcan3 down");
        pair.First.Send(CanFrame.Parse("123#00"));
        pair.PumpUntil(() => pair.First.Problem?.Contains("vcan3 is down") == true && pair.Second.State == BusState.Down);

        Shell.Run("ip link set vcan3 up");
        pair.PumpUntil(() => pair.First.State == BusState.Up && pair.Second.State == BusState.Up);
        Assert.Equal(["123#01"], pair.Pass(["123#01"]));
    }

    [Fact]
    public void Error_frames_and_overruns_are_reported()
    {
        using var pair = new Pair(Addresses);
        Shell.Run("cansend vcan3 20000040#0000000000000000");
        pair.PumpUntil(() => pair.Second.State == BusState.BusOff);

        Shell.Run("cangen vcan3 -g 0 -n 6000");
        pair.PumpUntil(() => pair.Second.Counters.Received > 0);
        Shell.Run("cansend vcan3 123#");
        pair.PumpUntil(() => pair.Second.Counters.Overruns > 0);
        Assert.Equal(
            (BusState.Up, 1, 6001),
            (pair.Second.State, pair.Second.Counters.Errors, pair.Second.Counters.Received + pair.Second.Counters.Overruns));
    }

    [Fact]
    public void A_bus_off_ends_when_a_frame_goes_out_although_nobody_answers()
    {
        using var pair = new Pair(Addresses);
        Shell.Run("cansend vcan3 20000040#0000000000000000");
        pair.PumpUntil(() => pair.First.State == BusState.BusOff);

        pair.First.Send(CanFrame.Parse("351#00"));
        pair.PumpUntil(() => pair.First.State == BusState.Up);
        Assert.Equal(0, pair.First.Counters.Received);
    }

    [Fact]
    public void A_queue_of_ten_frames_on_a_slow_bus_loses_nothing()
    {
        Shell.Run("tc qdisc add dev vcan3 root tbf rate 32kbit burst 32 limit 160");
        using var pair = new Pair(Addresses);
        string[] frames = [.. Enumerable.Range(0, 200).Select(i => $"605#{i:X16}")];

        Assert.Equal(frames, pair.Pass(frames));
        Shell.Run("tc -s qdisc show dev vcan3 | grep 'dropped [1-9]'; tc qdisc del dev vcan3 root");
    }

    private protected override void Unplug() => Shell.Run("ip link del vcan3");

    private protected override void PlugIn() =>
        Task.Run(() => Child.RunAsync("/bin/sh", "-ec", "ip link add vcan3 type vcan; ip link set vcan3 up"))
            .Result.Succeeded();
}

public class GuestTests
{
    [Fact]
    public async Task Cansend_connects_the_bank_and_a_battery_alarm_opens_it()
    {
        Shell.NeedGuest();
        using var bci = new Installed(
            "master.bus = 'vcan0'\nslave.bus = 'vcan1'\nbank = { series = 2, parallel = 1, missing_after_s = 10 }");
        using var sim = new Child(Child.Bci, "sim", "--bus", "vcan0", "--series", "2", "--parallel", "1");
        using var writes = new Child("inotifywait", "--monitor", "--event", "close_write", "--format", "%f", bci.Folder.Path);
        await sim.ReadLineAsync();
        await bci.StartAsync();
        (await bci.RunAsync("scan")).Succeeded();
        await Eventually.GetAsync(bci.StatusAsync, status =>
            status["batteries"].AsArray().All(battery => (bool)battery["sends_pdos"]));
        bci.Folder.Save("mark", "");
        await Eventually.ReadAsync(writes.ReadLineAsync, name => name == "mark");

        await Eventually.TrueAsync(() =>
        {
            Shell.Run("cansend vcan1 601#2F00310002000000");
            return bci.Contactors != "000";
        });
        await bci.WatchUntilAsync("110");
        Shell.Run("cansend vcan0 60C#2BF05F0140000000");
        await bci.WatchUntilAsync("000");

        // A line that is open is written again every second, and at each new alarm. One that is closed never is.
        bci.Folder.Save("mark", "");
        string order = "";
        while (await writes.ReadLineAsync() is var name and not "mark")
        {
            order += $"{name} ";
        }

        Assert.Matches("main_low precharge (main_high )+(precharge )+main_high (main_high |precharge )*main_low ", order);
        Assert.Contains("battery_alarm: Battery 12", (await bci.RunAsync("status")).Output);
    }

    [Fact]
    public async Task An_adapter_that_is_unplugged_100_times_is_found_again_and_nothing_leaks()
    {
        Shell.Run("ip link add usbcan up type vcan");
        using var bci = new Installed("master.bus = 'usbcan'");
        await bci.StartAsync();
        await bci.StatusAsync();
        using var ip = new Child("ip", "-batch", "-");
        Resources before = null;
        for (int round = 0; round < 100; round++)
        {
            ip.WriteLine("link del usbcan");
            await bci.LogsAsync("warning_raised bus_down");
            ip.WriteLine("link add usbcan up type vcan");
            await bci.LogsAsync("warning_cleared bus_down");
            if (round == 5)
            {
                before = Resources.Of(bci.Process.Id);
            }
        }

        Assert.True(Resources.Of(bci.Process.Id).IsFlatSince(before), $"{before}, and then {Resources.Of(bci.Process.Id)}");
    }

    [Fact]
    public async Task A_scan_passes_a_queue_of_ten_and_a_bus_that_takes_nothing_is_one_warning_and_no_busy_loop()
    {
        Shell.Run("ip link add slow up type vcan; tc qdisc add dev slow root tbf rate 250kbit burst 32 limit 160");
        using var bci = new Installed(
            "master.bus = 'slow'\nbank = { series = 4, parallel = 25, batteries = ["
                + string.Join(", ", Enumerable.Range(11, 100))
                + "] }");
        await bci.StartAsync();

        // An emulated machine on a busy host may need more than a command's 2 s for its first steps.
        Outcome scan = await Eventually.GetAsync(() => bci.RunAsync("scan"), outcome =>
            !outcome.Error.Contains("The controller does not answer"));
        Assert.Contains("No battery was found", scan.Error);
        Assert.DoesNotContain("bus_down", (await bci.RunAsync("events --limit 1000")).Output);

        Shell.Run("tc qdisc change dev slow root tbf rate 8bit burst 32 limit 160");
        await bci.LogsAsync("Frames do not go out");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        (double steps, double dropped) = await CountAsync();
        (double laterSteps, double laterDropped) = await Eventually.GetAsync(CountAsync, counts =>
            counts.Dropped > dropped + 3000);
        Assert.InRange(laterSteps - steps, 1, 4 * (laterDropped - dropped));

        Shell.Run("tc qdisc del dev slow root");
        await bci.LogsAsync("warning_cleared bus_down");
        string[] events = (await bci.RunAsync("events --limit 1000")).Output.Split('\n');
        Assert.True(events.Count(line => line.Contains("warning_raised")) == 1, string.Join('\n', events.TakeLast(8)));

        async Task<(double Steps, double Dropped)> CountAsync()
        {
            await Task.Delay(500);
            string[] metrics = (await http.GetStringAsync($"{bci.Url}metrics")).Split('\n');
            return (Value("bci_control_steps_total"), Value("bci_bus_frames_total{port=\"master\",kind=\"dropped\"}"));

            double Value(string name) =>
                double.Parse(metrics.Single(line => line.StartsWith(name, StringComparison.Ordinal))[name.Length..]);
        }
    }

    [Fact]
    public async Task The_doctor_reads_a_real_interface()
    {
        Shell.NeedGuest();
        using var bci = new Installed("master.bus = 'hat'");
        using var cable = new NullModem($"{bci.Folder.Path}/adapter", $"{bci.Folder.Path}/wire");
        using var slcand = new Child(
            "slcand",
            "-F",
            File.ResolveLinkTarget($"{bci.Folder.Path}/adapter", returnFinalTarget: true).FullName,
            "hat");
        await Eventually.TrueAsync(() => Directory.Exists("/sys/class/net/hat"));
        Assert.Contains("hat is down", await DoctorAsync());

        Shell.Run("ip link set hat up type can bitrate 125000");
        Assert.Matches(
            "PROBLEM +master.bus: hat runs at 125000 bit/s[^$]*not in an error state[^$]*has no restart-ms",
            await DoctorAsync());

        async Task<string> DoctorAsync() =>
            (await Child.RunAsync(Child.Bci, "doctor", "--config", $"{bci.Folder.Path}/bci.toml")).Output;
    }

    [Fact]
    public async Task An_address_that_the_machine_gets_later_is_listened_on_then()
    {
        Shell.NeedGuest();
        using var bci = new Installed("master.bus = 'vcan0'\nmodbus.listen = '192.0.2.7:502'");
        await bci.StartAsync();
        await bci.LogsAsync("this machine does not have that address");

        Shell.Run("ip address add 192.0.2.7/32 dev lo");
        await bci.LogsAsync("warning_cleared service_down");
    }

    [Theory]
    // The links keep the write-ahead log's space from being freed, which would make room again.
    [InlineData(
        "mkdir STATE/ballast && ln STATE/bci.db-* STATE/ballast && ! cat /dev/zero > STATE/ballast/zeros",
        "rm -r STATE/ballast"
    )]
    [InlineData("mount -o remount,ro STATE", "mount -o remount,rw STATE")]
    public async Task A_full_or_read_only_disk_keeps_the_old_settings_and_is_a_warning(string spoil, string mend)
    {
        using var bci = new Installed("master.bus = 'vcan0'");
        string state = Directory.CreateDirectory(Path.Combine(bci.Folder.Path, "state")).FullName;
        Shell.Run($"mount -t tmpfs -o size=1m tmpfs {state}");
        await bci.StartAsync();
        (await bci.RunAsync("settings set precharge.duration_s=4")).Succeeded();
        bci.Process.Signal(9);
        await bci.Process.EndAsync();

        Shell.Run(spoil.Replace("STATE", state));
        await bci.StartAsync();
        Assert.Contains("Nothing was changed.", (await bci.RunAsync("settings set precharge.duration_s=5")).Error);
        Assert.Matches("duration_s +4 +s +stored", (await bci.RunAsync("settings precharge")).Output);
        Assert.Matches("Warning +storage_fault: .* cannot be written", (await bci.RunAsync("status")).Output);

        Shell.Run(mend.Replace("STATE", state));
        await Eventually.GetAsync(bci.StatusAsync, status => status["warnings"].AsArray().Count == 0);
        bci.Process.Signal(15);
        await bci.Process.EndAsync();
        Shell.Run($"umount {state}");
    }
}
