using Bci.CanOpen;
using Bci.Core.Banks;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

public class PolledDriverTests
{
    public static TheoryData<string, bool> Kinds =>
        new MatrixTheoryData<string, bool>(["none", "fixed", "mappable"], [false, true]);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_kind_of_battery_is_read_and_its_unannounced_alarm_opens_within_a_second(string pdos, bool isPlain)
    {
        var kind = new BatteryKind(
            Names.Parse<PdoSupport>(pdos).Value,
            isPlain,
            HasOptionalObjects: false,
            SendsEmergencies: false);
        Bench bench = new Bench(new RigOptions { Batteries = kind }).Connected();
        bench.Circuit.LoadAmperes = 30;
        BankValues bank = bench.Run(3).Supervisor.Bank.Values;

        Assert.Equal(bench.Circuit.BankVolts, bank.Voltage.Value.Volts, 0.05);
        Assert.Equal(isPlain ? null : -30, bank.Current is { } current ? Math.Round(current.Amperes) : (double?)null);
        Assert.Equal(20, bank.TemperatureMin.Value.Celsius);
        Assert.Equal(pdos != "none", bench.Supervisor.Bank.Batteries[0].SendsPdos);

        bench[22].Inject(Bms.TooHot);
        bench.Until(BankState.Alarm, 1);
        Assert.Equal(["battery_alarm 22"], bench.Alarms);
    }

    [Fact]
    public void A_silent_battery_turns_invalid_everywhere_and_the_bank_is_off_20_s_later()
    {
        Bench bench = new Bench(new RigOptions { Series = 1, Parallel = 4 }).Connected();
        bench.Rig.AddCharger().Stage.FixedAmperes = 80;
        Assert.Equal(80, bench.Run(10).Plc.Read(0x2010) / 1000.0, 0.2);

        bench[31].Cable.IsPluggedIn = false;
        Assert.InRange(bench.Until(BankState.Alarm, 4), 2, 3);
        Assert.Equal(["battery_missing 31"], bench.Alarms);
        Assert.Equal(20, bench.Until(BankState.Off, 21), 0.01);

        Assert.All([0x2010, 0x6010, 0x6060, 0x6081], index => Assert.Equal(SdoAbortCode.NoData, bench.Plc.TryRead(index)));
        Assert.Equal(("281#008000FFFFFFFF", "381#0000FF"), (bench.LastSent(0x281), bench.LastSent(0x381)));
        Assert.Equal((Refusal.BatteryMissing, 31), (bench.Give(Command.On), bench.Supervisor.LastRefusal.NodeId));
    }

    [Fact]
    public void A_heartbeat_alone_does_not_keep_a_battery_present()
    {
        Bench bench = new Bench().Connected();
        bench.Rig.MasterBus.Interference = frame => new FrameFate(IsLost: (frame.Id & 0x7F) == 12 && frame.Id < 0x700);

        Assert.Equal(["battery_missing 12"], bench.Run(3).Alarms);
    }

    [Fact(Explicit = true)]
    public void A_value_that_does_not_change_for_two_hours_is_never_stale()
    {
        Bench bench = new Bench().WithCells(cells => cells.Soc = 0.275).Connected();
        bench.Rig.Stepped += () => Assert.Equal(27, bench.Supervisor.Bank.Values.Soc?.Percent);

        Assert.Equal(BankState.On, bench.Run(7200).State);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("mappable")]
    public void One_lost_or_late_frame_is_no_fault(string pdos)
    {
        Bench bench = new Bench(
            new RigOptions { Batteries = new BatteryKind(Names.Parse<PdoSupport>(pdos).Value) }
        ).Connected();
        for (int victim = 0; victim < 120; victim++)
        {
            int seen = 0;
            int chosen = victim;
            bench.Rig.MasterBus.Interference = _ =>
                seen++ != chosen / 2 ? default
                : chosen % 2 == 0 ? new FrameFate(IsLost: true)
                : new FrameFate(Delay: TimeSpan.FromMilliseconds(700));
            bench.Run(5);
        }

        Assert.Equal((0, 0), (bench.Count(EventKind.AlarmRaised), bench.Count(EventKind.WarningRaised)));
    }

    [Fact]
    public void A_battery_that_reboots_is_set_up_and_started_again_without_opening_the_bank()
    {
        Bench bench = new Bench().Connected();
        bench[11].Reboot();

        Assert.Equal(BankState.On, bench.Run(10).State);
        Assert.Equal(NmtState.Operational, bench[11].Node.State);
        Assert.True(bench.Supervisor.Bank.Batteries[0].SendsPdos);
    }

    [Fact]
    public void Of_what_a_battery_lacks_only_the_protective_is_asked_for_again_and_no_vendors_object_is_written()
    {
        Bench bench = new Bench(new RigOptions { Batteries = new BatteryKind(HasOptionalObjects: false) }).Run(600);
        string[] requests = [.. bench.MasterFrames.Where(sent => sent.Frame.Id == 0x60B).Select(sent => sent.Frame.ToString())];

        Assert.Single(requests, request => request == "60B#4014200000000000");
        Assert.InRange(requests.Count(request => request == "60B#4022200100000000"), 60, 65);
        Assert.DoesNotContain(requests, request => request[4] == '2' && request[8] != '1');
    }

    [Fact]
    public void A_communication_EMCY_is_a_warning_and_any_other_lasts_until_the_registers_are_clean_twice()
    {
        Bench bench = new Bench().Connected();
        var bus = new Tool(bench.Rig.Clock, bench.Rig.MasterBus);
        bus.Send("08B#2081110000000000");
        Assert.Equal(["battery_communication 11"], bench.Run(1).Warnings);
        Assert.Equal(BankState.On, bench.State);

        bus.Send("08B#0050010000000000");
        Assert.Equal(BankState.Alarm, bench.Run(0.01).State);
        Assert.InRange(bench.Until(BankState.Off, 5), 1, 3);
    }

    [Fact]
    public void Reset_resets_the_batteries_that_are_in_alarm_and_no_others()
    {
        Bench bench = new Bench().Connected();
        bench[13].Inject(1 << 8);
        bench.Run(1).Give(Command.Reset);

        Assert.Equal(BankState.Off, bench.Run(4).State);
        Assert.Equal(
            ["000#810D"],
            bench
                .MasterFrames.Select(sent => sent.Frame.ToString())
                .Where(frame => frame.StartsWith("000#81", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(0x6000, 0)]
    [InlineData(0x6070, 0xFFFF)]
    public void A_battery_that_forbids_charging_or_gives_no_request_stops_the_charge_without_an_alarm(int index, int raw)
    {
        Bench bench = new Bench(new RigOptions { Batteries = new BatteryKind(PdoSupport.None) }).Connected();
        Assert.True(bench.Run(5).Plc.Read(0x6070) > 0);
        bench[14].Overrides[ObjectAddress.At(index)] = raw;
        Assert.Equal(0, bench.Run(1.5).Plc.Read(0x6070));

        // Not hearing it again does not lift it.
        bench.Rig.MasterBus.Interference = frame => new FrameFate(IsLost: frame.Id == 0x58E && frame.UInt16At(1) == index);
        Assert.Equal(0, bench.Run(60).Plc.Read(0x6070));
        Assert.Equal(BankState.On, bench.State);
    }

    [Fact]
    public void A_second_master_causes_no_wrong_value_and_no_alarm()
    {
        Bench bench = new Bench(new RigOptions { Batteries = new BatteryKind(PdoSupport.None) }).Connected();
        bench.Rig.Stepped += () => Assert.InRange(bench.Supervisor.Bank.Batteries[0].Voltage.Value.Volts, 13.2, 13.4);
        var tool = new Tool(bench.Rig.Clock, bench.Rig.MasterBus);
        (int, int)[] objects = [(0x6081, 0), (0x1008, 0), (0x1018, 4), (0x2004, 0), (0x2060, 0), (0x7777, 0)];
        for (int i = 0; i < 3000; i++)
        {
            (int index, int sub) = objects[i % objects.Length];
            tool.TryRead(index, sub, nodeId: 11);
            bench.Run(0.013);
        }

        Assert.Equal((0, 0), (bench.Count(EventKind.AlarmRaised), bench.Count(EventKind.WarningRaised)));
    }

    [Fact]
    public void Short_unknown_and_malformed_frames_are_counted_and_ignored()
    {
        Bench bench = new Bench().Connected();
        var tool = new Tool(bench.Rig.Clock, bench.Rig.MasterBus);
        Array.ForEach(["18B#01", "58B#4304", "70B#", "70B#33", "601#40", "000#01", "1806E5F4#03D4", "1E3#00"], tool.Send);
        var snapshot = new Snapshot();
        snapshot.CopyFrom(bench.Run(1).Rig.Controller);

        Assert.Equal((BankState.On, 6, 2), (snapshot.State, snapshot.MalformedFrames[0], snapshot.UnknownFrames[0]));
    }

    [Theory]
    [InlineData("none", 75)]
    [InlineData("mappable", 35)]
    public void A_hundred_batteries_are_refreshed_in_time_within_the_bus_load(string pdos, double maxPercent)
    {
        Bench bench = new Bench(
            new RigOptions { Parallel = 25, Batteries = new BatteryKind(Names.Parse<PdoSupport>(pdos).Value) })
            .Connected()
            .Run(20);
        bench.MasterFrames.Clear();
        long before = bench.Rig.MasterBus.BitsCarried;
        double percent = (bench.Run(60).Rig.MasterBus.BitsCarried - before) / (60 * 250_000.0) * 100;
        Repository.Report($"100 batteries with PDOs {pdos} load a 250 kbit/s bus by {percent:0.0} %.");

        Assert.InRange(percent, 1, maxPercent);
        Assert.Equal((BankState.On, 0), (bench.State, bench.Count(EventKind.AlarmRaised)));
        var streams = bench
            .MasterFrames.Where(sent => sent.Frame.Id is > 0x180 and < 0x600 && (sent.Frame.Id & 0x7F) != 1)
            .GroupBy(
                sent => (sent.Frame.Id, Index: sent.Frame.Id > 0x580 ? sent.Frame.UInt16At(1) : 0),
                sent => sent.At.TotalSeconds)
            .Where(stream => stream.Key.Index is 0 or 0x2004 or 0x2010 or 0x6060 or 0x6070 or 0x6010 or 0x6081 or 0x2060)
            .ToArray();
        Assert.Equal(pdos == "none" ? 700 : 300, streams.Length);
        Assert.All(streams, stream =>
            Assert.InRange(
                stream.Zip(stream.Skip(1), (a, b) => b - a).Max(),
                0,
                stream.Key.Index is 0x6010 or 0x6081 or 0x2060 ? 5 : 1));
    }

    [Fact]
    public void A_hundred_batteries_that_are_sending_their_default_PDOs_are_taken_over_without_an_alarm()
    {
        var bench = new Bench(new RigOptions { Parallel = 25 });
        bench.Rig.Kill();
        new Tool(bench.Run(1).Rig.Clock, bench.Rig.MasterBus).Send("000#0100");
        bench.Run(1).Rig.Start();

        Assert.Equal(0, bench.Connected().Run(30).Count(EventKind.AlarmRaised));
        Assert.All(bench.Supervisor.Bank.Batteries.ToArray(), battery => Assert.True(battery.SendsPdos));
    }

    [Theory]
    [InlineData("master")]
    [InlineData("slave")]
    public void After_bus_off_traffic_resumes_unaided_and_only_J1_disturbs_supervision(string port)
    {
        Bench bench = new Bench().Connected();
        bench.Rig.SetBusOff(Names.Parse<Port>(port).Value, true);
        Assert.Equal(port == "master" ? BankState.Alarm : BankState.On, bench.Run(3).State);
        bench.Rig.SetBusOff(Names.Parse<Port>(port).Value, false);

        Assert.Equal(2, bench.Run(8).Plc.Read(0x3101, 1));
        Assert.Equal(1, bench.Count(EventKind.WarningRaised));
    }
}
