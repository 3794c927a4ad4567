namespace Bci.Host.Storage;

/// <summary>Copies what can still be read from a damaged database into a sound one.</summary>
internal static class Salvage
{
    private const int RowsPerPiece = 200;

    /// <summary>Returns the parts that could not be read, in a user's words.</summary>
    public static List<string> CopyState(string damagedFolder, Database sound)
    {
        using Database? damaged = Try(() => new Database(damagedFolder, isReadOnly: true));
        List<string> lost = [];
        Copy("settings", from => from.ReadSettings(), rows => sound.WriteSettings(rows));
        Copy("scan", from => from.ReadScan(), batteries => sound.WriteScan(batteries));
        Copy("latched alarms", from => from.ReadLatches(), latched => sound.WriteLatches(latched));
        sound.WriteNames(Try(() => damaged?.ReadNames() ?? []) ?? []);
        return lost;

        void Copy<T>(string part, Func<Database, T> read, Action<T> write)
            where T : class
        {
            if (damaged is not null && Try(() => read(damaged)) is { } rows)
            {
                write(rows);
            }
            else
            {
                lost.Add(part);
            }
        }
    }

    /// <summary>The events, the histories and the daily totals, in pieces, leaving out those that cannot be read.</summary>
    public static void CopyLogs(string damagedFolder, Database sound)
    {
        if (Try(() => new Database(damagedFolder, isReadOnly: true)) is not { } opened)
        {
            return;
        }

        using Database damaged = opened;
        foreach (long after in Pieces(damaged, "events", "sequence", LogTables.MaxEvents))
        {
            sound.Append(Try(() => damaged.ReadEvents(after, RowsPerPiece).ToList()) ?? []);
        }

        foreach (long after in Pieces(damaged, "history", "id", LogTables.MaxHistoryPoints))
        {
            sound.Append(Try(() => damaged.ReadHistory(after, RowsPerPiece).ToList()) ?? []);
        }

        foreach (long after in Pieces(damaged, "battery_history", "id", BatteryTable.MaxRows))
        {
            sound.Append(Try(() => damaged.ReadBatteries(after, RowsPerPiece).ToList()) ?? []);
        }

        // Days may have gaps of any length, and a wrong clock puts some in 1970.
        for (int year = 1970; year < 2200; year++)
        {
            sound.Add(Try(() => damaged.ReadDays(new(year, 1, 1), new(year, 12, 31)).ToList()) ?? []);
        }
    }

    /// <summary>The key before each piece. Either end of the table may be what is damaged.</summary>
    private static IEnumerable<long> Pieces(Database damaged, string table, string key, long maxRows)
    {
        long? first = End("min");
        long? last = End("max");
        long start = first ?? Math.Max(1, last - maxRows ?? 1);
        long end = Math.Min(last ?? long.MaxValue, start + maxRows);
        for (long after = start - 1; after < end; after += RowsPerPiece)
        {
            yield return after;
        }

        long? End(string which) =>
            Try(() => damaged.Query($"SELECT coalesce({which}({key}), 0) FROM {table}", row => row.GetInt64(0)).ToList())?[0];
    }

    private static T? Try<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (Database.IsFailure(failure))
        {
            return null;
        }
    }
}
