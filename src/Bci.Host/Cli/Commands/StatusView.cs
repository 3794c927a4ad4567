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
            bool isSerial = status.Buses[0].Address.StartsWith("serial:", StringComparison.Ordinal);
            terminal.Line();
            PrintBatteries(status.Batteries, battery => SourceOf(battery, isSerial), terminal);
        }
    }

    public static void PrintBatteries(
        IEnumerable<BatteryReport> batteries,
        Func<BatteryReport, string> data,
        Terminal terminal) =>
        terminal.Table(
            [">Node", ">String", "Data", ">V", ">A", ">SoC %", ">°C", ">Cells V", ">Asks A"],
            batteries.Select(battery => RowOf(battery, data(battery))));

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

    private static IEnumerable<(string Label, string Text)> SummaryOf(StatusReport status) =>
        [
            .. status.Watching ? [("Watching", "This is bci watch. It switches nothing.")] : Array.Empty<(string, string)>(),
            ("State", $"{status.State}{(status.Scanning ? ", scanning" : "")}. {status.Reason}"),
            ("Contactors", status.BusStaysLive ? "none, so the DC bus stays live in every state" : Describe(status.Contactors)),
            ("Bank", Describe(status.Bank)),
            ("Limits", DescribeLimits(status.Bank)),
            .. ReasonsFor(status.LimitedBy),
            ("Charging", Describe(status.Charge)),
            .. status.Charge.Chargers.Select(charger => ("Charger", Describe(charger))),
            ("Heaters", Describe(status.Heater)),
            ("Counters", Describe(status.Counters)),
            .. status.Buses.Select(bus => ("Bus", $"{bus.Port} {bus.Address} is {bus.State}")),
            .. status.OtherDevices.Select(device => ("Also there", $"node {device.Node}, {Describe(device)}")),
            .. status.WeakenedRules?.Select(rule => ("Weakened", $"{rule} is off, or looser than in the profile")) ?? [],
            .. status.Alarms.Select(alarm => ("ALARM", $"{alarm.Code}: {alarm.Message}")),
            .. status.Warnings.Select(warning => ("Warning", $"{warning.Code}: {warning.Message}")),
        ];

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

    private static string SourceOf(BatteryReport battery, bool isSerial) =>
        battery switch
        {
            { Present: false } => "none",
            { SendsPdos: true } => "PDO",
            _ => isSerial ? "RS485" : "SDO",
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
        ];

    private static string Position(bool isClosed) => isClosed ? "closed" : "open";

    private static string Range(double? low, double? high, int decimals)
    {
        string from = Show(low, decimals);
        string to = Show(high, decimals);
        return from == to ? from : $"{from} to {to}";
    }
}
