using Bci.CanOpen;
using Bci.Core.Events;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Protection;

/// <summary>What a reading's age, absence or falseness means.</summary>
public class ReadingTests
{
    private static readonly ObjectAddress HighestCell = new(0x2022, 2);
    private static readonly BatteryKind Polled = new(PdoSupport.None);

    [Theory]
    [InlineData(1, 2, 0)]
    [InlineData(4, 25, 0)]
    [InlineData(4, 28, 0)]
    [InlineData(2, 63, 0)]
    [InlineData(1, 2, 0.7)]
    public void A_cell_at_4_3_V_stops_the_charge_within_7_s_and_opens_within_12(int series, int parallel, double foreignLoad)
    {
        Bench bench = new Bench(
            new RigOptions
            {
                Series = series,
                Parallel = parallel,
                Batteries = Polled,
            }
        ).Connected().WithForeignLoad(foreignLoad);
        SimulatedBattery battery = bench.Run(10).Rig.Bank.Batteries[^1];

        // The worst moment is just after the cell has been read.
        bench.MasterFrames.Clear();
        bench.Until(
            () =>
                bench.MasterFrames.Exists(sent =>
                    sent.Frame.Id == 0x580 + battery.NodeId && sent.Frame.UInt32At(0) >> 8 == 0x02_2022),
            5);
        battery.Overrides[HighestCell] = 4300;
        double stopped = bench.Until(() => bench.Supervisor.Limits.Charge == Current.Zero, 7);
        double opened = stopped + bench.Until(() => !bench.Circuit.IsConnected, 12 - stopped);
        Repository.Report(
            $"{series * parallel} polled batteries, {foreignLoad:P0} foreign load: "
                + $"a cell at 4.3 V stops the charge in {stopped:0.0} s, and opens in {opened:0.0} s.");

        Assert.Equal([$"cell_overvoltage {battery.NodeId}"], bench.Alarms);
    }

    [Fact]
    public void A_hundred_batteries_are_ready_within_4_s_and_are_then_asked_in_bursts()
    {
        var bench = new Bench(new RigOptions { Parallel = 25, Batteries = Polled });
        double readyAfter = bench.Until(() => bench.Plc.Read(0x3101, 11) == 0, 10);
        Assert.InRange(readyAfter, 0, 4);

        List<TimeSpan> sentAt = [];
        bench.Run(20).Rig.Sending = (port, _) => sentAt.AddRange(port == Port.Master ? [bench.Rig.Now] : []);
        bench.Run(5);

        int[] burstSizes = [.. sentAt.CountBy(time => time).Select(burst => burst.Value)];
        Assert.InRange(burstSizes.Average(), 4, 8);
        Assert.InRange(burstSizes.Max(), 1, 10);
    }

    [Fact]
    public void Where_the_bus_cannot_carry_the_reads_the_charge_stops_with_a_warning_and_resumes()
    {
        Bench bench = new Bench(new RigOptions { Parallel = 25, Batteries = Polled })
            .Connected()
            .Run(10)
            .WithForeignLoad(0.52)
            .Run(40);

        Assert.Equal((BankState.On, 0, true), (bench.State, bench.Plc.Read(0x6070), bench.Plc.Read(0x5021, 1) != 0));
        Assert.Contains(bench.Warnings, warning => warning.StartsWith("guard_blind", StringComparison.Ordinal));
        Assert.Empty(bench.WithForeignLoad(0).Run(10).Warnings);
        Assert.NotEqual(0, bench.Plc.Read(0x6070));
    }

    [Theory]
    [InlineData(0x2022, 2, true)]
    [InlineData(0x2023, 1, true)]
    [InlineData(0x6000, 0, true)]
    [InlineData(0x6070, 0, true)]
    [InlineData(0x5021, 2, true)]
    [InlineData(0x5021, 1, false)]
    [InlineData(0x2022, 1, false)]
    [InlineData(0x6081, 0, false)]
    public void A_value_that_stops_coming_warns_and_restricts_until_it_is_back(int index, int sub, bool stopsCharge)
    {
        Bench bench = new Bench(new RigOptions { Batteries = Polled }).Connected();
        bench[12].Overrides[ObjectAddress.At(0x5021, 1)] = -30_000;
        long discharge = bench.Run(6).Plc.Read(0x5021, 1);
        bench[12].Refusals[ObjectAddress.At(index, sub)] = SdoAbortCode.NoSuchObject;

        Assert.Contains("guard_blind 12", bench.Run(16).Warnings);
        Assert.Equal(
            (stopsCharge, discharge, 1 << 5, 1 << 1),
            (bench.Plc.Read(0x6070) == 0, bench.Plc.Read(0x5021, 1), bench.Plc.Read(0x3101, 4), bench.Plc.Read(0x3101, 0x0D)));
        bench[12].Refusals.Clear();
        Assert.Empty(bench.Run(10).Warnings);
        Assert.NotEqual(0, bench.Plc.Read(0x6070));
    }

    [Theory]
    [InlineData(SdoAbortCode.NoSuchObject, 0)]
    [InlineData(SdoAbortCode.Timeout, 1)]
    public void Reset_gives_up_a_value_only_if_the_battery_says_that_it_lacks_it(SdoAbortCode refusal, int warnings)
    {
        Bench bench = new Bench().Connected();
        bench[12].Refusals[HighestCell] = refusal;
        bench[12].Reboot();
        Assert.Equal(["guard_blind 12"], bench.Run(20).Warnings);

        bench.Give(Command.Reset);
        Assert.Equal(warnings, bench.Run(20).Warnings.Length);
    }

    [Theory]
    [InlineData("return")]
    [InlineData("reset")]
    public void A_lost_value_outlasts_restarts_until_it_is_back_or_given_up(string end)
    {
        Bench bench = new Bench(new RigOptions { Batteries = Polled }, ("control.auto_on", 1)).Connected();
        bench[12].Refusals[ObjectAddress.At(0x5021, 2)] = SdoAbortCode.NoSuchObject;
        bench.Run(20).Restart().Run(20).Restart(afterBoot: true).Run(20);
        Assert.Equal(["guard_blind 12"], bench.Warnings);
        Assert.Equal((BankState.On, 0), (bench.State, bench.Plc.Read(0x6070)));

        if (end == "return")
        {
            bench[12].Refusals.Clear();
        }
        else
        {
            bench.Give(Command.Reset);
        }

        Assert.Empty(bench.Run(15).Warnings);
        Assert.Empty(bench.Rig.Storage.Stored.Retained.Doubts);
    }

    [Fact]
    public void One_false_good_reading_neither_ends_the_delay_nor_restarts_the_charge()
    {
        Bench bench = new Bench(new RigOptions { Batteries = Polled }).Connected();
        bench[12].Overrides[ObjectAddress.At(0x2022, 2)] = 4300;
        bench.Until(() => bench.Supervisor.Limits.Charge == Current.Zero, 7);
        bench.Run(1);

        // The next answer is the false one.
        bench[12].Overrides[ObjectAddress.At(0x2022, 2)] = 3300;
        bench.Rig.Hearing += (_, frame) =>
        {
            if (frame.RawId == 0x58C && frame.UInt32At(0) >> 8 == 0x02_2022)
            {
                bench[12].Overrides[ObjectAddress.At(0x2022, 2)] = 4300;
            }
        };
        bench.Rig.Stepped += () => Assert.Equal(Current.Zero, bench.Supervisor.Limits.Charge);

        bench.Until(BankState.Alarm, 5.5);
    }

    [Fact]
    public void A_first_reading_counts_if_no_second_comes()
    {
        Bench bench = new Bench().Connected();
        bench[12].Overrides[HighestCell] = 4300;
        bench.Until(() => bench.Supervisor.Limits.Charge == Current.Zero, 6);
        bench[12].Refusals[HighestCell] = SdoAbortCode.Timeout;

        Assert.InRange(bench.Until(BankState.Alarm, 15), 14, 15);
    }

    [Theory]
    [InlineData("soc_percent", 0)]
    [InlineData("celsius", 90)]
    [InlineData("celsius", -40)]
    [InlineData("amperes", -2000)]
    [InlineData("volts", 2)]
    public void One_false_reading_neither_opens_nor_stops_the_discharge(string sensor, double value)
    {
        Bench bench = new Bench(new RigOptions { Batteries = Polled }, ("soc_switch_off.enabled", 1)).Connected();
        bench[12].MisreportOnce(Names.Parse<Sensor>(sensor).Value, value);
        bench.Rig.Stepped += () => Assert.NotEqual(Current.Zero, bench.Supervisor.Limits.Discharge);

        Assert.Equal((BankState.On, 0), (bench.Run(30).State, bench.Count(EventKind.AlarmRaised)));
    }

    [Theory]
    [InlineData(101, 100.0, "")]
    [InlineData(200, null, "value_out_of_range 12")]
    public void A_value_just_outside_its_range_is_the_end_of_it_and_one_far_outside_is_unknown(
        int soc,
        double? shown,
        string warnings)
    {
        Bench bench = new Bench().Connected();
        bench[12].Overrides[ObjectAddress.At(0x6081)] = soc;

        Assert.Equal(
            (warnings, shown),
            (string.Concat(bench.Run(3).Warnings), bench.Supervisor.Bank.Batteries[1].Soc?.Percent));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_battery_without_extremes_is_guarded_by_its_cells(bool isInProfile)
    {
        BatteryProfile profile = Profiles.SuperB("", without: isInProfile ? "none" : "cell_voltage_max");
        var bench = new Bench(new RigOptions { Profile = profile });
        bench[12].Refusals[HighestCell] = SdoAbortCode.NoSuchObject;
        bench[12].Bms.HasFailed = true;
        bench.Connected()[12].Cells.OddCell = new OddCell(ExtraVolts: 1);

        bench.Until(BankState.Alarm, 12);
        Assert.Equal(["cell_overvoltage 12"], bench.Alarms);
    }

    [Theory]
    [InlineData(250, 3)]
    [InlineData(500, 5)]
    public void A_slow_battery_gets_ready_and_stays_guarded(int lateMs, double missingAfter)
    {
        var bench = new Bench(new RigOptions { Batteries = Polled }, ("bank.missing_after_s", missingAfter));
        bench[12].AnswerDelay = TimeSpan.FromMilliseconds(lateMs);
        bench.Run(3).Until(() => bench.Supervisor.Bank.UnreadyNode is null, 35);

        Assert.Equal(
            (BankState.On, 0, 0),
            (bench.Connected().Run(120).State, bench.Count(EventKind.AlarmRaised), bench.Count(EventKind.WarningRaised)));
    }

    [Theory]
    [InlineData(true, "too slow")]
    [InlineData(false, "CAN cable")]
    public void A_slower_one_is_called_slow(bool isPluggedIn, string words)
    {
        Bench bench = new Bench(new RigOptions { Batteries = Polled }).Connected();
        bench[12].AnswerDelay = TimeSpan.FromMilliseconds(900);
        bench[12].Cable.IsPluggedIn = isPluggedIn;
        bench.Until(BankState.Alarm, 5);

        Assert.Contains(words, bench.FirstAlarmMessage);
    }

    [Fact]
    public void Nothing_is_counted_through_open_contactors()
    {
        var bench = new Bench();
        bench.Rig.Bank.Batteries.ToList().ForEach(battery => battery.CurrentErrorAmperes = 0.122);

        Assert.Equal(0, bench.Run(60).Supervisor.Counters.ChargedAh);
        Assert.NotEqual(0, bench.Connected().Run(60).Supervisor.Counters.ChargedAh);
    }

    [Theory]
    [InlineData(0.9, true)]
    [InlineData(1.1, false)]
    [InlineData(4, false)]
    public void A_command_to_close_that_has_waited_for_over_a_second_is_refused(double stallSeconds, bool closes)
    {
        Bench bench = new Bench(null, ("bank.missing_after_s", 10)).Ready();
        bench.Rig.Stall(TimeSpan.FromSeconds(stallSeconds));
        bench.Plc.Send("601#2F00310002000000");

        Assert.Equal(closes, bench.Run(10).State == BankState.On);
        Assert.Equal(closes ? 0 : 18, bench.Plc.Read(0x3101, 5));
    }

    [Theory]
    [InlineData(0.3, false)]
    [InlineData(0.99, false)]
    [InlineData(0.95, true)]
    public void A_stall_neither_opens_nor_makes_a_sound_contactor_look_welded(double seconds, bool usesIoModule)
    {
        RigOptions options = Bench.Wired(Line.MainHighFeedback, Line.MainLowFeedback, Line.OffInput, Line.Watchdog);
        Bench bench = new Bench(options with { UsesIoModule = usesIoModule }).Connected();
        bench.Rig.Stall(TimeSpan.FromSeconds(seconds));
        Assert.Equal(BankState.On, bench.Run(3).State);

        bench.Give(Command.Off);
        bench.Rig.Stall(TimeSpan.FromSeconds(seconds));
        Assert.Equal(0, bench.Run(3).Count(EventKind.AlarmRaised));
    }
}
