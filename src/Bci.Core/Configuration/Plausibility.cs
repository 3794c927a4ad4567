using Bci.Core.Faults;

namespace Bci.Core.Configuration;

/// <summary>
/// Finds values that agree with each other, but that nobody can have meant or that protect less than the profile's.
/// </summary>
internal static class Plausibility
{
    private const double LowestShareOfNominal = 0.5;
    private const double HighestShareOfNominal = 1.5;

    /// <summary>Only what the user has set is judged.</summary>
    public static IEnumerable<SettingConflict> Check(Settings settings)
    {
        SettingConflict?[] conflicts =
        [
            .. SettingTable.All.Where(setting => setting.IsBatteryVoltage).Select(setting => CheckVoltage(settings, setting)),
            SettingRules.MustBeBelow(
                settings,
                SettingTable.EndOfChargeVoltage,
                SettingTable.RuleFor(Fault.BatteryOvervoltage).Alarm.Value),
            settings.IsUsersChoice(SettingTable.LockoutVoltage)
                ? SettingRules.MustBeBelow(settings, SettingTable.LockoutVoltage, SettingTable.EndOfDischargeVoltage)
                : null,
        ];
        return conflicts.OfType<SettingConflict>().Where(conflict => conflict.Settings.Any(settings.IsUsersChoice));
    }

    public static IEnumerable<Fault> WeakenedRules(Settings settings) =>
        SettingTable.Protection.Where(rule => IsWeakened(rule, settings)).Select(rule => rule.Rule.Fault);

    private static bool IsWeakened(ProtectionSettings rule, Settings settings)
    {
        double? raisedBy = settings.Find(rule.Alarm.Value) - settings.OfProfile(rule.Alarm.Value);
        return !settings.IsOn(rule.Enabled) || (rule.Rule.TripsAbove ? raisedBy > 0 : raisedBy < 0);
    }

    private static SettingConflict? CheckVoltage(Settings settings, Setting setting)
    {
        double nominal = settings[SettingTable.NominalVoltage];
        double lowest = Math.Round(LowestShareOfNominal * nominal, 3);
        double highest = Math.Round(HighestShareOfNominal * nominal, 3);
        if (settings.Find(setting) is not { } volts || (volts >= lowest && volts <= highest))
        {
            return null;
        }

        return new(
            $"{setting.Key} is the voltage of one battery, not of the bank. "
                + $"With battery.nominal_v = {nominal} it must be from {lowest} to {highest} V, not {volts}.",
            setting);
    }
}
