using Microsoft.Data.Sqlite;

namespace Bci.Host;

/// <summary>The bank at one time, or its mean over a while.</summary>
internal sealed record HistoryPoint(
    DateTimeOffset Time, double? VoltageV, double? CurrentA, double? SocPercent, double? TemperatureMinC, double? TemperatureMaxC, double? ChargeLimitA, double? DischargeLimitA);

/// <summary>The events and the history. Each keeps its newest rows only, in the order they happened, whatever the wall clock did.</summary>
internal static class LogTables
{
    public const int MostEvents = 20_000;
    public const int HistoryDays = 31;
    public static readonly TimeSpan HistoryInterval = TimeSpan.FromSeconds(10);

    extension(Database database)
    {
        public long ReadNewestSequence() => database.Query("SELECT coalesce(max(sequence), 0) FROM events", row => row.GetInt64(0)).Single();

        public IEnumerable<LoggedEvent> ReadEvents(long after, int count) => database.Query(
            "SELECT sequence, unix_ms, kind, code, node, source, message FROM events WHERE sequence > $1 ORDER BY sequence LIMIT $2",
            row => new LoggedEvent(row.GetInt64(0), DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(1)), Names.Parse<EventKind>(row.GetString(2)) ?? default,
                row.GetString(3), row.IsDBNull(4) ? null : row.GetInt32(4), Names.Parse<Source>(row.GetString(5)) ?? default, row.GetString(6)),
            after, count);

        public void Append(IReadOnlyList<LoggedEvent> events)
        {
            foreach (LoggedEvent logged in events)
            {
                database.Execute("INSERT OR REPLACE INTO events VALUES ($1, $2, $3, $4, $5, $6, $7)",
                    logged.Sequence, logged.Time.ToUnixTimeMilliseconds(), Names.SnakeCase(logged.Kind), logged.Code, logged.NodeId, Names.SnakeCase(logged.Source), logged.Message);
            }

            database.Execute("DELETE FROM events WHERE sequence <= (SELECT max(sequence) FROM events) - $1", MostEvents);
        }

        /// <summary>The newest rows that could lie within this time.</summary>
        public IEnumerable<HistoryPoint> ReadHistory(TimeSpan span) => database.Query(
            "SELECT * FROM history WHERE id > (SELECT max(id) FROM history) - $1 ORDER BY id",
            row => new HistoryPoint(DateTimeOffset.FromUnixTimeSeconds(row.GetInt64(1)), Real(row, 2), Real(row, 3), Real(row, 4), Real(row, 5), Real(row, 6), Real(row, 7), Real(row, 8)),
            (long)(span / HistoryInterval) + 1);

        public void Append(IReadOnlyList<HistoryPoint> points)
        {
            foreach (HistoryPoint point in points)
            {
                database.Execute("INSERT INTO history VALUES (NULL, $1, $2, $3, $4, $5, $6, $7, $8)", point.Time.ToUnixTimeSeconds(),
                    point.VoltageV, point.CurrentA, point.SocPercent, point.TemperatureMinC, point.TemperatureMaxC, point.ChargeLimitA, point.DischargeLimitA);
            }

            database.Execute("DELETE FROM history WHERE id <= (SELECT max(id) FROM history) - $1", (long)(TimeSpan.FromDays(HistoryDays) / HistoryInterval));
        }
    }

    private static double? Real(SqliteDataReader row, int column) => row.IsDBNull(column) ? null : row.GetDouble(column);
}
