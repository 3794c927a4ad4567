using Microsoft.Data.Sqlite;

namespace Bci.Host.Storage;

/// <summary>The daily totals, which outlast the history by years.</summary>
internal static class DayTable
{
    public const int MaxDays = 20 * 366;

    private const string Columns =
        "day, charged_kwh, discharged_kwh, charged_ah, discharged_ah, trips, "
        + "soc_min_percent, soc_max_percent, temperature_min_c, temperature_max_c, cell_spread_max_v";

    extension(Database database)
    {
        /// <summary>The oldest first.</summary>
        public IEnumerable<DayTotals> ReadDays(DateOnly from, DateOnly to) =>
            database.Query(
                $"SELECT {Columns} FROM days WHERE day BETWEEN $1 AND $2 ORDER BY day",
                Read,
                from.DayNumber,
                to.DayNumber);

        /// <summary>Adds them to what their days have already.</summary>
        public void Add(IEnumerable<DayTotals> parts)
        {
            foreach (DayTotals part in DayTotals.Sum(parts))
            {
                database.Replace(DayTotals.Sum([.. database.ReadDays(part.Day, part.Day), part]).Single());
                database.Execute(
                    "DELETE FROM days WHERE day <= (SELECT day FROM days ORDER BY day DESC LIMIT 1 OFFSET $1)",
                    MaxDays);
            }
        }

        private void Replace(DayTotals day) =>
            database.Execute(
                $"INSERT OR REPLACE INTO days ({Columns}) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
                day.Day.DayNumber,
                day.ChargedKwh,
                day.DischargedKwh,
                day.ChargedAh,
                day.DischargedAh,
                day.Trips,
                day.SocMinPercent,
                day.SocMaxPercent,
                day.TemperatureMinC,
                day.TemperatureMaxC,
                day.CellSpreadMaxV);
    }

    private static DayTotals Read(SqliteDataReader row) =>
        new(
            DateOnly.FromDayNumber(row.GetInt32(0)),
            ChargedKwh: row.GetDouble(1),
            DischargedKwh: row.GetDouble(2),
            ChargedAh: row.GetDouble(3),
            DischargedAh: row.GetDouble(4),
            Trips: (long?)LogTables.Real(row, 5),
            SocMinPercent: LogTables.Real(row, 6),
            SocMaxPercent: LogTables.Real(row, 7),
            TemperatureMinC: LogTables.Real(row, 8),
            TemperatureMaxC: LogTables.Real(row, 9),
            CellSpreadMaxV: LogTables.Real(row, 10));
}
