using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace Bci.Host.Storage;

/// <summary>An open bci.db, at the current schema.</summary>
internal sealed class Database : IDisposable
{
    public const string FileName = "bci.db";

    /// <summary>
    /// The schema's version is the number of these that have run. A released one never changes; a new one is added.
    /// </summary>
    private static readonly string[] Migrations =
    [
        """
        CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL, file_value TEXT) STRICT, WITHOUT ROWID;
        CREATE TABLE latches (code TEXT NOT NULL, subject INTEGER NOT NULL, detail INTEGER NOT NULL) STRICT;
        CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT, WITHOUT ROWID;
        CREATE TABLE events (sequence INTEGER PRIMARY KEY, unix_ms INTEGER NOT NULL, kind TEXT NOT NULL, code TEXT NOT NULL,
            node INTEGER, source TEXT NOT NULL, message TEXT NOT NULL) STRICT;
        CREATE TABLE history (id INTEGER PRIMARY KEY, unix_s INTEGER NOT NULL, voltage_v REAL, current_a REAL, soc_percent REAL,
            temperature_min_c REAL, temperature_max_c REAL, charge_limit_a REAL, discharge_limit_a REAL) STRICT;
        """,
        """
        ALTER TABLE history ADD COLUMN cell_voltage_min_v REAL;
        ALTER TABLE history ADD COLUMN cell_voltage_max_v REAL;
        CREATE TABLE battery_history (id INTEGER PRIMARY KEY, unix_s INTEGER NOT NULL, samples BLOB NOT NULL) STRICT;
        CREATE TABLE days (day INTEGER PRIMARY KEY, charged_kwh REAL NOT NULL, discharged_kwh REAL NOT NULL,
            charged_ah REAL NOT NULL, discharged_ah REAL NOT NULL, trips INTEGER, soc_min_percent REAL, soc_max_percent REAL,
            temperature_min_c REAL, temperature_max_c REAL, cell_spread_max_v REAL) STRICT;
        """,
    ];

    /// <summary>For schema 2: each sample stands for 10 s, and 719162 is the day number of 1 January 1970.</summary>
    private const string DaysFromHistory = """
        INSERT INTO days SELECT 719162 + unixepoch(unix_s, 'unixepoch', 'localtime') / 86400 AS day,
            total(max(voltage_v * current_a, 0)) / 360000, total(max(-voltage_v * current_a, 0)) / 360000,
            total(max(current_a, 0)) / 360, total(max(-current_a, 0)) / 360, NULL,
            min(soc_percent), max(soc_percent), min(temperature_min_c), max(temperature_max_c), NULL
        FROM history WHERE unix_s BETWEEN 86400 AND 99999999999 GROUP BY day
        """;

    private readonly SqliteConnection _connection;

    // The program also runs when it was copied without the library beside it, on the system's SQLite.
    static Database() =>
        NativeLibrary.SetDllImportResolver(typeof(SQLitePCL.SQLite3Provider_e_sqlite3).Assembly, (name, assembly, paths) =>
            NativeLibrary.TryLoad(name, assembly, paths, out nint handle)
            || NativeLibrary.TryLoad("libsqlite3.so.0", out handle)
                ? handle
                : 0);

    /// <exception cref="NotSupportedException">A later version wrote the file.</exception>
    public Database(string folder, bool isReadOnly = false)
    {
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder
        {
            DataSource = PathIn(folder),
            Mode = isReadOnly ? SqliteOpenMode.ReadOnly : SqliteOpenMode.ReadWriteCreate,
            Pooling = false,
            DefaultTimeout = 1,
        }.ToString());
        try
        {
            _connection.Open();
            if (!isReadOnly)
            {
                Migrate();
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public static string PathIn(string folder) => Path.Combine(folder, FileName);

    /// <summary>Whether an exception is the disk's or the file's fault, and not the program's.</summary>
    public static bool IsFailure(Exception failure) =>
        failure is SqliteException or IOException or UnauthorizedAccessException or InvalidDataException;

    public static bool IsDamage(Exception failure) =>
        failure is InvalidDataException or SqliteException { SqliteErrorCode: 1 or 11 or 26 };

    /// <summary>It reads every page.</summary>
    public bool IsSound() => Query("PRAGMA quick_check(1)", row => row.GetString(0)).First() == "ok";

    /// <summary>Arguments are $1, $2 and so on.</summary>
    public void Execute(string sql, params object?[] arguments)
    {
        using SqliteCommand command = Prepare(sql, arguments);
        command.ExecuteNonQuery();
    }

    public IEnumerable<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] arguments)
    {
        using SqliteCommand command = Prepare(sql, arguments);
        using SqliteDataReader rows = command.ExecuteReader();
        while (rows.Read())
        {
            yield return ReadRow();
        }

        T ReadRow()
        {
            try
            {
                return read(rows);
            }
            catch (Exception failure)
                when (failure is ArgumentException or InvalidOperationException or InvalidCastException or OverflowException)
            {
                throw new InvalidDataException("A row holds a value that it cannot have.");
            }
        }
    }

    /// <summary>
    /// Whole or not at all, and on the disk when it returns. After a failure the connection is to be closed, which rolls
    /// back.
    /// </summary>
    public void InTransaction(Action write)
    {
        Execute("BEGIN IMMEDIATE");
        write();
        Execute("COMMIT");
    }

    public void Dispose() => _connection.Dispose();

    private void Migrate()
    {
        int version = Query("PRAGMA user_version", row => row.GetInt32(0)).Single();
        if (version > Migrations.Length)
        {
            throw new NotSupportedException(
                $"{_connection.DataSource} was written by a later version of bci. Install that again, or move the file away.");
        }

        Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
        Execute("PRAGMA wal_autocheckpoint = 256; PRAGMA journal_size_limit = 1048576; PRAGMA cache_size = -512");
        foreach ((int done, string migration) in Migrations.Index().Skip(version))
        {
            InTransaction(() => Execute($"{migration} PRAGMA user_version = {done + 1}"));
        }

        if (version == 1)
        {
            FillDays();
        }
    }

    /// <summary>Apart from the migration, since a damaged history must not cost the settings.</summary>
    private void FillDays()
    {
        try
        {
            Execute(DaysFromHistory);
        }
        catch (SqliteException damage) when (IsDamage(damage))
        {
            // It is repaired after the start.
        }
    }

    private SqliteCommand Prepare(string sql, object?[] arguments)
    {
        SqliteCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        command.Parameters.AddRange(
            arguments.Select((argument, i) => new SqliteParameter($"${i + 1}", argument ?? DBNull.Value)));
        return command;
    }
}
