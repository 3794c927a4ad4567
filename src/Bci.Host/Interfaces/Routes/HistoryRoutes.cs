using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Commissioning;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Storage;

namespace Bci.Host.Interfaces.Routes;

/// <summary>The routes to what has been measured over time.</summary>
internal sealed class HistoryRoutes(History history)
{
    public static readonly Parameter Points = new("points", "At most this many. The default is 500.", 1, 5000);
    public static readonly Parameter Days = new("days", "How many, up to today. The default is 31.", 1, DayTable.MaxDays);

    private static readonly Parameter Seconds = new(
        "seconds",
        "How far back. The default is an hour.",
        10,
        LogTables.HistoryDays * 86_400);
    private static readonly Parameter BatterySeconds = Seconds with { Max = BatteryTable.Days * 86_400 };

    public Route[] All =>
        [
            Route.Get(
                "history",
                "The bank over time: means of power, voltage, current, SoC and limits, and extremes of temperature and cells.",
                ReportJson.Default.ListHistoryPoint,
                request => history.ReadAsync(SpanIn(request, Seconds), PointsIn(request)),
                Seconds,
                Points),
            Route.Get(
                "days",
                "Energy, trips and extremes of each day, by the controller's time zone.",
                ReportJson.Default.ListDayTotals,
                request => history.ReadDaysAsync((int)(Days.In(request) ?? 31)),
                Days),
            Route.Get(
                "batteries/{node}/history",
                "One battery over time, beside the mean of all.",
                ReportJson.Default.ListBatteryPoint,
                request => history.ReadBatteryAsync(
                    CommissioningRoutes.NodeOf(request),
                    SpanIn(request, BatterySeconds),
                    PointsIn(request)),
                BatterySeconds,
                Points),
            Route.Get(
                "extremes",
                "The worst that each battery has done in a while, to find a weak one.",
                ReportJson.Default.ListBatteryExtremes,
                request => history.ReadExtremesAsync(SpanIn(request, BatterySeconds)),
                BatterySeconds),
        ];

    private static TimeSpan SpanIn(Request request, Parameter seconds) => TimeSpan.FromSeconds(seconds.In(request) ?? 3600);

    private static int PointsIn(Request request) => (int)(Points.In(request) ?? 500);
}
