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
    /// <param name="given">The user's settings.</param>
    public static BatteryProfile Completed(this BatteryProfile profile, IReadOnlyDictionary<Setting, double> given)
    {
        if (profile.Demands.Count == 0)
        {
            return profile;
        }

        var defaults = new Dictionary<Setting, double>(profile.Defaults);
        foreach (Setting setting in profile.Demands.Where(given.ContainsKey))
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
            bool isGiven = profile.Demands.Contains(end) && given.ContainsKey(end);
            if (isGiven && !levels.Any(level => defaults.ContainsKey(level) || given.ContainsKey(level)))
            {
                defaults[rule.Warning.Value] = Math.Round(warning * given[end], 3);
                defaults[rule.Alarm.Value] = Math.Round(alarm * given[end], 3);
            }
        }
    }

    /// <summary>
    /// For a watcher, who need not know the limits: the defaults with stand-ins, and without the rules that would go by those.
    /// </summary>
    /// <param name="profile">After <see cref="Completed"/>.</param>
    /// <param name="defaults">What the installation makes of the profile's.</param>
    /// <param name="volts">A battery's voltage, once one has been heard.</param>
    public static IReadOnlyDictionary<Setting, double> Assumed(
        BatteryProfile profile,
        IReadOnlyDictionary<Setting, double> defaults,
        double? volts)
    {
        double nominal = defaults.GetValueOrDefault(SettingTable.NominalVoltage, volts ?? 48);
        var assumed = new Dictionary<Setting, double>(defaults);
        assumed.TryAdd(SettingTable.NominalVoltage, nominal);
        assumed.TryAdd(SettingTable.EndOfChargeVoltage, 1.2 * nominal);
        assumed.TryAdd(SettingTable.EndOfDischargeVoltage, 0.8 * nominal);
        if (assumed.TryAdd(SettingTable.Capacity, 100))
        {
            foreach (ProtectionSettings rule in SettingTable.Protection)
            {
                bool goesByCapacity = rule.Rule.Gauge is Gauge.ChargeRate or Gauge.DischargeRate;
                assumed[rule.Enabled] = goesByCapacity ? 0 : assumed.GetValueOrDefault(rule.Enabled, 1);
            }
        }

        foreach (Setting setting in profile.Demands)
        {
            assumed.TryAdd(setting, setting.Min);
        }

        return assumed;
    }
}
