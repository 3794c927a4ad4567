using Bci.CanOpen;
using Bci.Core.Charging;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Host.Interfaces.Reports;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Tests.Seeded;
using Bci.Tests.Support;

namespace Bci.Tests.Substrings;

public class StuckStringTests
{
    private static readonly RigOptions WithFeedback = new()
    {
        Parallel = 1,
        Lines = [Line.MainHighFeedback, Line.MainLowFeedback],
    };

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_welded_string_with_a_high_cell_stops_the_charge_and_opens_all_if_that_goes_on(bool hasFeedback)
    {
        CascadeBench cascade = new CascadeBench(2, hasFeedback ? WithFeedback : null).Connected();
        Bench main = cascade.Main;
        main.Rig.AddCharger().Stage.FixedAmperes = 40;
        Weld(cascade);
        cascade.Rig.BatteriesOf(0)[0].Overrides[ObjectAddress.At(0x2022, 2)] = 4300;
        main.Until(() => cascade.States == "02", 12);

        main.Until(() => main.Supervisor.Limits.Charge == Current.Zero, hasFeedback ? 0.5 : 7);
        Assert.NotEqual(Current.Zero, main.Run(0.1).Supervisor.Limits.Discharge);
        Assert.InRange(main.Until(BankState.Alarm, 11), 9, 11);
        Assert.Equal((true, "00"), (main.Run(30).Alarms.Contains("string_cannot_open 1"), cascade.Closed));
    }

    [Fact]
    public void With_a_charger_that_obeys_main_stays_closed_and_an_unknown_alarm_stops_both_directions()
    {
        CascadeBench cascade = new CascadeBench(2, WithFeedback).Connected();
        cascade.Main.Rig.AddCharger();
        Weld(cascade);
        cascade.Main.Run(20);
        cascade.Rig.BatteriesOf(0)[0].Inject(Bms.TooHot);
        Limits limits = cascade.Main.Run(60).Supervisor.Limits;

        Assert.Equal((BankState.On, Current.Zero, Current.Zero), (cascade.Main.State, limits.Charge, limits.Discharge));
    }

    [Fact]
    public void A_frozen_string_holds_the_bus_at_its_last_voltage_until_it_is_reset()
    {
        var cascade = new CascadeBench(3);
        cascade.Offset(1, -7);
        cascade.Ready().Request(1);
        cascade.Main.Run(5);
        cascade.Strings[0].Kill();
        cascade.Main.Run(60);
        Assert.Equal((SdoAbortCode.DeviceState, 2), (cascade.Request(2), cascade.Main.Plc.Read(0x3302, 2)));
        Assert.Equal(0, cascade.Main.Plc.Read(0x3302, 3));

        Assert.Equal(SdoAbortCode.None, cascade.Request(1, value: 2));
        Assert.Equal(0, cascade.Main.Plc.Read(0x3302, 2));
    }

    [Theory]
    [InlineData(-4, 3, 2)]
    [InlineData(4, 3, 2)]
    [InlineData(-4, 2, 2)]
    [InlineData(-0.9, 3, 0)]
    [InlineData(0, 2, 0)]
    public void A_frozen_string_has_followed_the_bus_while_another_was_connected(double movedVolts, int next, int refusal)
    {
        CascadeBench cascade = new CascadeBench(3).Ready();
        cascade.Request(1);
        cascade.Request(2);
        cascade.Main.Until(() => cascade.States == "220", 10);
        cascade.Strings[0].Kill();
        cascade.Main.Run(10);

        // The bank is charged or discharged, and the frozen string with it.
        cascade.Offset(0, movedVolts);
        cascade.Offset(1, movedVolts);
        cascade.Main.Run(10);
        cascade.Request(2, value: 0);
        cascade.Main.Run(10);
        cascade.Request(next);
        cascade.Main.Run(5);

        Assert.Equal(refusal, cascade.Main.Plc.Read(0x3302, next));
        Assert.Equal(refusal == 0 ? '1' : '0', cascade.Closed[next - 1]);
        cascade.Request(1, value: 2);
        Assert.Equal(0, cascade.Main.Plc.Read(0x3302, next));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_Reset_of_the_bank_does_not_vouch_for_a_frozen_string_and_each_refusal_names_it(bool restarts)
    {
        var cascade = new CascadeBench(3);
        cascade.Offset(1, -7);
        cascade.Ready().Request(1);
        cascade.Main.Run(5);
        cascade.Strings[0].Kill();
        (restarts ? cascade.Main.Restart() : cascade.Main).Run(30).Give(Command.Reset);
        cascade.Main.Run(5);

        Assert.Equal(SdoAbortCode.DeviceState, cascade.Request(2));
        Assert.Equal([true, false, false], Rows().Select(row => row.MayBeClosed));
        Assert.All(Rows().Take(2), row => Assert.Contains("'bci strings reset 1'", row.Message));

        cascade.Request(1, value: 2);
        cascade.Main.Run(1);
        Assert.Equal((false, null), (Rows()[0].MayBeClosed, Rows()[1].Refusal));

        IReadOnlyList<StringRow> Rows()
        {
            var snapshot = new Snapshot();
            snapshot.CopyFrom(cascade.Main.Rig.Controller);
            return StringsReport.Of(snapshot, cascade.Main.Messages).Strings;
        }
    }

    [Theory]
    [InlineData(3305)]
    [InlineData(6166)]
    [InlineData(6435)]
    public void Runs_in_which_the_bus_moves_just_before_a_string_joins_keep_the_rules(int seed) =>
        Assert.InRange(new RandomCascadeRun(seed).Play(TimeSpan.FromMinutes(2)), 1, 100);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_new_controller_lets_none_join_a_frozen_string_until_that_is_reset(bool afterBoot)
    {
        var cascade = new CascadeBench(3);
        cascade.Offset(1, -7);
        cascade.Ready().Request(1);
        cascade.Main.Run(5);
        cascade.Strings[0].Kill();
        cascade.Main.Restart(afterBoot).Run(30).Restart().Run(30);
        Assert.Equal((SdoAbortCode.DeviceState, 3), (cascade.Request(2), cascade.Main.Plc.Read(0x3302, 2)));

        Assert.Equal(SdoAbortCode.None, cascade.Request(1, value: 2));
        Assert.Equal(0, cascade.Main.Plc.Read(0x3302, 2));
    }

    [Fact]
    public void One_string_is_reset_while_main_stays_closed()
    {
        CascadeBench cascade = new CascadeBench(2).Connected();
        cascade.Rig.BatteriesOf(1)[0].Inject(Bms.TooHot);
        Assert.Equal(["string_alarm 2"], cascade.Main.Run(5).Warnings);

        cascade.Request(2, value: 2);
        Assert.Equal((0, BankState.On), (cascade.Main.Run(10).Warnings.Length, cascade.Main.State));
    }

    [Fact]
    public void An_empty_string_connects_only_alone_and_for_charging()
    {
        var cascade = new CascadeBench(2);
        cascade.Main.WithCells(cells => cells.Soc = 0.002).Run(15);
        Assert.Equal(SdoAbortCode.None, cascade.Request(1));
        cascade.Main.Until(() => cascade.States == "20", 5);

        Limits limits = cascade.Main.Connected().Run(30).Supervisor.Limits;
        Assert.Equal(
            (BankState.UndervoltageRecovery, 10, 0),
            (cascade.Strings[0].Supervisor.State, limits.Target.Amperes, limits.Discharge.Amperes));
        Assert.Equal(SdoAbortCode.DeviceState, cascade.Request(2));
    }

    private static void Weld(CascadeBench cascade)
    {
        Switches first = cascade.Main.Circuit.Branches[0];
        first.MainHigh.Welds = true;
        first.MainLow.Welds = true;
    }
}
