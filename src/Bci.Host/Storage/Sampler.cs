using Bci.CanOpen.Frames;
using Bci.Core.Supervision;
using Bci.Core.Text;
using Bci.Gateway.Control;

namespace Bci.Host.Storage;

/// <summary>Makes the history, the daily totals and each battery's history of a snapshot every 10 s.</summary>
/// <param name="start">The counters before the first sample.</param>
internal sealed class Sampler(Counters? start)
{
    private static readonly int SamplesInRow = (int)(BatteryTable.Interval / LogTables.HistoryInterval);

    private readonly Queue<BatteryRow> _recent = [];
    private Counters? _counted = start;
    private int _unstored;

    /// <summary>The batteries' last 15 minutes, sample by sample.</summary>
    public BatteryRow[] Recent => [.. _recent];

    /// <param name="buffer">Takes what is to be saved.</param>
    /// <param name="snapshot">The bank.</param>
    /// <param name="localTime">Its offset decides where a day ends.</param>
    /// <param name="now">By the monotonic clock.</param>
    public void Take(WriteBuffer buffer, Snapshot snapshot, DateTimeOffset localTime, TimeSpan now)
    {
        var time = DateTimeOffset.FromUnixTimeSeconds(localTime.ToUnixTimeSeconds());
        HistoryPoint point = PointOf(snapshot, time);
        buffer.Add(point, now);
        buffer.Add(PartOfDay(DateOnly.FromDateTime(localTime.DateTime), point, snapshot.Counters));
        buffer.Store(snapshot.Counters, by: Deadline.Never);

        // The counters jump when a database is read late, and that is no energy of today.
        _counted = buffer.SavedCounters is null ? null : snapshot.Counters;

        _recent.Enqueue(new BatteryRow(time, [.. snapshot.Members.Select(BatterySample.Of)]));
        if (_recent.Count > 3 * SamplesInRow)
        {
            _recent.Dequeue();
        }

        if (++_unstored == SamplesInRow)
        {
            buffer.Add(BatteryRow.Summarise([.. _recent.TakeLast(SamplesInRow)]));
            _unstored = 0;
        }
    }

    private static HistoryPoint PointOf(Snapshot snapshot, DateTimeOffset time) =>
        new(
            time,
            Numbers.Round(snapshot.Bank.Voltage?.Volts),
            Numbers.Round(snapshot.Bank.Current?.Amperes),
            Numbers.Round(snapshot.Bank.Soc?.Percent),
            snapshot.Bank.TemperatureMin?.Celsius,
            snapshot.Bank.TemperatureMax?.Celsius,
            Numbers.Round(snapshot.Limits.BatteryCharge.Amperes),
            Numbers.Round(snapshot.Limits.Discharge.Amperes),
            snapshot.Bank.CellVoltageMin?.Volts,
            snapshot.Bank.CellVoltageMax?.Volts);

    /// <summary>By the counters, which also hold what flowed between two samples.</summary>
    private DayTotals PartOfDay(DateOnly day, HistoryPoint point, Counters counters)
    {
        Counters before = _counted ?? counters;
        Counters after = counters.AtLeast(before);
        return new(
            day,
            after.ChargedKwh - before.ChargedKwh,
            after.DischargedKwh - before.DischargedKwh,
            after.ChargedAh - before.ChargedAh,
            after.DischargedAh - before.DischargedAh,
            after.Trips - before.Trips,
            point.SocPercent,
            point.SocPercent,
            point.TemperatureMinC,
            point.TemperatureMaxC,
            point.CellSpreadV);
    }
}
