using Bci.Core.Supervision;
using Bci.Core.Text;
using Bci.Host.Cli.Framework;
using Bci.Host.Interfaces.Reports;
using static Bci.Core.Text.Numbers;

namespace Bci.Host.Cli.Commands;

/// <summary>The status, for people. A dash is a value that is not known.</summary>
internal static class StatusView
{
    public static void Print(StatusReport status, Terminal terminal)
    {
        foreach ((string label, string text) in SummaryOf(status))
        {
            terminal.Line($"{label,-12}{SafeText.Printable(text)}");
        }

        if (status.Substrings is { } strings)
        {
            terminal.Line();
            StringCommands.Print(strings, terminal);
        }
        else if (status.Batteries.Count > 0)
        {
            terminal.Line();
            PrintBatteries(status.Batteries, battery => SourceOf(battery, status), terminal);
        }
    }

    public static void PrintBatteries(
        IReadOnlyList<BatteryReport> batteries,
        Func<BatteryReport, string> data,
        Terminal terminal)
    {
        string[] headings = [">Node", ">String", "Data", ">V", ">A", ">SoC %", ">°C", ">Cells V", ">Asks A"];
        bool hasLabels = batteries.Any(battery => battery.Label is not null);
        IEnumerable<string[]> rows = batteries.Select(battery => RowOf(battery, data(battery)));
        terminal.Table(hasLabels ? [.. headings, "Label"] : headings, hasLabels ? rows : rows.Select(row => row[..^1]));
    }

    public static string Describe(HeaterReport heater)
    {
        string control = heater.Control switch
        {
            "on" => "in a manual run",
            "disabled" => "disabled",
            _ => $"with strategy {heater.Strategy}",
        };
        return $"{(heater.On ? "on" : "off")}, {control}";
    }

    public static string Describe(DeviceReport device) =>
        device switch
        {
            { IsBattery: true } => "a battery",
            { DeviceType: { } type } => $"device type 0x{type:X8}",
            _ => "device type unknown",
        };

    public static string Range(double? low, double? high, int decimals)
    {
        string from = Show(low, decimals);
        string to = Show(high, decimals);
        return from == to ? from : $"{from} to {to}";
    }

    private static IEnumerable<(string Label, string Text)> SummaryOf(StatusReport status) =>
        [
            .. RowIf("Watching", status.Watching ? "This is bci watch. It switches nothing." : null),
            .. RowIf("Name", status.Bank.Name),
            .. RowIf("Summary", status.Summary is { } summary ? $"{summary.Text} {summary.Advice}".TrimEnd() : null),
            .. RowIf("State", status.Watching ? null : DescribeState(status)),
            .. RowIf("Not ready", WhyNotReady(status)),
            ("Contactors", DescribeContactors(status)),
            ("Bank", Describe(status.Bank)),
            ("DC bus", status.Bank.BusVoltageV is { } volts ? $"{Show(volts, 2)} V" : "not measured"),
            .. status.Watching ? [] : OutputsOf(status),
            ("Counters", Describe(status.Counters)),
            .. status.Buses.Select(bus => ("Bus", $"{bus.Port} {bus.Address} is {bus.State}")),
            .. status.OtherDevices.Select(device => ("Also there", $"node {device.Node}, {Describe(device)}")),
            .. status.WeakenedRules?.Select(rule => ("Weakened", $"{rule} is off, or looser than in the profile")) ?? [],
            .. FaultsOf(status),
        ];

    /// <summary>Those of a watcher would be taken for the real bank's.</summary>
    private static IEnumerable<(string, string)> OutputsOf(StatusReport status) =>
        [
            ("Limits", DescribeLimits(status.Bank)),
            .. ReasonsFor(status.LimitedBy),
            ("Charging", Describe(status.Charge)),
            .. status.Charge.Chargers.Select(charger => ("Charger", Describe(charger))),
            ("Heaters", Describe(status.Heater)),
        ];

    private static string DescribeState(StatusReport status) =>
        $"{status.State}{(status.Scanning ? ", scanning" : "")}. {status.Reason}";

    private static (string, string)[] RowIf(string label, string? text) => text is null ? [] : [(label, text)];

    /// <summary>Null where an alarm or the summary says it already.</summary>
    private static string? WhyNotReady(StatusReport status) =>
        status.Alarms is [] && status.NotReady?.Message != status.Summary?.Advice ? status.NotReady?.Message : null;

    /// <summary>An older daemon does not fold them.</summary>
    private static IEnumerable<(string, string)> FaultsOf(StatusReport status) =>
        status.Notices?.Select(RowOf)
        ??
        [
            .. status.Alarms.Select(alarm => ("ALARM", $"{alarm.Code}: {alarm.Message}")),
            .. status.Warnings.Select(warning => ("Warning", $"{warning.Code}: {warning.Message}")),
        ];

    private static (string, string) RowOf(NoticeReport notice)
    {
        string nodes = notice.Nodes.Count > 1 ? $" Node ids: {Runs(notice.Nodes)}." : "";
        return (notice.Severity == "alarm" ? "ALARM" : "Warning", $"{notice.Code}: {notice.Message}{nodes}");
    }

    /// <summary>An older daemon does not tell them.</summary>
    private static IEnumerable<(string, string)> ReasonsFor(LimitedByReport? limits) =>
        limits is null ? [] : [("  charge", limits.Charge.Message), ("  discharge", limits.Discharge.Message)];

    private static string Describe(ContactorReport closed) =>
        $"main high {Position(closed.MainHigh)}, main low {Position(closed.MainLow)}, pre-charge {Position(closed.Precharge)}";

    private static string Describe(BankReport bank)
    {
        string values = $"{Show(bank.VoltageV, 2)} V, {Show(bank.CurrentA, 1)} A, {Show(bank.SocPercent, 0)} %";
        return $"{bank.Series}S{bank.Parallel}P, {values}, {Range(bank.TemperatureMinC, bank.TemperatureMaxC, 1)} °C";
    }

    private static string DescribeLimits(BankReport bank) =>
        $"charge {bank.ChargeLimitA:0.0} A up to {bank.ChargeLimitV:0.0} V, "
        + $"discharge {bank.DischargeLimitA:0.0} A down to {bank.DischargeLimitV:0.0} V";

    private static string Describe(ChargeReport charge)
    {
        string charger = charge.ChargerReady switch
        {
            true => ", charger ready",
            false => ", charger not ready",
            _ => "",
        };
        return $"target {charge.TargetA:0.0} A, request {charge.RequestA:0.0} A, {charge.Stage}{charger}";
    }

    private static string Describe(ChargerReport charger)
    {
        string output = $"{charger.Number}: {Show(charger.VoltageV, 1)} V, {Show(charger.CurrentA, 1)} A";
        return string.Join(", ", charger.Flags.Prepend(output));
    }

    private static string Describe(Counters counters) =>
        $"{counters.ChargedAh:0.0} Ah in, {counters.DischargedAh:0.0} Ah out, {counters.Cycles:0.0} cycles, "
        + $"trips: {counters.Trips}, closes: {counters.MainHighCloses}";

    /// <summary>A battery does not say on which of several buses it is.</summary>
    private static string SourceOf(BatteryReport battery, StatusReport status) =>
        battery switch
        {
            { Present: false } => "none",
            _ when status.Buses.Any(bus => bus.Port.StartsWith("group", StringComparison.Ordinal)) => "fresh",
            { SendsPdos: true } => "PDO",
            _ => status.Buses[0].Address.StartsWith("serial:", StringComparison.Ordinal) ? "RS485" : "SDO",
        };

    private static string[] RowOf(BatteryReport battery, string data) =>
        [
            $"{battery.Node}",
            Show(battery.String, 0),
            data,
            Show(battery.VoltageV, 2),
            Show(battery.CurrentA, 1),
            Show(battery.SocPercent, 0),
            Range(battery.TemperatureMinC, battery.TemperatureMaxC, 1),
            Range(battery.CellVoltageMinV, battery.CellVoltageMaxV, 3),
            Show(battery.ChargeRequestA, 1),
            battery.Label ?? "",
        ];

    private static string DescribeContactors(StatusReport status) =>
        status switch
        {
            { Watching: true } => "not known, so the DC bus may be live",
            { BusStaysLive: true } => "none, so the DC bus stays live in every state",

            // The alarm is latched, so it also stands once the contactor has been replaced.
            _ when status.Alarms.Any(alarm => alarm.Code == "contactor_welded") =>
                "all told to open, but one did not, and MAY STILL BE CLOSED",
            _ when status.MayBeStuck && status.Contactors is { MainHigh: false, Precharge: false } =>
                "all told to open, but one MAY STILL BE CLOSED",
            _ => Describe(status.Contactors),
        };

    private static string Position(bool isClosed) => isClosed ? "closed" : "open";
}
