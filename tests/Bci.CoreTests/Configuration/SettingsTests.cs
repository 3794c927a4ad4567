using Bci.Core.Configuration;
using Bci.Core.Faults;
using static Bci.CoreTests.Support.Given;

namespace Bci.CoreTests.Configuration;

public class SettingsTests
{
    [Theory]
    [InlineData("control.auto_on", " TRUE ", "true")]
    [InlineData("control.auto_on", "false", "false")]
    [InlineData("control.auto_on", "1", "none")]
    [InlineData("bank.soc", "average", "average")]
    [InlineData("bank.soc", "mean", "none")]
    [InlineData("bank.series", "1", "1")]
    [InlineData("bank.series", "0x7E", "126")]
    [InlineData("bank.series", "0xG", "none")]
    [InlineData("bank.series", "127", "none")]
    [InlineData("bank.series", "0", "none")]
    [InlineData("bank.series", "1.5", "none")]
    [InlineData("bank.series", "4.0", "4")]
    [InlineData("bank.series", "100.000", "none")]
    [InlineData("charge.ramp_ma_per_s", "1000.000", "1000")]
    [InlineData("precharge.duration_s", "4.000", "4")]
    [InlineData("precharge.duration_s", "4.1236", "4.124")]
    [InlineData("precharge.duration_s", "4,5", "none")]
    public void Typed_values_are_taken_only_if_they_can_mean_one_thing(string key, string typed, string shown)
    {
        Setting setting = SettingTable.Find($" {key.ToUpperInvariant()} ");
        Assert.Equal(shown, setting.Format(setting.Parse(typed)));
    }

    [Fact]
    public void Each_kind_says_what_it_expects() =>
        Assert.Equal(
            ["true or false", "\"lowest\" or \"average\"", "a whole number from 1 to 126", "a number from 3 to 55 s"],
            new[] { SettingTable.AutoOn, SettingTable.BankSoc, SettingTable.Series, SettingTable.PrechargeDuration }.Select(
                setting => setting.Expectation));

    [Fact]
    public void Stored_beats_file_beats_profile_beats_default_and_the_profile_scales()
    {
        Settings file = Settings(("battery.nominal_v", 25.6), ("bank.series", 5));
        Settings stored = file.With([new(SettingTable.Series, 4), new(SettingTable.Ramp, 700)]);
        Setting[] some =
        [
            SettingTable.Series,
            SettingTable.NominalVoltage,
            SettingTable.EndOfChargeVoltage,
            SettingTable.Capacity,
            SettingTable.LockoutVoltage,
            SettingTable.PrechargeMaxDelta,
        ];

        Assert.Equal(
            ["4 Stored", "25.6 File", "28.8 Profile", "100 Profile", "15.36 Default", "5 Default"],
            some.Select(setting => $"{stored[setting]} {stored.OriginOf(setting)}"));
        Assert.Equal(
            ["bank.series", "bank.minimum_batteries", "control.reconnect", "precharge.max_delta_v", "charge.ramp_ma_per_s"],
            stored.DifferencesFrom(file).Select(setting => setting.Key));
        Assert.Equal(5, stored.With([new(SettingTable.Series, null)])[SettingTable.Series]);
        Assert.Equal(
            (0.85, 50),
            (file.Amperes(SettingTable.MinimumRequest).Amperes, file.Amperes(SettingTable.MaxChargeCurrent).Amperes));
        Assert.Throws<InvalidOperationException>(() => file[SettingTable.TooColdToCharge]);
    }

    [Fact]
    public void An_ignored_value_is_kept_and_named_until_another_replaces_it()
    {
        Setting volts = SettingTable.EndOfChargeVoltage;
        Settings file = Settings((volts.Key, 57.6), ("bank.series", 4)).Ignoring(volts, "file");
        Settings stored = file.With([new(volts, 50), new(SettingTable.Ramp, 700)]);
        Settings both = stored.Ignoring(volts, "stored");
        Settings[] stages =
        [
            file,
            stored,
            both,
            both.With([new(SettingTable.Ramp, null)]),
            both.With([new(volts, 14)]),
            both.With([new(volts, null)]),
        ];

        Assert.Equal(
            ["14.4 file", "50 ", "14.4 file stored", "14.4 file stored", "14 ", "14.4 file"],
            stages.Select(each => $"{each[volts]} {string.Join(' ', each.Ignored.Select(value => value.Reason))}"));
        Assert.Equal((4, 700, 57.6), (both[SettingTable.Series], both[SettingTable.Ramp], both.File[volts]));
    }

    [Theory]
    [InlineData(0.3, 5, 4, 3.7, false)]
    [InlineData(0.4, 4, 4, 3.8, true)]
    [InlineData(0.1, 1, 3, 2.3, false)]
    [InlineData(2, 16, 20, 34.2, true)]
    public void A_serial_line_sets_the_time_until_missing(
        double each,
        int parallel,
        double missingAfter,
        double round,
        bool isSlow)
    {
        Settings usual = Settings(("bank.parallel", parallel));
        var serial = new Settings(
            new Dictionary<Setting, double>(usual.Profile)
            {
                [SettingTable.SecondsForEachBattery] = each,
                [SettingTable.SecondsToSpare] = SettingTable.UsualSecondsToSpare,
            },
            usual.File,
            usual.Stored);
        Assert.Equal(
            (missingAfter, round, isSlow, 0),
            (
                serial[SettingTable.MissingAfter],
                Math.Round(SettingTable.SecondsForRound(serial), 3),
                SettingTable.IsPolledSlowly(serial),
                SettingTable.SecondsForRound(usual)));
    }

    // begin table
    [Theory]
    [InlineData("Standalone", true, 8, "bank.series=4 bank.parallel=2 control.auto_on=1 bank.power=1", "")]
    [InlineData("Standalone", true, 7, "bank.series=4 bank.parallel=2", "bank.series")]
    [InlineData("Standalone", true, null, "bank.series=2 bank.parallel=63", "")]
    [InlineData("Standalone", true, null, "bank.series=2 bank.parallel=64", "bank.parallel")]
    [InlineData("Standalone", true, null, "bank.series=5 control.auto_on=1 bank.power=1", "control.auto_on bank.power")]
    [InlineData("Standalone", false, null, "bank.series=5", "")]
    [InlineData("Standalone", false, null, "bank.power=1", "bank.power")]
    [InlineData("Standalone", true, null, "bank.series=2 precharge.max_delta_v=22", "precharge.max_delta_v")]
    [InlineData("Standalone", true, null, "bank.series=2 precharge.max_delta_v=21.9", "")]
    [InlineData("Standalone", false, null, "precharge.max_delta_v=22", "")]
    [InlineData("Standalone", true, null, "heater.strategy=1 charge.loop=0", "heater.strategy")]
    [InlineData("Standalone", true, null, "heater.strategy=1 protection.charge_undertemperature.warning_c=10", "protection.charge_undertemperature.warning_c")]
    [InlineData("Standalone", true, null, "charge.loop=0 protection.charge_undertemperature.warning_c=10", "")]
    [InlineData("Standalone", true, null, "battery.end_of_charge_v=22 charge.float_gain_percent=50", "charge.float_gain_percent")]
    [InlineData("Standalone", true, null, "heater.max_temperature_c=10 heater.setpoint_c=10", "heater.endpoint_c heater.setpoint_c")]
    [InlineData("Standalone", true, null, "battery.end_of_discharge_v=12.8", "battery.end_of_discharge_v")]
    [InlineData("Standalone", true, null, "battery.end_of_charge_v=12.8", "battery.nominal_v")]
    [InlineData("Standalone", true, null, "protection.cell_overvoltage.alarm_v=4 protection.cell_overvoltage.alarm_recovery_v=4", "protection.cell_overvoltage.alarm_recovery_v")]
    [InlineData("Standalone", true, null, "protection.cell_undervoltage.warning_v=3 protection.cell_undervoltage.warning_recovery_v=2", "protection.cell_undervoltage.warning_v")]
    [InlineData("String", true, null, "", "")]
    [InlineData("String", true, null, "control.auto_on=1", "control.auto_on")]
    [InlineData("String", true, null, "heater.strategy=1", "heater.strategy")]
    [InlineData("Controller", true, 2, "bank.series=4 bank.parallel=2 substrings.minimum=2", "")]
    [InlineData("Controller", true, 3, "bank.parallel=2", "bank.parallel")]
    [InlineData("Controller", true, 2, "bank.parallel=2 substrings.minimum=3", "substrings.minimum")]
    // end table
    public void Contradictions_name_their_culprit(string mode, bool measuresBus, int? listed, string file, string culprits) =>
        Assert.Equal(culprits, Culprits(SettingRules.Check(Parse(file), Enum.Parse<Mode>(mode), measuresBus, listed)));

    [Theory]
    [InlineData("battery.end_of_charge_v=19.2 battery.end_of_discharge_v=6.4", "")]
    [InlineData("battery.end_of_charge_v=19.21", "battery.end_of_charge_v")]
    [InlineData("battery.end_of_discharge_v=6.39", "battery.end_of_discharge_v")]
    [InlineData("protection.battery_overvoltage.alarm_v=14.4", "battery.end_of_charge_v")]
    [InlineData("protection.battery_overvoltage.alarm_v=60", "protection.battery_overvoltage.alarm_v")]
    [InlineData("battery.lockout_v=11", "battery.lockout_v")]
    [InlineData("protection.cell_overvoltage.alarm_v=4", "")]
    public void A_voltage_that_cannot_be_meant_for_one_battery_is_found(string file, string culprits)
    {
        SettingConflict[] conflicts = [.. Plausibility.Check(Parse(file))];
        Assert.Equal(culprits, Culprits(conflicts));
        Assert.All(conflicts, conflict => Assert.Contains("one battery", conflict.Message));
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("protection.cell_overvoltage.alarm_v=3.7 protection.cell_undervoltage.alarm_v=2.6", "")]
    [InlineData(
        "protection.cell_overvoltage.alarm_v=3.9 protection.cell_undervoltage.alarm_v=2.4",
        "CellOvervoltage CellUndervoltage"
    )]
    [InlineData("protection.cell_overvoltage.enabled=0", "CellOvervoltage")]
    public void A_rule_is_weakened_if_it_is_off_or_looser_than_its_profile(string file, string weakened)
    {
        Settings usual = Parse(file);
        ProtectionSettings high = SettingTable.RuleFor(Fault.CellOvervoltage);
        var profile = new Dictionary<Setting, double>(usual.Profile)
        {
            [high.Alarm.Value] = 3.8,
            [SettingTable.RuleFor(Fault.CellUndervoltage).Alarm.Value] = 2.5,
        };
        var settings = new Settings(profile, usual.File, usual.Stored);

        Assert.Equal(weakened, string.Join(' ', Plausibility.WeakenedRules(settings)));
        Assert.Equal(
            (!file.Contains("enabled"), false),
            (high.IsOn(settings), SettingTable.RuleFor(Fault.TemperatureSpread).IsOn(settings)));
    }

    private static Settings Parse(string file) =>
        Settings([
            .. file.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => (pair.Split('=')[0], double.Parse(pair.Split('=')[1]))),
        ]);

    private static string Culprits(IEnumerable<SettingConflict> conflicts) =>
        string.Join(' ', conflicts.Select(conflict => conflict.Settings[0].Key));
}
