using Bci.CanOpen;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Tests.Charging;
using Bci.Tests.Support;

namespace Bci.Tests.Protection;

/// <summary>Each means follows when the one before has not worked.</summary>
public class EscalationTests
{
    private static readonly RigOptions WithDeadMan = Bench.Wired(
        Line.Watchdog,
        Line.MainHighFeedback,
        Line.MainLowFeedback,
        Line.Alarm
    ) with
    {
        HasDeadMan = true,
    };

    [Theory]
    [InlineData(1000)]
    [InlineData(100_000)]
    public void Bursts_into_frozen_cells_add_up_whatever_the_tuning(double thresholdMa)
    {
        Bench bench = new Bench(null, ("charge.overshoot_threshold_ma", thresholdMa))
            .WithCells(cells => cells.Celsius = cells.AmbientCelsius = -15)
            .Connected();
        ChargerStage charger = bench.Rig.AddCharger().Stage;
        charger.FixedAmperes = 80;
        charger.TimeConstant = TimeSpan.FromMilliseconds(10);
        bench.Run(15);
        charger.IsPowered = false;
        bench.Run(1.2);
        charger.IsPowered = true;

        Assert.InRange(bench.Until(BankState.Alarm, 15), 4, 7);
    }

    [Theory]
    [InlineData(0, BankState.On)]
    [InlineData(1, BankState.Alarm)]
    public void Charge_that_a_battery_does_not_ask_for_warns_or_opens(int onNotFollowing, object state)
    {
        Bench bench = new Bench(
            Bench.Wired(Line.ChargeEnable),
            ("charge.on_not_following", onNotFollowing),
            ("charge.overshoot_threshold_ma", 100_000)
        ).Connected();
        bench[12].Bms.MaxChargeAmperes = 0;
        bench.Rig.AddCharger().Stage.FixedAmperes = 20;

        Assert.Equal((false, 0), (bench.Run(28).Lines[Line.ChargeEnable], bench.Warnings.Length));
        Assert.Equal(["charger_not_following"], bench.Run(5).Warnings);
        Assert.Equal(state, bench.State);
    }

    [Theory]
    [InlineData(60)]
    [InlineData(1.1)]
    public void A_short_circuit_is_latched_at_the_first_also_when_the_battery_trips_first(double batteryTripsAfter)
    {
        var bench = new Bench(new RigOptions { Parallel = 1 }, ("control.auto_on", 1));
        bench.Rig.Bank.Batteries.ToList().ForEach(battery => battery.Cells.OhmsAt20Celsius = 0.001);
        bench.Until(BankState.On, 10);
        bench.Run(2).Circuit.LoadAmperes = 1200;
        bench.Run(batteryTripsAfter)[11].Inject(0x20);
        bench.Run(1)[11].Inject(0);

        Assert.Contains("discharge_peak_current 11", bench.Run(30).Restart(afterBoot: true).Run(30).Alarms);
        Assert.Equal(1, bench.Closes(Line.MainHigh));
    }

    [Fact]
    public void The_dead_man_drops_on_a_weld_until_Reset_and_across_restarts()
    {
        Bench bench = new Bench(WithDeadMan).Connected();
        bench.Circuit.MainHigh.Welds = bench.Circuit.MainLow.Welds = true;
        bench[12].Inject(Bms.CellOvervoltage);
        Assert.Equal((0, true), (Toggles(bench.Run(0.5)), bench.Lines[Line.Alarm]));

        bench.Circuit.MainHigh.Welds = bench.Circuit.MainLow.Welds = false;
        bench[12].Inject(0);
        Assert.Equal(0, Toggles(bench.Restart(afterBoot: true)));

        bench.Give(Command.Reset);
        Assert.Equal((true, false), (Toggles(bench) > 10, bench.Lines[Line.Alarm]));
    }

    [Fact]
    public void An_opening_that_cannot_be_written_drops_the_dead_man_and_Reset_waits_for_the_line()
    {
        Bench bench = new Bench(Bench.Wired(Line.Watchdog) with { HasDeadMan = true }).Connected();
        bench.Lines.Broken.UnionWith([Line.MainHigh, Line.MainLow]);
        bench.Until(() => !bench.Circuit.IsConnected, 2);
        Assert.Contains("opening_failed", bench.Alarms);

        bench.Give(Command.Reset);
        Assert.Equal((0, 0), (Toggles(bench), Toggles(bench.Restart())));

        bench.Lines.Broken.Clear();
        Assert.Equal(0, Toggles(bench));
        bench.Give(Command.Reset);
        Assert.Equal((true, false), (Toggles(bench) > 10, bench.Circuit.IsConnected));
    }

    [Fact]
    public void A_contact_that_closes_as_the_dead_man_returns_stops_it_again_at_once()
    {
        Bench bench = new Bench(WithDeadMan).Connected();
        bench.Circuit.MainHigh.Welds = true;
        bench.Give(Command.Off);
        bench.Run(3).Circuit.MainHigh.Welds = false;
        bench.Run(1).Give(Command.Reset);
        bench.Run(0.5).Circuit.MainHigh.Welds = true;
        bench.Circuit.MainHigh.Drive(true, bench.Rig.Now);

        Assert.Equal(["opening_failed"], bench.Run(0.09).Alarms);
        Assert.Equal(0, Toggles(bench));
    }

    [Fact]
    public void A_harmful_current_through_open_contactors_is_said_and_drops_the_dead_man()
    {
        Bench bench = new Bench(Bench.Wired(Line.Watchdog)).Connected();
        bench.Circuit.MainHigh.Welds = bench.Circuit.MainLow.Welds = true;
        bench.Rig.AddCharger().Stage.FixedAmperes = 40;
        bench[12].Overrides[ObjectAddress.At(0x2022, 2)] = 4300;

        Assert.Contains("current_not_stopped", bench.Run(18).Warnings);
        Assert.Equal(0, Toggles(bench));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_current_that_outlasts_a_batterys_own_alarm_is_said_and_drops_the_dead_man(bool isWelded)
    {
        Bench bench = new Bench(Bench.Wired(Line.Watchdog)).Connected();
        bench.Circuit.MainHigh.Welds = isWelded;
        bench.Circuit.MainLow.Welds = isWelded;
        bench.Circuit.LoadAmperes = 30;
        bench.Run(2)[12].Bms.InjectedAlarms = 1 << 6;

        Assert.Equal(isWelded, bench.Run(8).Warnings.Contains("current_not_stopped"));
        Assert.Equal(isWelded, Toggles(bench) == 0);
    }

    [Theory]
    [InlineData("charge_enable")]
    [InlineData("heater")]
    public void A_charger_or_heater_that_something_else_turns_on_is_turned_off_within_a_second(string name)
    {
        Line line = Names.Parse<Line>(name).Value;
        Bench bench = new Bench(new RigOptions { Lines = [line] }).Ready();
        bench.Lines.Overwrite(line, true);

        Assert.False(bench.Run(1).Lines[line]);
    }

    [Fact]
    public void An_open_line_that_something_else_closes_is_opened_within_a_second()
    {
        Bench bench = new Bench().Ready();
        bench.Lines.HoldSamples(TimeSpan.FromSeconds(10));
        Action[] occasions =
        [
            () => bench.Run(1),
            () => bench.Give(Command.Off),
            () =>
            {
                bench[11].Inject(Bms.TooHot);
                bench.Run(0.01);
            },
        ];

        Assert.All(occasions, occasion =>
        {
            bench.Lines.Overwrite(Line.MainHigh, true);
            bench.Lines.Overwrite(Line.MainLow, true);
            occasion();
            Assert.Equal((false, false), (bench.Lines[Line.MainHigh], bench.Lines[Line.MainLow]));
        });
    }

    [Fact]
    public void A_closed_line_that_drops_is_a_fault_and_is_not_written_closed_again()
    {
        Bench bench = new Bench().Connected();
        bench.Lines.Overwrite(Line.MainHigh, false);

        Assert.Equal(["io_fault"], bench.Run(0.3).Alarms);
        Assert.Equal(1, bench.Run(10).Closes(Line.MainHigh));
    }

    [Theory]
    [InlineData(5, "restart")]
    [InlineData(0.1, "restart")]
    [InlineData(5, "plc.on_loss")]
    [InlineData(5, "plc.node_id")]
    [InlineData(0.1, "plc.timeout_ms")]
    public void A_dead_PLC_keeps_the_bank_open_through_restarts_and_changes_of_settings(double deadSeconds, string then)
    {
        Bench bench = WithDeadPlc(deadSeconds);
        if (then == "restart")
        {
            bench.Restart();
        }
        else
        {
            bench.Change(then, then == "plc.timeout_ms" ? 2000 : 0);
        }

        Assert.Equal(["plc_lost 50"], bench.Run(30).Alarms);
        Assert.Equal(1, bench.Closes(Line.Precharge));
    }

    [Theory]
    [InlineData("heartbeat")]
    [InlineData("reset")]
    [InlineData("boot")]
    public void The_PLCs_heartbeat_Reset_or_a_boot_ends_that(string end)
    {
        Bench bench = WithDeadPlc(5);
        Action action = end switch
        {
            "heartbeat" => () => bench.Restart().Plc.Send("732#05"),
            "reset" => () => bench.Give(Command.Reset),
            _ => () => bench.Restart(afterBoot: true),
        };
        action();

        Assert.Empty(bench.Run(2).Alarms);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void The_alarm_of_a_battery_that_is_not_in_the_bank_opens_it_unless_that_is_ignored(
        bool isIgnored,
        bool sendsEmergencies)
    {
        Bench bench = new Bench(new RigOptions { IgnoredBatteries = isIgnored ? [40] : [] }).Connected();
        var stranger = new SimulatedBattery(
            bench.Rig.Clock,
            bench.Rig.MasterBus,
            40,
            4040,
            new BatteryKind(SendsEmergencies: sendsEmergencies));
        Assert.Equal(isIgnored ? [] : ["unexpected_battery 40"], bench.Run(5).Warnings);

        stranger.Inject(Bms.TooHot);
        Assert.Equal(isIgnored ? [] : ["battery_alarm 40"], bench.Run(1.1).Alarms);
        Assert.DoesNotContain(bench.MasterFrames, sent => sent.Frame.Id == 0x628 && sent.Frame[0] != 0x40);

        stranger.Cable.IsPluggedIn = false;
        Assert.Empty(bench.Run(20).Alarms.Concat(bench.Warnings));
    }

    [Theory]
    [InlineData(0x6060, 0, 2 * 1024)]
    [InlineData(0x2022, 1, 1500)]
    public void Nothing_closes_on_a_ruined_battery_or_cell(int index, int sub, int raw)
    {
        var bench = new Bench(null, ("control.auto_on", 1));
        bench[12].Overrides[ObjectAddress.At(index, sub)] = raw;
        bench[12].Inject(Bms.CellUndervoltage);

        Assert.Contains("deep_discharge 12", bench.Run(30).Alarms);
        Assert.Equal(Refusal.Alarm, bench.Give(Command.On));
        Assert.Empty(bench.Switchings);
    }

    [Fact]
    public void An_empty_bank_gets_a_tenth_of_its_capacity_and_more_time_while_it_gains()
    {
        Bench bench = new Bench().WithCells(cells => cells.Soc = 0.002).Connected(BankState.UndervoltageRecovery);
        Assert.Equal(20, bench.Run(60).Supervisor.Limits.BatteryCharge.Amperes, tolerance: 0.01);

        bench.Rig.AddCharger().Stage.MaxAmperes = 2;
        Assert.Equal(BankState.UndervoltageRecovery, bench.Run(700).State);
    }

    [Fact]
    public void An_inverter_gets_a_steady_zero_while_a_charger_is_asked_for_the_loads()
    {
        Bench bench = new Bench(new RigOptions { SlaveModule = ModuleKind.OnCan.Single(module => module.Name == "deye") });
        bench.Rig.Bank.Batteries.ToList().ForEach(battery => battery.Bms.MaxChargeAmperes = 0);
        ChargerStage sun = bench.Rig.AddInverter().Stage;
        bench.Connected().Circuit.LoadAmperes = 30;
        for (int second = 0; second < 180; second++)
        {
            sun.MaxAmperes = 0.35 * second;
            bench.Run(1);
        }

        Assert.Equal(
            [0],
            bench.SlaveFrames.Where(sent => sent.Frame.Id == 0x351).Select(sent => (int)sent.Frame.UInt16At(2)).Distinct());
    }

    [Fact]
    public void The_battery_limit_leaves_out_the_loads_that_the_chargers_request_includes()
    {
        ChargeBench bench = new ChargeBench(1, 1, 10).Settled();
        bench.Bench.Circuit.LoadAmperes = 20;

        Assert.Equal(30, bench.Bench.Run(90).Plc.Read(0x6070) / 16.0, tolerance: 0.5);
        Assert.InRange(bench.Bench.Plc.Read(0x5021, 2), 9000, 10_000);
    }

    private static Bench WithDeadPlc(double deadSeconds)
    {
        var bench = new Bench(null, ("control.auto_on", 1), ("plc.node_id", 50), ("plc.on_loss", 1));
        bench.Until(BankState.On, 10);
        bench.Plc.Send("732#05");
        return bench.Run(deadSeconds);
    }

    /// <summary>In the next two seconds.</summary>
    private static int Toggles(Bench bench)
    {
        int toggles = 0;
        bench.Lines.Changed += (line, _) => toggles += line == Line.Watchdog ? 1 : 0;
        bench.Run(2);
        return toggles;
    }
}
