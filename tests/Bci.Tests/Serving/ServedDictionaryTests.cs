using System.Text;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Serving;

public class ServedDictionaryTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Both_ports_serve_the_bank_as_one_CiA_418_battery(bool onMaster)
    {
        Bench bench = new Bench().Connected();
        Tool tool = onMaster ? new Tool(bench.Rig.Clock, bench.Rig.MasterBus) : bench.Plc;
        bench.Circuit.LoadAmperes = 20;
        bench.Run(10);

        Assert.Equal((0x01A2, 0, 1000), (tool.Read(0x1000), tool.Read(0x1018, 1), tool.Read(0x1017)));
        Assert.Equal(
            (1, 160, 79, 200, 16),
            (tool.Read(0x6000), tool.Read(0x6010), tool.Read(0x6081), tool.Read(0x6020, 2), tool.Read(0x6020, 4)));
        Assert.Equal(53.0, tool.Read(0x6060) / 1024.0, 0.1);
        Assert.Equal(-20, (int)tool.Read(0x2010) / 1000.0, 0.1);
        Assert.Equal((58_982, -400), (tool.Read(0x2060), Math.Round((int)tool.Read(0x5021, 1) / 1000.0, 1)));
        Assert.Equal(
            [35, 2, 3, 0, 0, 8, 8],
            ((int[])[1, 2, 3, 4, 6, 7]).Select(sub => tool.Read(0x3101, sub)).Prepend(tool.Read(0x3000, 1)));
    }

    [Theory]
    [InlineData(0x1803, 1)]
    [InlineData(0x1403, 1)]
    [InlineData(0x1005, 0)]
    public void An_identifier_of_more_than_11_bits_needs_its_flag_and_is_never_cut_short(int index, int sub)
    {
        Tool plc = new Bench().Run(1).Plc;
        Assert.Equal(SdoAbortCode.None, plc.Write(index, sub, plc.Read(index, sub) | CobId.Invalid, 4));

        Assert.Equal(SdoAbortCode.ValueNotAllowed, plc.Write(index, sub, 0x1010_2381, 4));
        Assert.Equal(SdoAbortCode.None, plc.Write(index, sub, 0x3010_2381, 4));
    }

    [Fact]
    public void A_newly_mapped_PDO_is_current_from_its_first_frame_on()
    {
        const int Pdo = 0x1803;
        const int Mapping = 0x1A03;
        const int Id = 0x4A5;
        Bench bench = new Bench().Connected();
        bench.Circuit.LoadAmperes = 20;
        bench.Run(5);

        (int Index, int Sub, long Value, int Bytes)[] writes =
        [
            (Pdo, 1, CobId.Invalid | Id, 4),
            (Mapping, 0, 0, 1),
            (Mapping, 1, 0x2010_0020, 4),
            (Mapping, 0, 1, 1),
            (Pdo, 5, 100, 2),
            (Pdo, 1, Id, 4),
        ];
        Assert.All(writes, write =>
            Assert.Equal(SdoAbortCode.None, bench.Plc.Write(write.Index, write.Sub, write.Value, write.Bytes)));
        bench.Run(1).Circuit.LoadAmperes = 50;
        bench.Run(5);

        double[] amperes =
        [
            .. bench.SlaveFrames.Where(sent => sent.Frame.Id == Id).Select(sent => (int)sent.Frame.UInt32At(0) / 1000.0),
        ];
        Assert.Equal(-20, amperes[0], 0.2);
        Assert.Equal(-50, amperes[^1], 0.2);
    }

    [Fact]
    public void An_open_bank_boots_beats_and_asks_for_nothing()
    {
        Bench bench = new Bench().Run(5);

        Assert.Equal(["701#00", "701#05"], bench.SlaveFrames.Select(sent => sent.Frame.ToString()).Take(2));
        Assert.Equal(("181#A00000", "381#000050"), (bench.LastSent(0x181), bench.LastSent(0x381)));
        Assert.Equal((2, 58_982), (bench.Plc.Read(0x3000, 1), bench.Plc.Read(0x2060)));
    }

    [Fact]
    public void Commands_are_acknowledged_or_refused_in_the_bytes_of_CiA_301()
    {
        Bench bench = new Bench().Ready();

        Assert.Equal("581#6000310000000000", Answer("601#2F00310002000000"));
        Assert.Equal("581#8000310022000008", Answer("601#2F00310005000000"));
        Assert.Equal("581#4F01310505000000", Answer("601#4001310500000000"));
        Assert.Equal("581#8000310030000906", Answer("601#2F00310009000000"));
        Assert.Equal((BankState.Precharge, Source.SlaveBus), (bench.State, bench.Rig.Storage.Events.Last().Source));

        string Answer(string request)
        {
            bench.Plc.Send(request);
            return bench.Run(0.01).LastSent(0x581);
        }
    }

    [Fact]
    public void An_alarm_is_an_EMCY_and_drops_the_request_at_once()
    {
        Bench bench = new Bench().Connected().Run(10);
        bench[21].Inject(Bms.TooHot);
        bench.Run(0.01);

        Assert.Equal(("081#00FF810015000000", "381#00004F"), (bench.LastSent(0x081), bench.LastSent(0x381)));
        Assert.Equal(
            (1, 0x40, 1, 21),
            (bench.Run(1).Plc.Read(0x3101, 3), bench.Plc.Read(0x2004), bench.Plc.Read(0x1003), bench.Plc.Read(0x1003, 1) >> 24));
        bench[21].Inject(0);
        Assert.Equal("081#0000000000000000", bench.Run(1).LastSent(0x081));
    }

    [Fact]
    public void NMT_affects_its_own_port_and_never_the_contactors()
    {
        Bench bench = new Bench().Connected();
        bench.Plc.Send("000#0201");
        Assert.Equal(SdoAbortCode.Timeout, bench.Plc.TryRead(0x1000));
        Assert.Equal(2, new Tool(bench.Rig.Clock, bench.Rig.MasterBus).Read(0x3101, 1));

        bench.Plc.Send("000#8100");
        Assert.Equal(2, bench.Run(1).Plc.Read(0x3101, 1));
        Assert.Equal(4, bench.Switchings.Count);
    }

    [Fact]
    public void Fields_saturate_and_never_wrap()
    {
        var bench = new Bench(
            new RigOptions
            {
                Series = 1,
                Parallel = 3,
                Batteries = new BatteryKind(HasOptionalObjects: false),
            },
            ("battery.capacity_ah", 60_000),
            ("protection.discharge_overcurrent.enabled", 0),
            ("protection.discharge_peak_current.enabled", 0));
        foreach (var battery in bench.Connected().Rig.Bank.Batteries.ToList())
        {
            battery.Overrides[ObjectAddress.At(0x2010)] = -2_000_000_000;
        }

        Assert.Equal((0xFFFF, -int.MaxValue), (bench.Run(2).Plc.Read(0x6020, 2), (int)bench.Plc.Read(0x2010)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_EDS_can_be_read_from_the_controller(bool block)
    {
        Bench bench = new Bench().Run(1);

        Assert.Equal(SdoAbortCode.None, bench.Plc.TryRead(0x1021, block: block));
        Assert.Equal(File.ReadAllText(Repository.PathOf("eds/bci.eds")), Encoding.UTF8.GetString(bench.Plc.Data));
    }

    [Fact]
    public void Settings_are_gathered_and_then_applied_whole_or_not_at_all()
    {
        Bench bench = new Bench().Ready();
        Assert.Equal(SdoAbortCode.ValueTooLow, bench.Plc.Write(0x3202, 1, 2999, 4));
        bench.Plc.Write(0x3202, 1, 4500, 4);
        Assert.Equal(3, bench.Supervisor.Settings[SettingTable.PrechargeDuration]);
        Assert.Equal(SdoAbortCode.None, bench.Plc.Save());
        Assert.Equal(4.5, bench.Supervisor.Settings[SettingTable.PrechargeDuration]);

        bench.Plc.Write(0x3202, 1, 6000, 4);
        bench.Plc.Write(0x3200, 1, 3, 4);
        Assert.Equal(SdoAbortCode.IncompatibleParameters, bench.Plc.Save());
        Assert.Equal((4500, 4), (bench.Plc.Read(0x3202, 1), bench.Plc.Read(0x3200, 1)));

        bench.Connected().Plc.Write(0x3200, 1, 2, 4);
        bench.Plc.Write(0x3200, 2, 4, 4);
        Assert.Equal(SdoAbortCode.DeviceState, bench.Plc.Save());

        Assert.Equal(SdoAbortCode.None, bench.Plc.Write(0x1011, 1, 0x6461_6F6C, 4));
        Assert.Equal(3000, bench.Plc.Read(0x3202, 1));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_loss_of_a_watched_heartbeat_is_a_warning_or_an_alarm(int opens)
    {
        Bench bench = new Bench(null, ("plc.on_loss", opens)).Connected();
        Assert.Equal(SdoAbortCode.None, bench.Plc.Write(0x1016, 2, 0x0005_01F4, 4));
        Assert.Empty(bench.Run(5).Warnings.Concat(bench.Alarms));

        bench.Plc.Send("705#05");
        Assert.Equal(["plc_lost 5"], opens == 1 ? bench.Run(0.6).Alarms : bench.Run(0.6).Warnings);
        Assert.Equal(opens == 0, bench.State.IsConnected);
        bench.Plc.Send("705#05");
        Assert.Empty(bench.Run(0.1).Warnings.Concat(bench.Alarms));
    }

    [Fact]
    public void An_NMT_reset_does_not_end_the_loss_of_the_PLC()
    {
        Bench bench = new Bench(null, ("plc.node_id", 5), ("plc.on_loss", 1), ("control.auto_on", 1)).Run(7);
        bench.Plc.Send("705#05");
        bench.Run(4).Plc.Send("000#8200");

        Assert.Equal(["plc_lost 5"], bench.Run(10).Alarms);
        bench.Plc.Send("705#05");
        Assert.Empty(bench.Run(0.1).Alarms);
    }

    [Fact]
    public void A_step_in_the_steady_state_allocates_nothing()
    {
        var rig = new Rig(
            new RigOptions
            {
                Lines = [Line.BusVoltage, Line.Watchdog, Line.OffInput],
                Settings = new Dictionary<Setting, double> { [SettingTable.AutoOn] = 1 },
            });
        rig.AddCharger().Stage.MaxAmperes = 10;

        Assert.Equal(
            (0, BankState.On),
            (Allocations.InSteadyState(() => rig.Run(TimeSpan.FromMinutes(10))), rig.Supervisor.State));
    }

    [Fact]
    public void The_first_warning_allocates_nothing()
    {
        var rig = new Rig(new RigOptions { Settings = new Dictionary<Setting, double> { [SettingTable.AutoOn] = 1 } });
        rig.Run(TimeSpan.FromMinutes(1));
        rig.Storage.Events.EnsureCapacity(1000);

        long before = GC.GetAllocatedBytesForCurrentThread();
        rig.Controller.NoteService(HostService.Mqtt, isDown: true);
        rig.Controller.EvaluateAt(rig.Now);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal(["service_down"], Bench.Codes(rig.Supervisor.Warnings));
        Assert.Equal(0, allocated);
    }
}
