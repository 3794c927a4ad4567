using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Host.Messages;

namespace Bci.Host.Interfaces.Reports;

/// <summary>The same for every make. The numbers are the bits in Modbus.</summary>
internal enum BatteryFlag
{
    Alarm = 0,
    Warning = 1,
    Undervoltage = 2,
    ForbidsCharge = 3,
    ForbidsDischarge = 4,
    ChargeSwitchOff = 5,
    DischargeSwitchOff = 6,
}

internal sealed record BatteryReport(
    int Node,
    bool Present,
    double? VoltageV,
    double? CurrentA,
    double? SocPercent,
    double? TemperatureMinC,
    double? TemperatureMaxC,
    double? CellVoltageMinV,
    double? CellVoltageMaxV,
    double? ChargeRequestA,
    int? String,
    uint? SerialNumber,
    bool SendsPdos,
    long? HealthPercent,
    string? Label,
    IReadOnlyList<string> Flags,
    uint? AlarmBits,
    uint? WarningBits)
{
    public static BatteryReport Of(in BatteryValues battery, int? inString, Snapshot snapshot, BankNames names) =>
        new(
            battery.NodeId,
            battery.IsPresent,
            Numbers.Round(battery.Voltage?.Volts),
            battery.Current?.Amperes,
            battery.Soc?.Percent,
            battery.TemperatureMin?.Celsius,
            battery.TemperatureMax?.Celsius,
            battery.CellVoltageMin?.Volts,
            battery.CellVoltageMax?.Volts,
            battery.ChargeRequest?.Amperes,
            inString,
            battery.SerialNumber,
            battery.SendsPdos,
            battery.HealthPercent,
            names.LabelOf(battery.NodeId),
            FlagsOf(battery, snapshot),
            battery.AlarmBits,
            battery.WarningBits);

    public static string[] FlagsOf(in BatteryValues battery, Snapshot snapshot)
    {
        ReadOnlySpan<(BatteryFlag Flag, bool IsSet)> flags =
        [
            (BatteryFlag.Alarm, IsNamedIn(snapshot.Alarms, battery.NodeId)),
            (BatteryFlag.Warning, IsNamedIn(snapshot.Warnings, battery.NodeId)),
            (BatteryFlag.Undervoltage, battery.HasUndervoltage),
            (BatteryFlag.ForbidsCharge, battery.Forbids.HasFlag(Flow.Charge)),
            (BatteryFlag.ForbidsDischarge, battery.Forbids.HasFlag(Flow.Discharge)),
            (BatteryFlag.ChargeSwitchOff, battery.SwitchedOff.HasFlag(Flow.Charge)),
            (BatteryFlag.DischargeSwitchOff, battery.SwitchedOff.HasFlag(Flow.Discharge)),
        ];
        string[] names = [];
        foreach ((BatteryFlag flag, bool isSet) in flags)
        {
            names = isSet ? [.. names, Names.SnakeCase(flag)] : names;
        }

        return names;
    }

    private static bool IsNamedIn(List<ActiveFault> faults, int nodeId)
    {
        foreach (ActiveFault fault in faults)
        {
            if (MessageText.MemberOf(fault) == nodeId)
            {
                return true;
            }
        }

        return false;
    }
}
