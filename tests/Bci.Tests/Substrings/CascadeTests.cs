using Bci.CanOpen;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;
using Bci.Host.Messages;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Substrings;

public class CascadeTests
{
    [Fact]
    public void A_PLC_connects_the_strings_one_by_one_and_then_main()
    {
        CascadeBench cascade = new CascadeBench(3, null, ("substrings.minimum", 2)).Ready();
        Tool plc = cascade.Main.Run(30).Plc;
        Assert.Equal(("000", SdoAbortCode.DeviceState, 13), (cascade.Closed, plc.Write(0x3100, 0, 2, 1), plc.Read(0x3101, 5)));
        Assert.Equal(
            (3, 3, SdoAbortCode.NoData, SdoAbortCode.ValueNotAllowed),
            (plc.Read(0x3300), plc.Read(0x3300, 3), plc.TryRead(0x3300, 4), cascade.Request(4)));

        for (int number = 1; number <= 3; number++)
        {
            Assert.Equal(
                (0, SdoAbortCode.None, 1),
                (plc.Read(0x3302, number), cascade.Request(number), plc.Read(0x3301, number)));
            cascade.Main.Until(() => plc.Read(0x3301, number) == 2, 4);
            Assert.Equal(number >= 2 ? 1 : 0, plc.Read(0x3304));
        }

        Assert.Equal((300, 58_982), (cascade.Main.Connected().Plc.Read(0x6020, 2), plc.Read(0x2060)));
        Assert.Equal(53.2, plc.Read(0x6060) / 1024.0, 0.1);
        Assert.All(cascade.Strings, one => Assert.False(one.Lines[Line.Precharge]));
    }

    [Fact]
    public void The_frames_in_the_docs_are_the_real_ones()
    {
        CascadeBench cascade = new CascadeBench(3).Ready();
        string[][] rows =
        [
            .. File.ReadLines(Repository.PathOf("docs/substrings.md"))
                .Where(line => line.Contains("`601#"))
                .Select(line => line.Split('`')),
        ];

        Assert.Equal(9, rows.Length);
        Assert.All(rows, row =>
        {
            cascade.Main.Run(row[0].Contains("until") ? 4 : 0).Plc.Send(row[1]);
            Assert.Equal(row[3], cascade.Main.Run(0.01).LastSent(0x581));
        });
    }

    [Fact]
    public void With_a_minimum_of_two_of_three_one_can_be_serviced_and_a_second_opens_main()
    {
        CascadeBench cascade = new CascadeBench(
            3,
            null,
            ("substrings.minimum", 2),
            ("charge.ramp_ma_per_s", 10_000),
            ("charge.max_integral_step_ma", 20_000)
        ).Connected();
        Bench main = cascade.Main;
        main.Rig.AddCharger();
        Assert.Equal(150, main.Run(60).Supervisor.Limits.Charge.Amperes, 2.0);

        cascade.Request(3, 0);
        Assert.Equal(100, main.Supervisor.Limits.Charge.Amperes, 3.0);
        Assert.Equal((BankState.On, "110", 200), (main.Run(30).State, cascade.Closed, main.Plc.Read(0x6020, 2)));
        Assert.Equal(
            (100, 400),
            (Math.Round(main.Supervisor.Limits.Charge.Amperes), Math.Round(main.Supervisor.Limits.Discharge.Amperes)));

        cascade.Request(2, 0);
        Assert.Equal(["too_few_strings"], main.Run(1).Alarms);
        main.SlaveFrames.Clear();
        Assert.Equal((false, "381#000050"), (main.Run(5).Lines[Line.MainHigh], main.LastSent(0x381)));

        main.Give(Command.Reset);
        Assert.Equal((0, BankState.On), (main.Run(1).Plc.Read(0x3304), main.Connected().State));
    }

    [Theory]
    [InlineData(1.01, 0, false)]
    [InlineData(0.99, 0, true)]
    [InlineData(-0.99, 0, true)]
    [InlineData(0.9, 1.1, false)]
    public void A_string_joins_only_within_the_window_and_is_tested_again_when_it_closes(
        double volts,
        double driftsTo,
        bool joins)
    {
        var cascade = new CascadeBench(2);
        cascade.Offset(1, volts);
        cascade.Ready().Request(1);
        cascade.Main.Run(4);

        Assert.Equal(volts > 1 ? SdoAbortCode.DeviceState : SdoAbortCode.None, cascade.Request(2));
        cascade.Offset(1, driftsTo == 0 ? volts : driftsTo);
        cascade.Main.Run(10);
        Assert.Equal(joins ? ("22", 0) : ("20", 2), (cascade.States, cascade.Main.Plc.Read(0x3302, 2)));
        Assert.Equal(joins ? Math.Sign(volts) * 29 : 0, cascade.Rig.BatteriesOf(0)[0].Cells.Amperes, 1.0);
    }

    [Fact]
    public void The_limits_follow_the_shares_when_a_string_leaves_and_do_not_dip_when_it_joins()
    {
        CascadeBench cascade = new CascadeBench(3).Connected();
        Bench main = cascade.Main;
        main.Circuit.CableOhms[1] = 0.035;
        main.Circuit.CableOhms[2] = 0.035;
        main.Circuit.LoadAmperes = 60;
        Assert.Equal(200 / 0.6, main.Run(40).Supervisor.Limits.Discharge.Amperes, 3.0);
        cascade.Request(3, 0);
        Assert.Equal(200 / 0.75, main.Supervisor.Limits.Discharge.Amperes, 3.0);

        main.Run(5).Rig.Stepped += () =>
            Assert.True(main.Supervisor.Limits is { Discharge.Amperes: > 250, Target.Amperes: > 50 });
        cascade.Request(3);
        main.Run(10);
        Assert.Equal("222", cascade.States);
    }

    [Fact]
    public void A_welded_string_keeps_the_others_out_also_once_it_is_silent()
    {
        CascadeBench cascade = new CascadeBench(2, new RigOptions { Parallel = 1, Lines = [Line.MainHighFeedback] }).Ready();
        cascade.Request(1);
        cascade.Main.Run(4).Circuit.Branches[0].MainHigh.Welds = true;
        cascade.Request(1, 0);
        cascade.Main.Run(2);
        cascade.Strings[0].Kill();
        Assert.Equal(1, cascade.Main.Run(60).Plc.Read(0x3302, 2));

        cascade.Main.Give(Command.Reset);
        Assert.Equal(0, cascade.Main.Run(5).Plc.Read(0x3302, 2));
    }

    [Fact]
    public void A_silent_string_leaves_after_3_s_however_long_a_battery_may_be_silent()
    {
        CascadeBench cascade = new CascadeBench(2, null, ("bank.missing_after_s", 20)).Connected();
        cascade.Strings[1].SetBusOff(Port.Slave, true);

        Assert.Equal(["string_missing 2"], cascade.Main.Run(3.1).Warnings);
        Assert.Equal(("20", "10"), (cascade.States, cascade.Closed));
    }

    [Fact]
    public void A_string_that_may_not_heat_stops_the_heating_of_all()
    {
        CascadeBench cascade = new CascadeBench(
            2,
            new RigOptions { Parallel = 1, Lines = [Line.Heater] },
            ("heater.strategy", 2)
        ).Connected();
        Assert.True(
            cascade
                .Main.WithCells(cells => cells.Celsius = 1)
                .Run(8)
                .Rig.Bank.Batteries.All(battery => battery.Cells.IsHeaterOn));
        cascade.Rig.BatteriesOf(1)[0].Overrides[ObjectAddress.At(0x2005)] = 1;

        Assert.Equal(["heater_battery_status"], cascade.Main.Run(8).Warnings);
        Assert.DoesNotContain(cascade.Main.Rig.Bank.Batteries, battery => battery.Cells.IsHeaterOn);
    }

    [Fact]
    public void Two_requests_at_once_never_both_count_as_first()
    {
        var cascade = new CascadeBench(2);
        cascade.Offset(1, 3);
        cascade.Ready().Main.Rig.Controller.RequestString(0, Command.On, Source.Http, cascade.Main.Rig.Now);
        Assert.True(cascade.Main.Rig.Controller.RequestString(1, Command.On, Source.Http, cascade.Main.Rig.Now).IsAccepted);
        cascade.Main.Run(10);

        Assert.Equal(1, cascade.Closed.Count(digit => digit == '1'));
    }

    [Fact]
    public void A_stale_or_repeated_command_and_a_person_close_no_string()
    {
        CascadeBench cascade = new CascadeBench(
            2,
            new RigOptions { Parallel = 1, Lines = [Line.OnInput, Line.OffInput] }
        ).Connected();
        cascade.Strings[0].Lines[Line.OffInput] = true;
        cascade.Main.Run(0.1);
        Assert.Equal(("01", "02"), (cascade.Closed, cascade.States));
        cascade.Strings[0].Lines[Line.OffInput] = false;
        cascade.Main.Run(1);

        var tool = new Tool(cascade.Main.Rig.Clock, cascade.Main.Rig.MasterBus);
        foreach (var sent in cascade
                .Main.MasterFrames.Where(sent => sent.Frame.Id == 0x601 && sent.Frame.UInt16At(1) == 0x3310)
                .ToList())
        {
            tool.Send(sent.Frame);
        }

        cascade.Strings[0].Lines[Line.OnInput] = true;
        cascade.Main.Run(1);
        Assert.All([2, 1, 4], command => Assert.Equal(SdoAbortCode.LocalControl, tool.Write(0x3100, 0, command, 1, nodeId: 1)));
        Assert.Equal(Refusal.StringMode, cascade.Strings[1].Execute(Command.Off).Refusal);
        cascade.Main.Run(5);
        Assert.Equal("01", cascade.Closed);
    }

    [Fact]
    public void Every_string_opens_within_3_s_of_its_controllers_death_and_none_returns_by_itself()
    {
        CascadeBench cascade = new CascadeBench(3).Connected();
        cascade.Main.Rig.Kill();
        cascade.Main.Run(3);
        Assert.Equal("000", cascade.Closed);

        cascade.Main.Rig.Start();
        cascade.Main.Run(30);
        Assert.Equal("000", cascade.Closed);
    }

    [Fact]
    public void An_alarmed_or_missing_string_is_a_warning_that_names_it_and_its_battery()
    {
        CascadeBench cascade = new CascadeBench(3).Connected();
        cascade.Rig.BatteriesOf(1)[2].Inject(1 << 8);
        cascade.Strings[2].SetBusOff(Port.Slave, true);

        Assert.Equal(["string_alarm 2", "string_missing 3"], cascade.Main.Run(4).Warnings);
        Assert.Equal(
            (BankState.On, "100", 1, 3),
            (cascade.Main.State, cascade.Closed, cascade.Main.Plc.Read(0x3302, 2), cascade.Main.Plc.Read(0x3302, 3)));
        Assert.StartsWith(
            "Substring 2 has an alarm: battery_alarm of battery 13.",
            new MessageText(cascade.Main.Rig.Installation.Profile, _ => null).Describe(
                cascade.Main.Supervisor.Warnings.Active[0]));

        cascade.Main.Give(Command.Reset);
        Assert.Equal(["string_missing 3"], cascade.Main.Run(5).Warnings);
    }

    [Theory]
    [InlineData("battery_on_controller_bus 11")]
    [InlineData("not_a_string 2", false)]
    [InlineData("string_series_mismatch 2", false)]
    [InlineData("duplicate_node_id 2")]
    public void A_wrong_installation_says_so_and_is_an_alarm_unless_it_is_an_open_string(string alarm, bool isAlarm = true)
    {
        var cascade = new CascadeBench(2);
        Rig main = cascade.Main.Run(0.1).Rig;
        if (alarm.StartsWith("battery", StringComparison.Ordinal))
        {
            _ = new SimulatedBattery(main.Clock, main.MasterBus, nodeId: 11, serialNumber: 1, new BatteryKind());
        }
        else
        {
            cascade.Strings[1].SetBusOff(Port.Slave, !alarm.StartsWith("duplicate", StringComparison.Ordinal));
            var other = new RigOptions
            {
                Mode = alarm.StartsWith("not", StringComparison.Ordinal) ? Mode.Controller : Mode.String,
                MasterNodeId = 50,
                SlaveNodeId = 2,
                Series = alarm.Contains("series") ? 3 : 4,
                Parallel = 1,
            };
            _ = new Rig(other, main.Clock, slaveBus: main.MasterBus);
        }

        Assert.Equal(isAlarm ? [alarm] : [], cascade.Main.Run(15).Alarms);
        Assert.Equal(!isAlarm, cascade.Main.Warnings.Contains(alarm));
        Assert.Equal(isAlarm ? Refusal.Alarm : Refusal.NoString, cascade.Main.Give(Command.On));
    }

    [Fact]
    public void One_loop_in_the_controller_keeps_every_battery_within_its_request()
    {
        CascadeBench cascade = new CascadeBench(2, new RigOptions { Series = 2, Parallel = 2 }).Connected();
        Bench main = cascade.Main;
        foreach (var battery in main.Rig.Bank.Batteries.ToList())
        {
            battery.Bms.MaxChargeAmperes = 10;
        }

        main.Circuit.CableOhms[0] = 0.015;
        main.Circuit.CableOhms[2] = 0.005;
        main.Circuit.CableOhms[3] = 0.01;
        main.Circuit.LoadAmperes = 20;
        main.Rig.AddCharger();
        main.Run(150);
        Assert.Equal(0, Excess(), 0.3);

        foreach (Action disturb in (Action[])
                [() => main.Circuit.LoadAmperes = 0, () => main.Rig.Bank.Batteries[5].Bms.MaxChargeAmperes = 3])
        {
            Current before = main.Supervisor.Limits.Charge;
            disturb();
            main.Until(() => main.Supervisor.Limits.Charge.Amperes < before.Amperes - 1, 1.2);
            main.Until(() => Excess() < 1, 6.8);
            main.Run(60);
            Assert.Equal(0, Excess(), 0.3);
        }

        double Excess() => main.Rig.Bank.Batteries.Max(battery => battery.Cells.Amperes - battery.Bms.RequestAmperes);
    }

    [Fact(Explicit = true)]
    public void The_controller_heats_its_strings_from_the_charger()
    {
        var cascade = new CascadeBench(2, new RigOptions { Parallel = 1, Lines = [Line.Heater] }, ("heater.strategy", 1));
        Bench main = cascade.Main.WithCells(cells =>
            (cells.Celsius, cells.AmbientCelsius, cells.HoldsItsState) = (-5, -5, false));
        cascade.Connected().Main.Rig.AddCharger();
        Assert.Equal(11.6, main.Run(200).Circuit.Charger.Amperes, 0.2);

        main.Until(() => main.Circuit.BankAmperes > 20, 3600);
        Assert.All(main.Rig.Bank.Batteries, battery =>
            Assert.True(battery.Cells is { Celsius: > 9.5, ChargeTakenColdAh: < 0.05 }));
    }

    [Theory(Explicit = true)]
    [InlineData(25, 20, 1, 60)]
    [InlineData(5, 20, 5, 75)]
    public void Five_hundred_batteries_leave_room_on_every_bus_and_an_EMCY_is_answered_in_100_ms(
        int strings,
        int series,
        int parallel,
        int maxStringPercent)
    {
        var each = new RigOptions
        {
            Series = series,
            Parallel = parallel,
            Batteries = new BatteryKind(PdoSupport.None),
        };
        CascadeBench cascade = new CascadeBench(
            strings,
            each,
            ("precharge.duration_s", 4),
            ("charge.ramp_ma_per_s", 50_000),
            ("charge.max_integral_step_ma", 100_000)
        ).Connected();
        Bench main = cascade.Main;
        main.Rig.AddCharger();
        SimulatedBus[] buses = [main.Rig.MasterBus, main.Rig.SlaveBus, .. cascade.Strings.Select(one => one.MasterBus)];
        long[] before = [.. buses.Select(bus => bus.BitsCarried)];
        main.Run(40);
        double[] percent = [.. buses.Zip(before, (bus, bits) => (bus.BitsCarried - bits) / (40 * 2500.0))];

        Limits limits = main.Supervisor.Limits;
        TimeSpan? heardAt = null;
        TimeSpan? openedAt = null;
        cascade.Strings[2].Hearing += (port, frame) =>
            heardAt ??= port == Port.Master && frame.Id is > 0x80 and < 0x100 ? main.Rig.Now : null;
        cascade.Strings[2].Lines.Changed += (_, _) => openedAt ??= main.Rig.Now;
        cascade.Rig.BatteriesOf(2)[7].Inject(Bms.TooHot);
        double seconds = main.Until(
            () =>
                main.Supervisor.Limits.Discharge.Amperes < 0.99 * limits.Discharge.Amperes
                && main.Supervisor.Limits.Charge.Amperes < 0.99 * limits.Charge.Amperes,
            0.1);

        Repository.Report(
            $"{strings} substrings of {series * parallel}: "
                + $"the controller's bus is at {percent[0]:0} %, a substring at {percent[2..].Max():0} %, "
                + $"and the limits fall within {seconds * 1000:0} ms.");
        Assert.InRange(percent[..2].Max(), 1, 60);
        Assert.InRange(percent[2..].Max(), 1, maxStringPercent);
        Assert.Equal((heardAt.Value, BankState.On), (openedAt, main.Run(1).State));
    }
}
