using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace Bci.Host.Storage;

/// <summary>All batteries at one time, or over a while from then.</summary>
internal sealed record BatteryRow(DateTimeOffset Time, BatterySample[] Samples)
{
    public static BatteryRow Summarise(IReadOnlyCollection<BatteryRow> rows)
    {
        var byBattery = rows.SelectMany(row => row.Samples).GroupBy(sample => sample.NodeId);
        return new(rows.First().Time, [.. byBattery.Select(samples => BatterySample.Summarise([.. samples]))]);
    }
}

/// <summary>Each battery's history. A row holds them all: with one for each and an index, a save would write 100 pages.</summary>
internal static class BatteryTable
{
    public const int Days = 62;
    public static readonly TimeSpan Interval = TimeSpan.FromMinutes(5);
    public static readonly long MaxRows = (long)(TimeSpan.FromDays(Days) / Interval);

    extension(Database database)
    {
        /// <summary>The newest rows that could lie within this time.</summary>
        public IEnumerable<BatteryRow> ReadBatteries(TimeSpan span) =>
            database.Query(
                "SELECT unix_s, samples FROM battery_history WHERE id > (SELECT max(id) FROM battery_history) - $1 ORDER BY id",
                Read,
                (long)(span / Interval) + 1);

        public IEnumerable<BatteryRow> ReadBatteries(long after, int count) =>
            database.Query(
                "SELECT unix_s, samples FROM battery_history WHERE id > $1 AND id <= $1 + $2 ORDER BY id",
                Read,
                after,
                count);

        public void Append(IReadOnlyList<BatteryRow> rows)
        {
            foreach (BatteryRow row in rows)
            {
                byte[] samples = MemoryMarshal.AsBytes(row.Samples.AsSpan()).ToArray();
                database.Execute("INSERT INTO battery_history VALUES (NULL, $1, $2)", row.Time.ToUnixTimeSeconds(), samples);
            }

            database.Execute("DELETE FROM battery_history WHERE id <= (SELECT max(id) FROM battery_history) - $1", MaxRows);
        }
    }

    private static BatteryRow Read(SqliteDataReader row) =>
        new(DateTimeOffset.FromUnixTimeSeconds(row.GetInt64(0)), [.. MemoryMarshal.Cast<byte, BatterySample>((byte[])row[1])]);
}
