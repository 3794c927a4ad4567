using System.Runtime.InteropServices;
using Bci.CanOpen.Transports;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Gateway.Modules.Chargers;
using Bci.Gateway.Protocols;
using Bci.Gateway.Wires;
using Bci.Host.Messages;

namespace Bci.Host.Interfaces.Reports;

/// <summary>GET /api/v1/status. Whatever is not known is null.</summary>
internal sealed record StatusReport(
    string State,
    string Reason,
    ContactorReport Contactors,
    BankReport Bank,
    IReadOnlyList<FaultReport> Alarms,
    IReadOnlyList<FaultReport> Warnings,
    IReadOnlyList<BatteryReport> Batteries,
    ChargeReport Charge,
    HeaterReport Heater,
    StringsReport? Substrings,
    bool Scanning,
    int? ScanPercent,
    IReadOnlyList<DeviceReport> OtherDevices,
    IReadOnlyList<BusReport> Buses,
    Counters Counters,
    long NewestEvent,
    bool AutoOn,
    IReadOnlyList<string> WeakenedRules,
    LimitedByReport LimitedBy,
    bool Ready,
    NotReadyReport? NotReady,
    bool BusStaysLive,
    bool MayWake,
    bool Watching,
    SummaryReport Summary,
    IReadOnlyList<NoticeReport> Notices,
    NotReadyReport? LastRefusal)
{
    private static readonly string[] StuckCodes =
        [.. FaultTable.Rows.Where(row => row.Fault.MeansStuckContactor).Select(row => row.Code)];

    /// <summary>Whether a contactor may be closed although it was told to open.</summary>
    /// <remarks>An older daemon does not say, so its faults are looked at too.</remarks>
    public bool MayBeStuck
    {
        get => field || Alarms.Concat(Warnings).Any(fault => StuckCodes.Contains(fault.Code));
        init;
    }

    public static StatusReport Of(Snapshot snapshot, IReadOnlyList<CanPort?> ports, MessageText messages, long newestEvent)
    {
        List<Notice> notices = Notice.AllIn(snapshot, messages);
        var summary = BankSummary.Of(snapshot, notices, messages);
        return new(
            Names.SnakeCase(snapshot.State),
            MessageText.Describe(snapshot.Reason),
            ContactorReport.Of(snapshot.Contactors),
            BankReport.Of(snapshot, messages.BankNames().Bank),
            [.. snapshot.Alarms.Select(fault => FaultReport.Among(snapshot, fault, messages))],
            [.. snapshot.Warnings.Select(fault => FaultReport.Among(snapshot, fault, messages))],
            BatteriesOf(snapshot, messages.BankNames()),
            ChargeReport.Of(snapshot),
            HeaterReport.Of(snapshot),
            StringsReport.Of(snapshot, messages),
            snapshot.ScanPercent is not null,
            snapshot.ScanPercent,
            [.. OtherDevicesOf(snapshot)],
            [.. ports.Select((port, i) => port is null ? null : BusReport.Of((Port)i, port, snapshot)).OfType<BusReport>()],
            snapshot.Counters,
            newestEvent,
            snapshot.Settings.IsOn(SettingTable.AutoOn),
            [.. snapshot.Settings.WeakenedRules.Select(rule => FaultTable.Of(rule).Code)],
            LimitedByReport.Of(snapshot, messages),
            snapshot.WhyNotOn.IsAccepted,
            NotReadyReport.Of(snapshot.WhyNotOn, messages),
            !snapshot.HasContactors,
            snapshot.WhyNotOn.MayWake,
            snapshot.IsWatching,
            SummaryReport.Of(summary),
            [.. notices.Select(notice => NoticeReport.Of(notice, summary))],
            NotReadyReport.Of(snapshot.LastRefusal, messages))
        {
            MayBeStuck = snapshot.MayBeStuck,
        };
    }

    private static BatteryReport[] BatteriesOf(Snapshot snapshot, BankNames names)
    {
        int? series = snapshot.Layout.Problem is null ? snapshot.Layout.Series : null;
        series = snapshot.Strings.Count > 0 ? 1 : series;
        ReadOnlySpan<BatteryValues> members = CollectionsMarshal.AsSpan(snapshot.Members);
        var reports = new BatteryReport[members.Length];
        for (int i = 0; i < members.Length; i++)
        {
            reports[i] = BatteryReport.Of(members[i], (i / series) + 1, snapshot, names);
        }

        return reports;
    }

    private static IEnumerable<DeviceReport> OtherDevicesOf(Snapshot snapshot)
    {
        HashSet<int> members = [.. snapshot.Layout.NodeIds, .. snapshot.Strings.Select(each => each.Values.NodeId)];
        return snapshot.Devices.Where(device => !members.Contains(device.NodeId)).Select(DeviceReport.Of);
    }
}

internal sealed record ContactorReport(bool MainHigh, bool MainLow, bool Precharge)
{
    public static ContactorReport Of(Contactors closed) =>
        new(closed.HasFlag(Contactors.MainHigh), closed.HasFlag(Contactors.MainLow), closed.HasFlag(Contactors.Precharge));
}

/// <summary>Why an ON would be refused now, or why a command was.</summary>
internal sealed record NotReadyReport(string Reason, int? Node, string Message)
{
    public static NotReadyReport? Of(CommandResult result, MessageText messages)
    {
        int? nodeId = result.Alarm is { } alarm ? MessageText.NodeOf(alarm) : null;
        nodeId ??= result.NodeId == 0 ? null : result.NodeId;
        return result.IsAccepted ? null : new(Names.SnakeCase(result.Refusal), nodeId, messages.Describe(result));
    }
}

internal sealed record FaultReport(string Code, int? Node, string Message)
{
    public static FaultReport Among(Snapshot snapshot, ActiveFault fault, MessageText messages) =>
        new(
            FaultTable.Of(fault.Fault).Code,
            MessageText.NodeOf(fault),
            messages.DescribeAmong(snapshot.Alarms, fault, snapshot.WhyNotOn.MayWake));
}

internal sealed record ChargeReport(
    double TargetA,
    bool Floating,
    bool? ChargerReady,
    IReadOnlyList<ChargerReport> Chargers,
    double RequestA,
    string Stage)
{
    public static ChargeReport Of(Snapshot snapshot)
    {
        double targetAmperes = Math.Round(snapshot.Limits.Target.Amperes, 3);
        ChargerReport[] chargers = [.. snapshot.Chargers.Select((status, i) => ChargerReport.Of(i + 1, status))];
        return new(
            targetAmperes,
            snapshot.Limits.IsFloating,
            snapshot.IsChargerReady,
            chargers,
            Math.Round(snapshot.Limits.Charge.Amperes, 3),
            Names.SnakeCase(snapshot.Limits.Stage));
    }
}

internal sealed record ChargerReport(int Number, double? VoltageV, double? CurrentA, IReadOnlyList<string> Flags)
{
    public static ChargerReport Of(int number, ElconStatus? status) =>
        new(number, status?.Volts, status?.Amperes, [.. ElconModule.Status.Name(status?.Bits ?? 0)]);
}

internal sealed record HeaterReport(bool On, string Control, string Strategy, bool Available)
{
    public static HeaterReport Of(Snapshot snapshot)
    {
        string strategy = SettingTable.HeaterStrategy.Format(snapshot.Settings[SettingTable.HeaterStrategy]);
        return new(snapshot.IsHeating, Names.SnakeCase(snapshot.HeaterControl), strategy, snapshot.HasHeaters);
    }
}

internal sealed record DeviceReport(int Node, uint? DeviceType, uint? VendorId, bool IsBattery)
{
    public static DeviceReport Of(Device device) => new(device.NodeId, device.DeviceType, device.VendorId, device.IsBattery);
}
