using Bci.Core.Events;
using Bci.Core.Text;
using Bci.Gateway.Persistence;
using Microsoft.Data.Sqlite;

namespace Bci.Host.Storage;

/// <summary>The bank at one time, or its mean over a while.</summary>
internal sealed record HistoryPoint(
    DateTimeOffset Time,
    double? VoltageV,
    double? CurrentA,
    double? SocPercent,
    double? TemperatureMinC,
    double? TemperatureMaxC,
    double? ChargeLimitA,
    double? DischargeLimitA,
    double? CellVoltageMinV = null,
    double? CellVoltageMaxV = null)
{
    public double? PowerW { get; init; } = VoltageV * CurrentA is { } watts ? Math.Round(watts) : null;

    /// <summary>From the bank's lowest cell to its highest. Over a while, the largest that it was.</summary>
    public double? CellSpreadV { get; init; } = Numbers.Round(CellVoltageMaxV - CellVoltageMinV);
}

/// <summary>
/// The events and the history. Each keeps its newest rows only, in the order they happened, whatever the wall clock did.
/// </summary>
internal static class LogTables
{
    public const int MaxEvents = 20_000;
    public const int HistoryDays = 31;
    public static readonly TimeSpan HistoryInterval = TimeSpan.FromSeconds(10);
    public static readonly long MaxHistoryPoints = (long)(TimeSpan.FromDays(HistoryDays) / HistoryInterval);

    extension(Database database)
    {
        public long ReadNewestSequence() =>
            database.Query("SELECT coalesce(max(sequence), 0) FROM events", row => row.GetInt64(0)).Single();

        public IEnumerable<LoggedEvent> ReadEvents(long after, int count) =>
            database.Query(
                "SELECT sequence, unix_ms, kind, code, node, source, message FROM events "
                    + "WHERE sequence > $1 ORDER BY sequence LIMIT $2",
                ReadEvent,
                after,
                count);

        /// <summary>The newest first. They are read as they are wanted.</summary>
        public IEnumerable<LoggedEvent> ReadEventsBefore(long before) =>
            database.Query(
                "SELECT sequence, unix_ms, kind, code, node, source, message FROM events "
                    + "WHERE sequence < $1 ORDER BY sequence DESC",
                ReadEvent,
                before);

        public void Append(IReadOnlyList<LoggedEvent> events)
        {
            foreach (LoggedEvent logged in events)
            {
                database.Execute(
                    "INSERT OR REPLACE INTO events VALUES ($1, $2, $3, $4, $5, $6, $7)",
                    logged.Sequence,
                    logged.Time.ToUnixTimeMilliseconds(),
                    Names.SnakeCase(logged.Kind),
                    logged.Code,
                    logged.NodeId,
                    Names.SnakeCase(logged.Source),
                    logged.Message);
            }

            database.Execute("DELETE FROM events WHERE sequence <= (SELECT max(sequence) FROM events) - $1", MaxEvents);
        }

        /// <summary>The newest rows that could lie within this time.</summary>
        public IEnumerable<HistoryPoint> ReadHistory(TimeSpan span) =>
            database.Query(
                "SELECT * FROM history WHERE id > (SELECT max(id) FROM history) - $1 ORDER BY id",
                ReadPoint,
                (long)(span / HistoryInterval) + 1);

        public IEnumerable<HistoryPoint> ReadHistory(long after, int count) =>
            database.Query("SELECT * FROM history WHERE id > $1 AND id <= $1 + $2 ORDER BY id", ReadPoint, after, count);

        public void Append(IReadOnlyList<HistoryPoint> points)
        {
            foreach (HistoryPoint point in points)
            {
                database.Execute(
                    "INSERT INTO history VALUES (NULL, $1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
                    point.Time.ToUnixTimeSeconds(),
                    point.VoltageV,
                    point.CurrentA,
                    point.SocPercent,
                    point.TemperatureMinC,
                    point.TemperatureMaxC,
                    point.ChargeLimitA,
                    point.DischargeLimitA,
                    point.CellVoltageMinV,
                    point.CellVoltageMaxV);
            }

            database.Execute("DELETE FROM history WHERE id <= (SELECT max(id) FROM history) - $1", MaxHistoryPoints);
        }
    }

    /// <summary>A damaged database may be of an earlier schema, which has fewer columns.</summary>
    public static double? Real(SqliteDataReader row, int column) =>
        column >= row.FieldCount || row.IsDBNull(column) ? null : row.GetDouble(column);

    private static LoggedEvent ReadEvent(SqliteDataReader row) =>
        new(
            Sequence: row.GetInt64(0),
            Time: DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(1)),
            Kind: Names.Parse<EventKind>(row.GetString(2)) ?? default,
            Code: row.GetString(3),
            NodeId: row.IsDBNull(4) ? null : row.GetInt32(4),
            Source: Names.Parse<Source>(row.GetString(5)) ?? default,
            Message: row.GetString(6));

    private static HistoryPoint ReadPoint(SqliteDataReader row) =>
        new(
            DateTimeOffset.FromUnixTimeSeconds(row.GetInt64(1)),
            VoltageV: Real(row, 2),
            CurrentA: Real(row, 3),
            SocPercent: Real(row, 4),
            TemperatureMinC: Real(row, 5),
            TemperatureMaxC: Real(row, 6),
            ChargeLimitA: Real(row, 7),
            DischargeLimitA: Real(row, 8),
            CellVoltageMinV: Real(row, 9),
            CellVoltageMaxV: Real(row, 10));
}
