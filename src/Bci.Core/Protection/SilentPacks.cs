using Bci.Core.Banks;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>
/// A pack that has fallen silent is still on the DC bus. So its alarm and what it has forbidden stand, also across a restart,
/// until it is heard again or a person gives Reset.
/// </summary>
internal static class SilentPacks
{
    public static void Evaluate(Bank bank, FaultList alarms, TimeSpan now)
    {
        foreach (Battery pack in bank.Members)
        {
            bool hasAlarm = HasAlarm(pack.NodeId, alarms);
            if (pack.IsPresent(now))
            {
                pack.HadAlarm = hasAlarm;
            }
            else
            {
                pack.HadAlarm |= hasAlarm;
                alarms.RaiseIf(pack.HadAlarm && !hasAlarm, Fault.BatteryAlarm, pack.NodeId);
            }
        }
    }

    /// <summary>What the silent packs stop.</summary>
    public static Stops HoldStops(Bank bank, ProtectionMonitor rules)
    {
        Stops stops = default;
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            ref readonly BatteryValues values = ref bank.Batteries[i];
            Battery pack = bank.Members[i];
            if (values.IsPresent)
            {
                Flow forbidden = pack.Forbids & (values.HasUndervoltage ? Flow.Charge : Flow.Both);
                pack.HadStopped = (forbidden | rules.LastingStopsOf(pack.NodeId)) & ~values.CutOff;
            }
            else
            {
                stops = stops.And(pack.HadStopped, LimitCode.SilentPack, pack.NodeId);
            }
        }

        return stops;
    }

    public static void Reset(Bank bank, TimeSpan now)
    {
        foreach (Battery pack in bank.Members)
        {
            if (!pack.IsPresent(now))
            {
                pack.HadAlarm = false;
                pack.HadStopped = Flow.None;
                pack.NominalVolts = null;
                pack.Forget(Measurements.ChargeVoltage | Measurements.DischargeVoltage);
                pack.Condition = BatteryCondition.Healthy;
                pack.ReportsShortCircuit = false;
            }
        }
    }

    /// <summary>Undervoltage is why packs fall asleep, and must not keep them from being woken.</summary>
    private static bool HasAlarm(int nodeId, FaultList alarms)
    {
        foreach (ActiveFault alarm in alarms.Active)
        {
            bool isOfPack = alarm.Subject == nodeId && FaultTable.Of(alarm.Fault).Subject == Subject.Node;
            if (isOfPack && alarm.Fault != Fault.BatteryMissing && !alarm.Fault.IsUndervoltage)
            {
                return true;
            }
        }

        return false;
    }
}
