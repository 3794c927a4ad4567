using System.CommandLine;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Interfaces.Routes;
using Bci.Host.Storage;
using static Bci.Core.Text.Numbers;

namespace Bci.Host.Cli.Commands;

/// <summary>The commands that read what has been measured over time.</summary>
internal static class HistoryCommands
{
    private static readonly Option<double> Hours =
        Options.Number("--hours", "How far back.", 0.01, LogTables.HistoryDays * 24, 24);
    private static readonly Option<int> Points = Options.Whole("--points", "At most this many rows.", 1, 5000, 48);

    public static Command Build()
    {
        Option<double?> battery = Options.For(EventFilter.Battery with { Help = "That of the battery with this node id." });
        Option<int> days = Options.Whole("--days", "How many, up to today.", 1, DayTable.MaxDays, 31);
        Command history = OperatingCommands.Define(
            "history",
            "Show the bank, or one battery, over time. Times are UTC.",
            "bci history --hours 6",
            [Hours, Points, battery],
            (client, parsed, terminal) => parsed.GetValue(battery) is { } nodeId
                ? ShowBatteryAsync((int)nodeId, client, parsed, terminal)
                : ShowBankAsync(client, parsed, terminal));
        history.Add(
            OperatingCommands.Define(
                "days",
                "Show each day's energy, trips and extremes.",
                "bci history days --days 7",
                [days],
                (client, parsed, terminal) => ShowDaysAsync(parsed.GetValue(days), client, terminal)));
        return history;
    }

    private static (string, object?)[] QueryOf(ParseResult parsed) =>
        [("seconds", (int)(parsed.GetValue(Hours) * 3600)), ("points", parsed.GetValue(Points))];

    private static async Task ShowBankAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
    {
        List<HistoryPoint> points = await client.GetAsync("history", ReportJson.Default.ListHistoryPoint, QueryOf(parsed));
        string[] headings = ["Time (UTC)", ">V", ">A", ">W", ">SoC %", ">°C", ">Cell spread mV"];
        terminal.Report(points, ReportJson.Default.ListHistoryPoint, _ => terminal.Table(headings, points.Select(RowOf)));
    }

    private static async Task ShowBatteryAsync(int nodeId, ControllerClient client, ParseResult parsed, Terminal terminal)
    {
        List<BatteryPoint> points =
            await client.GetAsync($"batteries/{nodeId}/history", ReportJson.Default.ListBatteryPoint, QueryOf(parsed));
        string[] headings = ["Time (UTC)", ">V", ">Mean of all V", ">A", ">SoC %", ">°C", ">Cells V", ">Cell spread mV"];
        terminal.Report(points, ReportJson.Default.ListBatteryPoint, _ => terminal.Table(headings, points.Select(RowOf)));
    }

    private static async Task ShowDaysAsync(int count, ControllerClient client, Terminal terminal)
    {
        List<DayTotals> days = await client.GetAsync("days", ReportJson.Default.ListDayTotals, (HistoryRoutes.Days.Name, count));
        string[] headings = ["Day", ">Charged kWh", ">Discharged kWh", ">SoC %", ">°C", ">Cell spread mV", ">Trips"];
        terminal.Report(days, ReportJson.Default.ListDayTotals, _ => terminal.Table(headings, days.Select(RowOf)));
    }

    private static string[] RowOf(HistoryPoint point) =>
        [
            LogCommands.Utc(point.Time),
            Show(point.VoltageV, 2),
            Show(point.CurrentA, 1),
            Show(point.PowerW, 0),
            Show(point.SocPercent, 0),
            StatusView.Range(point.TemperatureMinC, point.TemperatureMaxC, 1),
            Show(point.CellSpreadV * 1000, 0),
        ];

    private static string[] RowOf(BatteryPoint point) =>
        [
            LogCommands.Utc(point.Time),
            Show(point.VoltageV, 2),
            Show(point.BankVoltageV, 2),
            Show(point.CurrentA, 1),
            Show(point.SocPercent, 0),
            StatusView.Range(point.TemperatureMinC, point.TemperatureMaxC, 1),
            StatusView.Range(point.CellVoltageMinV, point.CellVoltageMaxV, 3),
            Show(point.CellSpreadV * 1000, 0),
        ];

    private static string[] RowOf(DayTotals day) =>
        [
            $"{day.Day:yyyy-MM-dd}",
            Show(day.ChargedKwh, 2),
            Show(day.DischargedKwh, 2),
            StatusView.Range(day.SocMinPercent, day.SocMaxPercent, 0),
            StatusView.Range(day.TemperatureMinC, day.TemperatureMaxC, 1),
            Show(day.CellSpreadMaxV * 1000, 0),
            Show(day.Trips, 0),
        ];
}
