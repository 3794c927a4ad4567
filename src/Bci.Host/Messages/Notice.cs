using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Gateway.Control;

namespace Bci.Host.Messages;

/// <summary>An alarm or a warning, or many equal ones as one.</summary>
/// <param name="IsAlarm">Otherwise it is a warning.</param>
/// <param name="Fault">Its kind.</param>
/// <param name="Nodes">The batteries or strings that have it.</param>
/// <param name="Message">What is wrong, and then what to do.</param>
internal sealed record Notice(bool IsAlarm, Fault Fault, IReadOnlyList<int> Nodes, string Message)
{
    /// <summary>{0} is how many batteries have it, and {1} the detail that they share.</summary>
    private static readonly Dictionary<Fault, string> OfSeveral = new()
    {
        // begin table
        [Fault.BatteryAlarm] = "{0} batteries report an alarm ({1}). Remove the cause, and see their manual if the alarm stays.",
        [Fault.BatteryWarning] = "{0} batteries report a warning ({1}). See their manual.",
        [Fault.BatteryCommunication] = "{0} batteries report a CAN problem ({1}). Check the cables and terminators.",
        [Fault.BatterySwitchOff] = "{0} batteries have switched off their own {1}. See their flags, and their own display or app.",
        [Fault.BatteryMissing] = "{0} batteries do not answer. Check the cable that leads to them, and that they are awake.",
        [Fault.Undervoltage] = "{0} batteries report undervoltage. Turn the loads off and a charger on, then give ON.",
        [Fault.BatteryOvervoltage] = "{0} batteries are at too high a voltage. Check the charger's voltage.",
        [Fault.BatteryUndervoltage] = "{0} batteries are at too low a voltage. Turn the loads off, and charge.",
        [Fault.CellOvervoltage] = "{0} batteries have a cell at too high a voltage. Stop charging, and let them balance.",
        [Fault.CellUndervoltage] = "{0} batteries have a cell at too low a voltage. Turn the loads off, and charge.",
        [Fault.ChargeOvertemperature] = "{0} batteries are too hot to charge. Stop the charger, and let them cool.",
        [Fault.ChargeUndertemperature] = "{0} batteries are too cold to charge. Warm them, and stop any charger that goes on charging them.",
        [Fault.DischargeOvertemperature] = "{0} batteries are too hot to discharge. Turn the loads off, and let them cool.",
        [Fault.DischargeUndertemperature] = "{0} batteries are too cold to discharge. Warm them from outside.",
        [Fault.ChargeOvercurrent] = "{0} batteries are charged too hard for too long. Turn the charger down.",
        [Fault.DischargeOvercurrent] = "{0} batteries are discharged too hard for too long. Turn loads off.",
        [Fault.ChargePeakCurrent] = "{0} batteries take too high a peak current. Check the charger, and the other strings' voltages.",
        [Fault.DischargePeakCurrent] = "{0} batteries give too high a peak current. Look for a short circuit.",
        [Fault.CellVoltageSpread] = "{0} batteries have cells that are too far apart. Give them time to balance, or have them checked.",
        [Fault.TemperatureSpread] = "{0} batteries are much warmer than the coldest place in the bank. Check the terminals and the airflow.",
        [Fault.TemperatureUnknown] = "{0} batteries give no temperature, so the bank is not charged. Have them checked.",
        [Fault.UnexpectedBattery] = "{0} batteries are on the bus, but are not configured and not supervised. Unplug them, or add them to the bank by a scan or in bank.batteries.",
        [Fault.HeaterUnavailable] = "{0} batteries have no heater that can be switched. Wire io.heater, or name the object in the profile.",
        [Fault.LimitsUnheard] = "{0} batteries do not tell their current limits, so defaults count. Set battery.max_charge_a and battery.max_discharge_a from their data sheet.",
        [Fault.StringMissing] = "{0} substrings do not answer. Check their supplies and the CAN cable.",
        // end table
    };

    /// <summary>The alarms come first.</summary>
    public static List<Notice> AllIn(Snapshot snapshot, MessageText messages)
    {
        if (snapshot is { Alarms: [], Warnings: [] })
        {
            return [];
        }

        return [.. Fold(snapshot.Alarms, isAlarm: true), .. Fold(snapshot.Warnings, isAlarm: false)];

        IEnumerable<Notice> Fold(List<ActiveFault> faults, bool isAlarm) =>
            from fault in faults
            group fault by (fault.Fault, DistinctionOf(fault, messages)) into equal
            let nodes = equal.Select(MessageText.MemberOf).OfType<int>().ToArray()
            select new Notice(isAlarm, equal.Key.Fault, nodes, Describe([.. equal], snapshot, messages));
    }

    /// <summary>Two of one kind are equal unless this differs. A measured value is no difference.</summary>
    private static string? DistinctionOf(ActiveFault fault, MessageText messages)
    {
        if (MessageText.MemberOf(fault) is null)
        {
            return $"{fault.Subject}";
        }

        bool isOfRule = ProtectionRule.All.Any(rule => rule.Fault == fault.Fault);
        return isOfRule || fault.Detail == 0 ? null : messages.DescribeDetail(fault);
    }

    private static string Describe(ActiveFault[] equal, Snapshot snapshot, MessageText messages)
    {
        ActiveFault first = equal[0];
        string ofFirst = messages.DescribeAmong(snapshot.Alarms, first, snapshot.WhyNotOn.MayWake);
        if (equal.Length == 1)
        {
            return ofFirst;
        }

        // The usual advice is wrong, or not all, beside some other alarms.
        bool hasOwnAdvice = ofFirst != messages.Describe(first) || first is { Fault: Fault.BatteryMissing, Detail: not 0 };
        return !hasOwnAdvice && OfSeveral.TryGetValue(first.Fault, out string? template)
            ? string.Format(template, equal.Length, messages.DescribeDetail(first))
            : $"{ofFirst} The same holds for {equal.Length - 1} more.";
    }
}
