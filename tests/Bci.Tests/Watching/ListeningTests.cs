using System.IO.Compression;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;
using Bci.Gateway.Replaying;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Platform;
using Bci.Host.Watching;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Watching;

public class ListeningTests
{
    private readonly Rig _rig = new(new RigOptions { Series = 1, Parallel = 2, Batteries = new BatteryKind(PdoSupport.None) });

    public ListeningTests() => _rig.Kill();

    [Theory]
    [InlineData(0.5, "6060 2004 2010 6081", "")]
    [InlineData(10, "6060 2004 2010 6081", "")]
    [InlineData(1, "6060 1001", "")]
    [InlineData(1, "6081 6010 2004", "")]
    [InlineData(1, "6060 6010", "alarms_unheard 11,alarms_unheard 21")]
    public void Whatever_another_master_asks_and_however_slowly_its_batteries_are_shown_with_their_alarms(
        double periodSeconds,
        string objects,
        string warnings)
    {
        var listener = new Listener(_rig);
        Poll(periodSeconds, objects);
        for (int second = 0; second < 60; second++)
        {
            _rig.Run(TimeSpan.FromSeconds(1));
            Assert.DoesNotContain(listener.Faults, fault => fault.StartsWith("battery_", StringComparison.Ordinal));
        }

        Assert.Equal([(11, true), (21, true)], listener.Batteries.Select(battery => (battery.Node, battery.Present)));
        IEnumerable<string> raised = listener.Faults.Where(fault => fault.StartsWith("alarms", StringComparison.Ordinal));
        Assert.Equal(warnings, string.Join(',', raised));
        _rig.Bank[21].Inject(Bms.TooHot);
        _rig.Run(TimeSpan.FromSeconds(0.1));
        Assert.Equal("battery_alarm 21", listener.Faults[0]);
    }

    [Theory]
    [InlineData(PdoSupport.Mappable, false)]
    [InlineData(PdoSupport.Mappable, true)]
    [InlineData(PdoSupport.Fixed, false)]
    public void PDOs_that_were_set_up_earlier_are_read_and_the_master_is_no_battery(object pdos, bool isPlain)
    {
        var options = new RigOptions
        {
            Series = 1,
            Batteries = new BatteryKind((PdoSupport)pdos, isPlain),
            Profile = BuiltInProfiles.Find("super-b"),
        };
        Bench bench = new Bench(options).Connected();
        var listener = new Listener(bench.Rig);
        bench.Run(20);

        Assert.Equal([11, 21], listener.Batteries.Select(battery => battery.Node));
        Assert.All(listener.Batteries, battery => Assert.Equal(bench[11].Cells.Volts, battery.VoltageV.Value, 0.01));
        Assert.Empty(listener.Faults);
    }

    [Fact]
    public void A_motor_drive_with_the_same_indices_is_no_battery()
    {
        var listener = new Listener(_rig);
        var tool = new Tool(_rig.Clock, _rig.MasterBus);
        foreach (string frame in "605#4060600000000000 585#4F60600003000000 605#4081600000000000 585#4381600032000000".Split(' '))
        {
            tool.Send(frame);
        }

        _rig.Run(TimeSpan.FromSeconds(10));
        Assert.Empty(listener.Batteries);
    }

    [Theory]
    [InlineData(Role.Listen, false)]
    [InlineData(Role.Ask, true)]
    public void A_watcher_sends_nothing_or_only_reads_whatever_its_profile_lists(object role, bool asks)
    {
        const string Writes = "\n[sync]\nperiod_s = 1\n[[setup]]\nat = '0x5FF0:2'\ntype = 'u8'\nvalue = 1";
        string eager = BuiltInProfiles.File("super-b.toml") + Writes;
        var installation = new Installation(ProfileReader.Read(eager, "eager.toml", _ => null), []) { Role = (Role)role };
        var storage = new ReplayStorage(_ => { });
        Controller watcher = null;
        SimulatedBus.Tap cable = _rig.MasterBus.Attach((in frame, now) => watcher.Receive(Port.Master, frame, now));
        var sent = new Recorded();
        var builder = new ControllerBuilder(installation, [new Both(cable, sent), null, null], storage, storage, storage);
        watcher = builder.Build(_rig.Storage.Settings, StoredState.Empty, _rig.Now);
        _rig.Clock.Add(now => Deadline.Earliest(watcher.Step(now), now + TimeSpan.FromMilliseconds(2)));
        _rig.Run(TimeSpan.FromSeconds(10));
        _rig.Bank[11].Inject(Bms.TooHot);
        _rig.Run(TimeSpan.FromSeconds(1));
        watcher.Execute(Command.Reset, Source.Http, _rig.Now);
        _rig.Run(TimeSpan.FromSeconds(5));

        Assert.Equal(asks, sent.Frames.Count > 0);
        Assert.All(sent.Frames, frame => Assert.Matches("^6[0-7].#40", $"{frame}"));
        Assert.Equal(asks ? ["battery_alarm 11"] : [], Bench.Codes(watcher.Supervisor.Alarms));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_report_has_each_value_what_is_lacking_what_looks_wrong_and_a_capture_that_replays(bool keepsSerialNumbers)
    {
        using var folder = new TemporaryFolder();
        string path = Path.Combine(folder.Path, "report.zip");
        var listener = new Listener(_rig);
        Poll(1, "6060 2004 2010 6081 1018:4 2022:1 2022:2 6020:4 1017");
        _rig.Bank[11].Overrides[new(0x2022, 1)] = _rig.Bank[11].Overrides[new(0x2022, 2)] = 2900;
        _rig.Bank[21].CurrentErrorAmperes = 20;
        _rig.Run(TimeSpan.FromSeconds(20));
        _rig.Bank[21].Cells.Soc = 0.75;
        _rig.Run(TimeSpan.FromSeconds(2));

        WatchReport report = ReportArchive.Write(path, listener.Setup, listener.Heard, keepsSerialNumbers);
        await ZipFile.ExtractToDirectoryAsync(path, folder.Path, TestContext.Current.CancellationToken);
        string all = string.Concat(Directory.GetFiles(folder.Path).Where(file => file != path).Select(File.ReadAllText));

        Assert.Contains(new SeenObject(21, "0x6081:0", "4B", "soc", 75), report.Objects);
        Assert.Contains(new SeenObject(21, "0x1017:0", "E803", null, null), report.Objects);
        Assert.Contains("temperature, at 0x6010:0", report.Findings[0].NotFound);
        Assert.Contains("4 cells of 2.900 to 2.900 V do not add up", Assert.Single(report.Findings[0].LooksWrong));
        Assert.Contains("sign of the current", Assert.Single(report.Findings[1].LooksWrong));
        Assert.Equal((keepsSerialNumbers, keepsSerialNumbers), (all.Contains("ABF70300"), all.Contains("260011")));
        Outcome replayed = await Cli.RunAsync(
            "replay", $"{folder.Path}/capture.log", "--profile", $"{folder.Path}/profile.toml", "--json");
        Assert.Equal(75, (double)replayed.Succeeded().Json["batteries"][1]["soc_percent"]);
    }

    [Fact]
    public void The_serial_number_of_a_pack_on_RS485_can_be_left_out_and_its_values_stay()
    {
        Bench bench = Packs.Seplos(2);
        var listener = new Listener(bench.Rig);
        bench.Run(15);
        string serialNumber = Convert.ToHexString("SIM01"u8);
        Installation installation = bench.Rig.Installation;
        TimedFrame[] kept = [.. installation.Protocol.WithoutSerialNumbers(installation.Profile, listener.Heard)];

        Assert.Contains(serialNumber, TextOf(listener.Heard));
        Assert.DoesNotContain(serialNumber, TextOf(kept));
        Assert.Equal(TextOf(listener.Heard).Count('\r') - 2, TextOf(kept).Count('\r'));

        static string TextOf(IEnumerable<TimedFrame> frames) =>
            System.Text.Encoding.ASCII.GetString([.. frames.SelectMany(each => each.Frame.ToArray())]);
    }

    private void Poll(double periodSeconds, string objects)
    {
        int[] nodeIds = [11, 21];
        int readsInRound = nodeIds.Length * objects.Split(' ').Length;
        new Tool(_rig.Clock, _rig.MasterBus).Poll(nodeIds, objects, TimeSpan.FromSeconds(periodSeconds / readsInRound));
    }

    private sealed class Both(IFrameSink one, IFrameSink other) : IFrameSink
    {
        public void Send(in CanFrame frame)
        {
            one.Send(frame);
            other.Send(frame);
        }
    }
}
