using Bci.Core.Configuration;
using Bci.Core.Faults;

namespace Bci.Gateway.Profiles;

/// <summary>For a make whose limits are not published: the user gives them, and the voltage rules follow from those.</summary>
internal static class DemandedLimits
{
    // The margins that the profiles for 12.8 V LFP have around their ends of charge and discharge.
    private const double HighWarning = 1.02;
    private const double HighAlarm = 1.055;
    private const double LowAlarm = 0.9;

    /// <param name="profile">As it was read.</param>
    /// <param name="given">The user's settings, with all that the profile demands.</param>
    public static BatteryProfile Completed(this BatteryProfile profile, IReadOnlyDictionary<Setting, double> given)
    {
        if (profile.Demands.Count == 0)
        {
            return profile;
        }

        var defaults = new Dictionary<Setting, double>(profile.Defaults);
        foreach (Setting setting in profile.Demands)
        {
            defaults[setting] = given[setting];
        }

        AddRule(Fault.BatteryOvervoltage, SettingTable.EndOfChargeVoltage, HighWarning, HighAlarm);
        AddRule(Fault.BatteryUndervoltage, SettingTable.EndOfDischargeVoltage, warning: 1, LowAlarm);
        return profile with { Defaults = defaults };

        void AddRule(Fault fault, Setting end, double warning, double alarm)
        {
            ProtectionSettings rule = SettingTable.RuleFor(fault);
            Setting[] levels = [rule.Warning.Value, rule.Alarm.Value];
            if (profile.Demands.Contains(end) && !levels.Any(level => defaults.ContainsKey(level) || given.ContainsKey(level)))
            {
                defaults[rule.Warning.Value] = Math.Round(warning * given[end], 3);
                defaults[rule.Alarm.Value] = Math.Round(alarm * given[end], 3);
            }
        }
    }
}
