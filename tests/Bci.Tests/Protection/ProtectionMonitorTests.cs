using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Switching;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Protection;

public class ProtectionMonitorTests
{
    [Theory]
    [InlineData("battery_overvoltage", 0x6060, 0, 14.8 * 1024, 15.3 * 1024, "charge")]
    [InlineData("battery_undervoltage", 0x6060, 0, 11.1 * 1024, 9.9 * 1024, "discharge")]
    [InlineData("cell_overvoltage", 0x2022, 2, 3710, 3860, "charge")]
    [InlineData("cell_undervoltage", 0x2022, 1, 2790, 2390, "discharge")]
    [InlineData("discharge_overtemperature", 0x6010, 0, 61 * 8, 66 * 8, "discharge")]
    [InlineData("discharge_undertemperature", 0x6010, 0, -21 * 8, -26 * 8, "discharge")]
    [InlineData("charge_overcurrent", 0x2010, 0, 120_000, 160_000, "charge")] // By the charge loop.
    [InlineData("discharge_overcurrent", 0x2010, 0, -260_000, -330_000, "")]
    [InlineData("charge_peak_current", 0x2010, 0, 210_000, 310_000, "charge")]
    [InlineData("discharge_peak_current", 0x2010, 0, -510_000, -810_000, "")]
    [InlineData("cell_voltage_spread", 0x2022, 2, 3800, 4200, "")]
    [InlineData("temperature_spread", 0x6010, 0, 41 * 8, 61 * 8, "")]
    public void Each_rule_warns_then_opens_then_recovers(
        string rule,
        int index,
        int sub,
        double warningRaw,
        double alarmRaw,
        string stops)
    {
        Bench bench = new Bench(
            null,
            [
                .. ProtectionRule
                    .All.Select(other => FaultTable.Of(other.Fault).Code)
                    .Select(code => ($"protection.{code}.enabled", code == rule ? 1.0 : 0)),
            ]
        ).Connected();
        var address = ObjectAddress.At(index, sub);
        bench[12].Overrides[address] = (long)warningRaw;

        Assert.Contains($"{rule} 12", bench.Run(70).Warnings);
        Assert.Equal(BankState.On, bench.State);
        Assert.Equal((stops == "charge", stops == "discharge"), (bench.Plc.Read(0x6070) == 0, bench.Plc.Read(0x5021, 1) == 0));

        bench[12].Overrides[address] = (long)alarmRaw;
        Assert.Equal([$"{rule} 12"], bench.Run(70).Alarms);
        Assert.Equal(rule.EndsWith("undervoltage", StringComparison.Ordinal) ? BankState.Off : BankState.Alarm, bench.State);

        bench[12].Overrides.Clear();
        Assert.Equal(rule.Contains("peak") ? [$"{rule} 12"] : [], bench.Run(10).Alarms.Concat(bench.Warnings));
    }

    [Theory]
    [InlineData(-5, "charge_undertemperature")]
    [InlineData(56, "charge_overtemperature")]
    public void A_bank_too_cold_or_hot_to_charge_discharges_and_opens_only_if_charged_regardless(double celsius, string rule)
    {
        Bench bench = new Bench().WithCells(cells => cells.Celsius = cells.AmbientCelsius = celsius).Connected();
        bench.Circuit.LoadAmperes = 20;
        Assert.Contains($"{rule} 11", bench.Run(60).Warnings);
        Assert.Equal((BankState.On, 0), (bench.State, bench.Plc.Read(0x6070)));

        bench.Rig.AddCharger().Stage.FixedAmperes = 30;
        Assert.InRange(bench.Until(BankState.Alarm, 30), 20, 24);
    }

    [Fact]
    public void An_alarm_waits_for_its_delay_ends_at_its_recovery_value_and_may_latch()
    {
        Bench bench = new Bench(
            null,
            ("protection.battery_overvoltage.alarm_delay_s", 10),
            ("protection.battery_overvoltage.alarm_recovery_v", 14),
            ("protection.battery_overvoltage.latch", 1)
        ).Connected();
        Show(15.3, seconds: 9);
        Show(13, seconds: 2);
        Assert.Equal(BankState.On, bench.State);

        Show(15.3, seconds: 12);
        Show(14.1, seconds: 5);
        bench.Give(Command.Reset);
        Assert.Equal(["battery_overvoltage 11"], bench.Alarms);

        Show(13.9, seconds: 5);
        Assert.Equal(["battery_overvoltage 11"], bench.Restart(afterBoot: true).Ready().Alarms);
        bench.Give(Command.Reset);
        Assert.Empty(bench.Alarms);

        void Show(double volts, double seconds)
        {
            bench[11].Overrides[ObjectAddress.At(0x6060)] = (long)(volts * 1024);
            bench.Run(seconds);
        }
    }

    [Fact(Explicit = true)]
    public void A_temperature_that_wavers_at_a_threshold_for_an_hour_warns_once()
    {
        Bench bench = new Bench().Connected();
        for (int i = 0; i < 600; i++)
        {
            bench.WithCells(cells => cells.Celsius = cells.AmbientCelsius = i % 2 == 0 ? -0.3 : 0.3).Run(6);
        }

        Assert.Single(bench.Rig.Storage.Events, happened =>
            happened is { Kind: EventKind.WarningRaised, Fault: { Fault: Fault.ChargeUndertemperature, Subject: 11 } });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(25)]
    public void A_bank_with_a_cell_past_an_alarm_level_never_closes(int parallel)
    {
        var bench = new Bench(new RigOptions { Parallel = parallel }, ("control.auto_on", 1));
        bench.Rig.Bank.Batteries[^1].Overrides[ObjectAddress.At(0x2022, 2)] = 4100;

        Assert.Equal(BankState.Alarm, bench.Run(30).State);
        Assert.Empty(bench.Switchings);
    }

    [Fact]
    public void A_battery_without_a_temperature_is_not_charged()
    {
        Bench bench = new Bench(new RigOptions { Batteries = new BatteryKind(HasOptionalObjects: false) }).Connected();
        bench[11].Overrides[ObjectAddress.At(0x6010)] = 0x8000;

        Assert.Equal(["temperature_unknown 11"], bench.Run(6).Warnings);
        Assert.Equal((BankState.On, 0), (bench.State, bench.Plc.Read(0x6070)));
    }
}
