using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Banks;

/// <summary>The alarms and warnings that follow from what one battery says of itself.</summary>
internal static class BatteryFaults
{
    /// <summary>The detail of alarms_unheard for a battery that cannot be asked.</summary>
    public const int NeverSentDetail = 1;

    /// <summary>A pack keeps its charge switch off until it has come down to about this.</summary>
    private const double FullPercent = 95;

    /// <param name="battery">What it has last said.</param>
    /// <param name="alarms">Gets its alarms.</param>
    /// <param name="isUndervoltageSpared">Whether it has cut its own discharge, and other packs carry on.</param>
    public static void ReportAlarms(Battery battery, FaultList alarms, bool isUndervoltageSpared = false)
    {
        long detail = battery.AlarmFlags.Detail | ((long)battery.EmergencyCode << 32);
        bool hasUndervoltage = battery.Condition == BatteryCondition.Undervoltage && !isUndervoltageSpared;
        alarms.RaiseIf(hasUndervoltage, Fault.Undervoltage, battery.NodeId, detail);
        alarms.RaiseIf(battery.Condition == BatteryCondition.Alarm, Fault.BatteryAlarm, battery.NodeId, detail);
        alarms.RaiseIf(battery.ReportsShortCircuit, Fault.ShortCircuit, battery.NodeId);
        alarms.RaiseIf(battery.IsDuplicate, Fault.DuplicateNodeId, battery.NodeId);
    }

    public static void ReportWarnings(Battery battery, in BatteryValues values, bool isAlone, FaultList warnings)
    {
        int nodeId = battery.NodeId;
        warnings.RaiseIf(battery.WarningFlags.Bits != 0, Fault.BatteryWarning, nodeId, battery.WarningFlags.Detail);
        warnings.RaiseIf(battery.CommunicationErrorCode != 0, Fault.BatteryCommunication, nodeId, battery.CommunicationErrorCode);

        bool isOverheard = battery is { OverheardUntil: not null, IsVerified: true };
        warnings.RaiseIf(isOverheard && values.AlarmBits is null, Fault.AlarmsUnheard, nodeId);
        warnings.RaiseIf(battery.LacksLimits, Fault.LimitsUnheard, nodeId);
        bool hasFactoryId = battery is { NodeId: Layout.FactoryNodeId, HasFixedId: false };
        warnings.RaiseIf(hasFactoryId && !isAlone, Fault.DefaultNodeId, nodeId);

        Flow switchedOff = battery.SwitchedOff & (values.Soc?.Percent >= FullPercent ? Flow.Discharge : Flow.Both);
        warnings.RaiseIf(switchedOff != Flow.None, Fault.BatterySwitchOff, nodeId, (long)switchedOff);
        warnings.RaiseIf(battery.IsVerified && values.ChargeCode == LimitCode.NoChargeRequest, Fault.NoChargeRequest, nodeId);
    }
}
