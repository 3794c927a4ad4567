using Bci.Core.Events;
using Bci.Core.Quantities;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Switching;

public class SequenceTests
{
    [Fact]
    public void Timed_precharge_closes_in_order_and_main_low_opens_last()
    {
        Bench bench = new Bench().Connected();
        bench.Give(Command.Off);
        bench.Run(1);

        Assert.Equal(
            [
                "0 MainLow True",
                "0 Precharge True",
                "3000 MainHigh True",
                "4000 Precharge False",
                "4500 MainHigh False",
                "4600 MainLow False",
            ],
            bench.Switchings.Select(change =>
                $"{(change.At - bench.Switchings[0].At).TotalMilliseconds} {change.Line} {change.Level}"));
        Assert.InRange(bench.Circuit.WorstClosingVolts, 0, 1);
    }

    [Fact]
    public void Measured_precharge_closes_as_soon_as_the_bus_has_settled_within_the_limit()
    {
        Bench bench = new Bench(Bench.Wired(Line.BusVoltage)).Ready();
        bench.Give(Command.On);

        // 33 ohms into 10 mF move by less than 1.25 V in 300 ms from 3.2 time constants on.
        Assert.InRange(bench.Until(BankState.On, 5), 1.35, 1.7);
        Assert.InRange(bench.Run(1).Circuit.WorstClosingVolts, 0.1, 5);
    }

    [Theory]
    [InlineData(1000)] // A short circuit.
    [InlineData(0.01)] // A load that holds the bus at 40 V.
    public void A_bus_that_does_not_charge_is_tried_three_times_and_then_latched(double loadSiemens)
    {
        var bench = new Bench(Bench.Wired(Line.BusVoltage), ("control.auto_on", 1));
        bench.Circuit.LoadSiemens = loadSiemens;

        Assert.Equal(["precharge_failed"], bench.Run(15).Alarms);
        Assert.Equal(["reclose_limit"], bench.Run(600).Alarms);
        Assert.Equal(0, bench.Closes(Line.MainHigh));
        double[] times =
        [
            .. bench.Switchings.Where(change => change.Line == Line.Precharge).Select(change => change.At.TotalSeconds),
        ];
        Assert.Equal([10, 10, 10, 10, 10], times.Zip(times.Skip(1), (a, b) => Math.Round(b - a)));
    }

    [Fact]
    public void Giving_Off_before_the_time_out_does_not_get_round_the_cool_down()
    {
        Bench bench = new Bench(Bench.Wired(Line.BusVoltage)).Ready();
        bench.Circuit.LoadSiemens = 1000;
        bench.Give(Command.On);
        bench.Run(9.5).Give(Command.Off);

        Assert.Equal(Refusal.ResistorHot, bench.Run(0.5).Give(Command.On));
        Assert.Equal(Refusal.None, bench.Run(5).Give(Command.On));
    }

    [Fact]
    public void Precharge_is_held_until_On()
    {
        Bench bench = new Bench().Ready();
        bench.Give(Command.Precharge);
        Assert.Equal(BankState.Precharge, bench.Run(30).State);

        bench.Give(Command.On);
        Assert.Equal(BankState.On, bench.State);
    }

    [Fact]
    public void A_held_precharge_ends_after_a_minute_or_at_the_time_out()
    {
        Bench bench = new Bench(Bench.Wired(Line.BusVoltage)).Ready();
        bench.Give(Command.Precharge);
        Assert.Equal(60, bench.Until(BankState.Off, 61), 0.01);

        bench.Run(1).Give(Command.Precharge);
        bench.Run(5).Circuit.LoadSiemens = 1000;
        Assert.Equal(10, bench.Until(BankState.Alarm, 11), 0.2);
        Assert.Equal(["precharge_failed"], bench.Alarms);
    }

    [Fact]
    public void Precharge_counts_from_when_its_line_was_written()
    {
        Bench bench = new Bench(null, ("bank.missing_after_s", 10)).Ready();
        bench.Rig.Controller.Execute(Command.On, Source.Http, bench.Rig.Now);
        bench.Rig.Stepped = null;
        bench.Rig.Freeze(TimeSpan.FromSeconds(2.9));
        bench.Until(BankState.On, 7);

        Assert.Equal(3, (bench.Switchings[2].At - bench.Switchings[1].At).TotalSeconds);
    }

    [Fact]
    public void On_and_Off_in_one_step_move_no_contactor()
    {
        Bench bench = new Bench().Ready();
        bench.Rig.Controller.Execute(Command.On, Source.Http, bench.Rig.Now);
        bench.Give(Command.Off);

        Assert.Equal(Refusal.Opening, bench.Give(Command.On));
        Assert.Empty(bench.Run(5).Switchings);
    }

    [Theory]
    [InlineData(0.1, "on")]
    [InlineData(3.5, "on")] // While pre-charge overlaps.
    [InlineData(10, "on")]
    [InlineData(10, "precharge")]
    [InlineData(10, "undervoltage")]
    [InlineData(10, "low soc")]
    [InlineData(10, "winding down")]
    public void An_alarm_opens_in_the_step_that_hears_it_in_every_state_and_wait(double afterSeconds, string inputs)
    {
        Bench bench = new Bench(null, ("soc_switch_off.enabled", inputs is "low soc" or "winding down" ? 1 : 0))
            .WithCells(cells =>
                cells.Soc = inputs switch
                {
                    "undervoltage" => 0.001,
                    "low soc" => 0.1,
                    _ => 0.8,
                })
            .Ready();
        bench.Give(inputs == "precharge" ? Command.Precharge : Command.On);
        bench.Run(afterSeconds);
        if (inputs == "winding down")
        {
            bench.WithCells(cells => cells.Soc = 0.1).Until(() => bench.Supervisor.Limits.Discharge == Current.Zero, 6);
        }

        Assert.True(bench.State.IsLive);
        new Tool(bench.Rig.Clock, bench.Rig.MasterBus).Send("08C#1042090000000000");
        bench.Until(() => !bench.State.IsLive, 0.1);

        Assert.Contains(bench.Rig.Storage.Events, happened =>
            happened is { Kind: EventKind.StateChanged, State: BankState.Alarm });
        Assert.Equal(
            bench.MasterFrames.Single(heard => heard.Frame.ToString() == "08C#1042090000000000").At,
            bench.Switchings.Last(change => change.Line != Line.MainLow).At);
        Assert.False(bench.Lines[Line.MainHigh] || bench.Lines[Line.Precharge]);
    }

    [Fact]
    public void A_batterys_alarm_opens_main_high_before_the_bank_is_evaluated_and_main_low_after_its_delay()
    {
        Bench bench = new Bench().Connected();
        List<(Line Line, BankState State)> openings = [];
        bench.Lines.Changed += (line, level) => openings.AddRange(line.IsContactor && !level ? [(line, bench.State)] : []);

        new Tool(bench.Rig.Clock, bench.Rig.MasterBus).Send("08C#1042090000000000");
        bench.Run(1);

        Assert.Equal([Line.MainHigh, Line.MainLow], openings.Select(opening => opening.Line));
        Assert.Equal([true, false], openings.Select(opening => opening.State.IsLive));
    }

    [Theory]
    [InlineData(1L << 31)]
    [InlineData(1L << 32)]
    public void A_long_uptime_gives_the_same_trace(long milliseconds)
    {
        Assert.Equal(Trace(TimeSpan.FromSeconds(100)), Trace(TimeSpan.FromMilliseconds(milliseconds - 4500)));

        static string[] Trace(TimeSpan start)
        {
            Bench bench = new Bench(new RigOptions { Start = start }).Connected().Run(5);
            return
            [
                .. bench.MasterFrames.Concat(bench.SlaveFrames).Select(sent => $"{sent.At - start} {sent.Frame}"),
                .. bench.Switchings.Select(change => $"{change.At - start} {change.Line}"),
            ];
        }
    }

    [Fact]
    public void A_welded_main_high_is_latched_and_main_low_still_opens()
    {
        Bench bench = new Bench(Bench.Wired(Line.MainHighFeedback, Line.MainLowFeedback)).Connected();
        bench.Circuit.MainHigh.Welds = true;
        bench.Give(Command.Off);

        Assert.Equal(0.2, bench.Until(BankState.Alarm, 1), 0.01);
        Assert.False(bench.Lines[Line.MainLow]);
        bench.Give(Command.Reset);
        Assert.Equal(["contactor_welded"], bench.Alarms);

        bench.Circuit.MainHigh.Welds = false;
        Assert.Equal(["contactor_welded"], bench.Restart(afterBoot: true).Ready().Alarms);
        bench.Give(Command.Reset);
        Assert.Equal(BankState.Off, bench.State);
    }

    [Fact]
    public void A_main_low_that_stays_open_is_latched_before_main_high_closes()
    {
        Bench bench = new Bench(Bench.Wired(Line.MainLowFeedback)).Ready();
        bench.Circuit.MainLow.IsStuckOpen = true;
        bench.Give(Command.On);

        Assert.Equal(["contactor_stuck_open"], bench.Run(30).Alarms);
        Assert.Equal(0, bench.Closes(Line.MainHigh));
    }

    [Fact]
    public void The_counters_count_charge_energy_trips_and_closes()
    {
        Bench bench = new Bench().Connected();
        bench.Circuit.LoadAmperes = 100;
        bench.Run(360)[11].Inject(Bms.TooHot);
        Counters counters = bench.Run(1).Supervisor.Counters;

        Assert.Equal(10, counters.DischargedAh, 0.1);
        Assert.Equal(0.52, counters.DischargedKwh, 0.01);
        Assert.Equal(0.05, counters.Cycles, 0.001);
        Assert.Equal((1, 1, 1, 1), (counters.Trips, counters.MainHighCloses, counters.MainLowCloses, counters.PrechargeCloses));
        Assert.Equal(1, bench.Plc.Read(0x3410, 6));
    }
}
