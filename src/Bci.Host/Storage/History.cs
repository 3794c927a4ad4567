using Bci.CanOpen.Links;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;
using Bci.Host.Control;

namespace Bci.Host.Storage;

/// <summary>Has the bank sampled for the disk, and reads what is stored back, with what is not saved yet.</summary>
internal sealed class History(string folder, ControlThread control, StorageThread storage, TimeProvider wallClock)
{
    /// <summary>It belongs to the storage thread.</summary>
    private readonly Sampler _sampler = new(storage.SavedCounters);

    /// <summary>Means over equal parts of a time. A value that was unknown throughout a part stays unknown.</summary>
    public static List<HistoryPoint> Condense(
        IEnumerable<HistoryPoint> samples,
        DateTimeOffset start,
        DateTimeOffset end,
        int points) => [.. PartsOf(samples, sample => sample.Time, start, end, points).Select(Summarise)];

    public async Task<List<HistoryPoint>> ReadAsync(TimeSpan span, int points)
    {
        HistoryPoint[] unsaved = await storage.AskAsync(buffer => buffer.UnsavedHistory.ToArray());
        DateTimeOffset now = wallClock.GetUtcNow();
        return await ReadSavedAsync(database => Condense(database.ReadHistory(span).Concat(unsaved), now - span, now, points));
    }

    public Task<List<BatteryPoint>> ReadBatteryAsync(int nodeId, TimeSpan span, int points) =>
        ReadBatteriesAsync(span, rows =>
        {
            DateTimeOffset now = wallClock.GetUtcNow();
            var parts = PartsOf(BatteryTrends.PointsOf(nodeId, rows), point => point.Time, now - span, now, points);
            return parts.Select(BatteryTrends.Summarise).ToList();
        });

    public Task<List<BatteryExtremes>> ReadExtremesAsync(TimeSpan span) => ReadBatteriesAsync(span, BatteryTrends.ExtremesOf);

    /// <summary>Today, and the days before it.</summary>
    public async Task<List<DayTotals>> ReadDaysAsync(int count)
    {
        var today = DateOnly.FromDateTime(wallClock.GetLocalNow().DateTime);
        List<DayTotals> days = await storage.AskAsync(buffer => buffer.ReadDays(today.AddDays(1 - count), today));
        return days.ConvertAll(day => day.Rounded());
    }

    /// <param name="before">The search starts before this sequence number.</param>
    /// <param name="search">It gets the log with the newest first, and reads no more of it than it needs.</param>
    public async Task<List<LoggedEvent>> SearchLogAsync(
        long before,
        Func<IEnumerable<LoggedEvent>, IEnumerable<LoggedEvent>> search)
    {
        LoggedEvent[] unsaved = await storage.AskAsync(buffer =>
            buffer.UnsavedEvents.Where(logged => logged.Sequence < before).Reverse().ToArray());
        long savedBefore = unsaved.LastOrDefault()?.Sequence ?? before;
        return await ReadSavedAsync(database => search(unsaved.Concat(database.ReadEventsBefore(savedBefore))).ToList());
    }

    public async Task RunAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(LogTables.HistoryInterval);
        while (await timer.WaitForNextTickAsync(stop))
        {
            try
            {
                Snapshot snapshot = await control.TakeSnapshotAsync();
                await storage.AskAsync(buffer =>
                {
                    _sampler.Take(buffer, snapshot, wallClock.GetLocalNow(), MonotonicClock.Now);
                    return true;
                });
            }
            catch (TimeoutException)
            {
                // That leaves a gap in the chart, and the storage warning says why.
            }
        }
    }

    private static IEnumerable<IEnumerable<T>> PartsOf<T>(
        IEnumerable<T> samples,
        Func<T, DateTimeOffset> timeOf,
        DateTimeOffset start,
        DateTimeOffset end,
        int count)
    {
        IEnumerable<T> within = samples.Where(sample => timeOf(sample) >= start && timeOf(sample) <= end);
        return within.GroupBy(PartOf).OrderBy(part => part.Key);

        int PartOf(T sample) => Math.Min(count - 1, (int)((timeOf(sample) - start) / (end - start) * count));
    }

    private static HistoryPoint Summarise(IEnumerable<HistoryPoint> part) =>
        new(
            part.First().Time,
            Numbers.Round(part.Average(point => point.VoltageV)),
            Numbers.Round(part.Average(point => point.CurrentA)),
            Numbers.Round(part.Average(point => point.SocPercent)),
            part.Min(point => point.TemperatureMinC),
            part.Max(point => point.TemperatureMaxC),
            Numbers.Round(part.Average(point => point.ChargeLimitA)),
            Numbers.Round(part.Average(point => point.DischargeLimitA)),
            part.Min(point => point.CellVoltageMinV),
            part.Max(point => point.CellVoltageMaxV))
        {
            PowerW = Numbers.Round(part.Average(point => point.PowerW)),
            CellSpreadV = part.Max(point => point.CellSpreadV),
        };

    private async Task<T> ReadBatteriesAsync<T>(TimeSpan span, Func<IEnumerable<BatteryRow>, T> read)
    {
        (BatteryRow[] unsaved, BatteryRow[] recent) =
            await storage.AskAsync(buffer => (buffer.UnsavedBatteries.ToArray(), _sampler.Recent));
        DateTimeOffset start = wallClock.GetUtcNow() - span;
        DateTimeOffset recentFrom = recent.FirstOrDefault()?.Time ?? DateTimeOffset.MaxValue;
        return await ReadSavedAsync(database =>
        {
            IEnumerable<BatteryRow> older = database.ReadBatteries(span).Concat(unsaved).Where(row => row.Time < recentFrom);
            return read(older.Concat(recent).Where(row => row.Time >= start));
        });
    }

    private async Task<T> ReadSavedAsync<T>(Func<Database, T> read)
    {
        try
        {
            // A month takes a while to read, so it has a connection of its own, and no save has to wait for it.
            using var database = new Database(folder, isReadOnly: true);
            return read(database);
        }
        catch (Exception failure) when (Database.IsDamage(failure))
        {
            await storage.AskAsync(buffer =>
            {
                buffer.NoteDamage();
                return true;
            });
            throw;
        }
    }
}
