using Microsoft.Extensions.Hosting;

namespace Bci.Host;

/// <summary>Samples the bank and its counters for the disk, and reads the samples back for charts.</summary>
internal sealed class History(string folder, ControlThread control, Journal journal, TimeProvider wallClock) : BackgroundService
{
    /// <summary>Means over equal parts of a time. A value that was unknown throughout a part stays unknown.</summary>
    public static List<HistoryPoint> Condense(IEnumerable<HistoryPoint> samples, DateTimeOffset start, DateTimeOffset end, int points) =>
    [
        .. samples.Where(sample => sample.Time >= start && sample.Time <= end)
            .GroupBy(sample => Math.Min(points - 1, (int)((sample.Time - start) / (end - start) * points)))
            .OrderBy(part => part.Key)
            .Select(part => new HistoryPoint(part.First().Time, Mean(part, p => p.VoltageV), Mean(part, p => p.CurrentA), Mean(part, p => p.SocPercent),
                part.Min(p => p.TemperatureMinC), part.Max(p => p.TemperatureMaxC), Mean(part, p => p.ChargeLimitA), Mean(part, p => p.DischargeLimitA))),
    ];

    public async Task<List<HistoryPoint>> ReadAsync(TimeSpan span, int points)
    {
        HistoryPoint[] unsaved = await journal.AskAsync(ledger => ledger.UnsavedHistory.ToArray());

        // A month takes a while to read, so it has a connection of its own, and no save has to wait for it.
        using var database = new Database(folder, isReadOnly: true);
        DateTimeOffset now = wallClock.GetUtcNow();
        return Condense(database.ReadHistory(span).Concat(unsaved), now - span, now, points);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(LogTables.HistoryInterval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                Snapshot snapshot = await control.TakeSnapshotAsync();
                BankReport bank = BankReport.Of(snapshot);
                var sample = new HistoryPoint(DateTimeOffset.FromUnixTimeSeconds(wallClock.GetUtcNow().ToUnixTimeSeconds()),
                    bank.VoltageV, bank.CurrentA, bank.SocPercent, bank.TemperatureMinC, bank.TemperatureMaxC, bank.ChargeLimitA, bank.DischargeLimitA);
                await journal.AskAsync(ledger =>
                {
                    ledger.Add(sample, MonotonicClock.Now);
                    ledger.Keep(snapshot.Counters, by: Deadline.Never);
                    return true;
                });
            }
            catch (TimeoutException)
            {
                // That leaves a gap in the chart, and the storage warning says why.
            }
        }
    }

    private static double? Mean(IEnumerable<HistoryPoint> part, Func<HistoryPoint, double?> value) => part.Average(value) is { } mean ? Math.Round(mean, 3) : null;
}
