using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

/// <summary>The 0x351 family, whose makes each send another part of its frames.</summary>
public class StackTests
{
    [Fact]
    public void It_is_sent_the_keep_alive_and_nothing_else()
    {
        Bench bench = New().Connected();
        bench.Pack(0).Inject(Bms.TooHot);
        bench.Run(5).Give(Command.Reset);

        Assert.Equal([0x305], StackOf(bench.Run(5)).Heard);
    }

    [Theory]
    [InlineData(8, true, 25.6)]
    [InlineData(15, true, 48)]
    [InlineData(16, true, 51.2)]
    [InlineData(8, false, 25.6)]
    [InlineData(15, false, 48)]
    [InlineData(16, false, 51.2)]
    public void Its_nominal_voltage_is_learned_with_its_cells_or_without(int cells, bool tellsCells, double volts)
    {
        Bench bench = New(cells, tellsCells ? [] : [0x373]);
        bench.Pack(0).MisreportOnce(Sensor.Volts, 49.5);

        Assert.Equal(volts, bench.Run(5).Connected().Supervisor.Settings[SettingTable.NominalVoltage]);
    }

    [Fact]
    public void Nothing_closes_where_its_voltages_fit_no_model()
    {
        Bench bench = New(cells: 12, 0x373).Ready();

        Assert.Equal(Refusal.VoltageUnknown, bench.Give(Command.On));
    }

    [Theory]
    [InlineData(0x359u)]
    [InlineData(0x35Au)]
    public void Either_frame_of_alarms_is_enough(uint omitted)
    {
        Bench bench = New(16, omitted, 0x35C).Connected();
        Assert.Empty(bench.Warnings);

        bench.Pack(0).Inject(Bms.TooHot);
        bench.Until(BankState.Alarm, 1.1);
    }

    [Fact]
    public void One_without_any_flags_is_a_warning()
    {
        Bench bench = New(16, 0x359, 0x35A, 0x35C).Connected();

        Assert.Equal(["alarms_unheard 1"], bench.Warnings);
        Assert.Contains("sends none of its profile's alarm frames", bench.Messages.Describe(bench.Supervisor.Warnings.Active[0]));
    }

    [Fact]
    public void A_frame_of_alarms_that_stops_opens_the_bank_until_Reset()
    {
        Bench bench = New().Connected();
        StackOf(bench).Omits.Add(0x359);
        bench.Until(BankState.Alarm, 3.1);
        Assert.Contains("no longer sends frame 0x359", bench.Run(30).FirstAlarmMessage);

        bench.Give(Command.Reset);
        bench.Connected();
    }

    [Fact]
    public void Cells_that_stop_end_the_charge_until_Reset()
    {
        Bench bench = New().Connected();
        StackOf(bench).Omits.Add(0x373);
        Assert.Equal(["guard_blind 1"], bench.Run(6).Warnings);
        Assert.Equal(0, bench.Supervisor.Limits.Charge.Amperes);

        bench.Give(Command.Reset);
        Assert.Empty(bench.Run(3).Warnings);
    }

    [Fact]
    public void The_general_alarm_of_a_routine_protection_only_stops_that_direction()
    {
        Bench bench = New().Connected();
        bench.Pack(0).Inject(Bms.CellOvervoltage);

        Assert.Equal("0 A BatteryFlag 1, 100 A BatteryLimit 1", Packs.LimitsOf(bench.Run(30)));
        Assert.Equal(BankState.On, bench.State);
    }

    [Fact]
    public void A_limit_above_the_profiles_default_is_passed_on()
    {
        Bench bench = New();
        bench.Pack(0).Bms.MaxChargeAmperes = 222;

        Assert.Equal("222 A BatteryRequest 1, 100 A BatteryLimit 1", Packs.LimitsOf(bench.Connected().Run(600)));
    }

    private static SimulatedStack StackOf(Bench bench) => (SimulatedStack)bench.Pack(0);

    private static Bench New(int cells = 16, params uint[] omitted)
    {
        RigOptions options = Packs.Of(Brand.PylontechCan, 1);
        var bench = new Bench(options with { Batteries = options.Batteries with { Cells = cells } });
        StackOf(bench).Omits.UnionWith(omitted);
        return bench;
    }
}
