using Bci.Core.Banks;
using Bci.Core.Configuration;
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
        int nodeId = battery.NodeId;
        (BatteryFlag Flag, bool IsSet)[] flags =
        [
            (BatteryFlag.Alarm, snapshot.Alarms.Any(alarm => MessageText.MemberOf(alarm) == nodeId)),
            (BatteryFlag.Warning, snapshot.Warnings.Any(warning => MessageText.MemberOf(warning) == nodeId)),
            (BatteryFlag.Undervoltage, battery.HasUndervoltage),
            (BatteryFlag.ForbidsCharge, battery.Forbids.HasFlag(Flow.Charge)),
            (BatteryFlag.ForbidsDischarge, battery.Forbids.HasFlag(Flow.Discharge)),
            (BatteryFlag.ChargeSwitchOff, battery.SwitchedOff.HasFlag(Flow.Charge)),
            (BatteryFlag.DischargeSwitchOff, battery.SwitchedOff.HasFlag(Flow.Discharge)),
        ];
        return [.. flags.Where(each => each.IsSet).Select(each => Names.SnakeCase(each.Flag))];
    }
}
