using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Persistence;
using Bci.Gateway.Setup;
using Bci.Host.Platform;

namespace Bci.Host.Storage;

/// <summary>What the state directory gives the daemon to start from.</summary>
/// <param name="Settings">The file's, with the stored ones on top.</param>
/// <param name="Stored">The rest.</param>
/// <param name="NewestEvent">The event log's last sequence number.</param>
/// <param name="Loss">Why something stored cannot be used, until a Reset acknowledges it.</param>
internal sealed record StartingState(Settings Settings, StoredState Stored, long NewestEvent, string? Loss)
{
    /// <summary>The file's, with the stored ones on top.</summary>
    public BankNames Names { get; init; } = BankNames.None;

    /// <summary>Of the retained state that was read.</summary>
    public long RetainedVersion { get; init; }

    /// <summary>Whether neither the database nor a full copy gave the retained state, so that there may be more of it.</summary>
    public bool IsRetainedPartial { get; init; }

    /// <summary>Why there is no database to start from. One that turns up later may be sound, and must stay as it is.</summary>
    public string? WhyUnread { get; init; }

    /// <summary>Tells this database from another that was in its place, as under a disk that is mounted late.</summary>
    public string? DatabaseId { get; init; }

    /// <summary>The disk takes no write, so a latch of the last boot may be missing from it.</summary>
    public bool MayLackLatches { get; init; }

    public bool IsRead => WhyUnread is null;

    public static StartingState Load(string folder, Installation installation, Settings fromFile, string bootId)
    {
        StartingState found = RetainedFile
            .Read(folder)
            .Aggregate(LoadDatabase(folder, installation, fromFile, bootId), (state, copy) => state.With(copy, bootId));
        bool keepsLatches = RetainedFile.HasWritableCopy(folder) || SystemCalls.IsWritable(Database.PathIn(folder));
        return keepsLatches ? found : found.HeldOff() with { MayLackLatches = true };
    }

    /// <summary>What a daemon would start from. It changes nothing in the folder.</summary>
    public static StartingState Peek(string folder, Installation installation, Settings fromFile)
    {
        using TemporaryFolder copy = DatabaseFiles.CopyOf(folder);
        return Load(copy.Path, installation, fromFile, bootId: "");
    }

    /// <summary>A full copy counts if it is newer. A partial one, or another database's, always counts and only adds.</summary>
    public StartingState With(RetainedCopy copy, string bootId)
    {
        bool onlyAdds = copy.IsPartial || (!IsRetainedPartial && copy.DatabaseId != DatabaseId);
        if (!onlyAdds && !IsRetainedPartial && copy.Version <= RetainedVersion)
        {
            return this;
        }

        // Only a later version of the program knows more alarms than this one.
        RetainedCopy known = copy with
        {
            Latched = [.. copy.Latched.Where(latch => Core.Text.Names.Parse<Fault>(latch.Code) is not null)],
        };
        RetainedState retained = known.ToState(bootId);
        return this with
        {
            Stored = Stored with { Retained = onlyAdds ? retained.Including(Stored.Retained) : retained },
            RetainedVersion = Math.Max(copy.Version, RetainedVersion),
            IsRetainedPartial = IsRetainedPartial && onlyAdds,
            DatabaseId = onlyAdds ? DatabaseId : copy.DatabaseId,
        };
    }

    private static StartingState LoadDatabase(string folder, Installation installation, Settings fromFile, string bootId)
    {
        string path = Database.PathIn(folder);
        var nothing = new StartingState(fromFile, StoredState.Empty, NewestEvent: 0, Loss: null)
        {
            IsRetainedPartial = true,
            Names = installation.Names,
        };
        try
        {
            try
            {
                return ReadInPlaceOrFromCopy();
            }
            catch (Exception damage) when (Database.IsDamage(damage))
            {
                DatabaseFiles.Replace(folder, database => database.InTransaction(() => Rescue(folder, damage, database)));
                return ReadInPlaceOrFromCopy();
            }
        }
        catch (Exception failure) when (Database.IsFailure(failure))
        {
            return nothing.Without(path, DiskProblem.Explain(folder, failure));
        }

        StartingState ReadInPlaceOrFromCopy()
        {
            // SQLite would take an empty file for a new database, and so hide that something was there.
            if (new FileInfo(path) is { Exists: true, Length: 0 })
            {
                throw new InvalidDataException("The file is empty.");
            }

            if (!File.Exists(path))
            {
                DatabaseFiles.Create(folder, database => database.WriteId(NewId()));
            }

            try
            {
                return Read(folder);
            }
            catch (Exception failure) when (Database.IsFailure(failure) && !Database.IsDamage(failure))
            {
                // Even reading a database with a write-ahead log needs a disk that can be written.
                using TemporaryFolder copy = DatabaseFiles.CopyOf(folder);
                return Read(copy.Path);
            }
        }

        StartingState Read(string from)
        {
            using var database = new Database(from);
            var state = new StartingState(fromFile, database.ReadState(bootId), NewestEventIn(database), database.ReadLoss())
            {
                RetainedVersion = database.ReadRetainedVersion(),
                DatabaseId = database.ReadId(),
                Names = WithStored(installation.Names, database.ReadNames()),
            };
            return state.With(database.ReadSettings(), installation);
        }
    }

    /// <summary>As for any setting, a stored one counts until the file's value changes.</summary>
    private static BankNames WithStored(BankNames fromFile, StoredSetting[] rows) =>
        fromFile.With(
            from row in rows
            where row is { Key: not null, Value: not null } && row.FileValue == fromFile.File.GetValueOrDefault(row.Key)
            select KeyValuePair.Create(row.Key, BankNames.Parse(row.Value)));

    private static string NewId() => $"{Guid.NewGuid():N}";

    private static void Rescue(string folder, Exception damage, Database sound)
    {
        string kept = DatabaseFiles.DamagedIn(folder);
        Salvage.CopyLogs(kept, sound);
        string lost = string.Join(", ", [.. Salvage.CopyState(kept, sound), "counters"]);
        sound.WriteId(NewId());
        sound.WriteLoss(
            $"The database was damaged ({DiskProblem.Brief(damage)}), and is kept in {kept}. Not read from it: {lost}.");
    }

    /// <summary>A damaged log must not cost the settings. It is repaired after the start.</summary>
    private static long NewestEventIn(Database database)
    {
        try
        {
            return database.ReadNewestSequence();
        }
        catch (Exception failure) when (Database.IsDamage(failure))
        {
            return 0;
        }
    }

    /// <summary>Takes all the stored settings that still count, or none of them.</summary>
    private StartingState With(List<StoredSetting> rows, Installation installation)
    {
        rows.RemoveAll(IsOverruledByFile);
        Dictionary<Setting, double?> values = [];
        foreach (StoredSetting row in rows)
        {
            if (SettingTable.Find(row.Key) is not { } setting || setting.Parse(row.Value) is not { } value)
            {
                return SetAside(rows, $"{row.Key} cannot be {row.Value}.");
            }

            values[setting] = value;
        }

        Settings merged = Settings.With(values);
        if (installation.FindContradictions(merged).FirstOrDefault() is { } conflict)
        {
            return SetAside(rows, conflict.Message);
        }

        return this with
        {
            Settings = installation.IgnoringImplausible(merged),
        };
    }

    private bool IsOverruledByFile(StoredSetting row) =>
        SettingTable.Find(row.Key) is { } setting && row.FileValue != StateTables.FileValue(Settings, setting);

    private StartingState SetAside(List<StoredSetting> rows, string problem)
    {
        string values = string.Join(", ", rows.Select(row => $"{row.Key} = {row.Value}"));
        return Losing($"The stored settings do not fit the file: {problem} They were set aside: {values}.");
    }

    /// <summary>
    /// As at a first start, nothing is lost where no database is. But no latch would outlive a boot, so each boot needs ON.
    /// </summary>
    private StartingState Without(string database, string cause)
    {
        if (!SystemCalls.IsSurelyAbsent(database))
        {
            return Losing("Stored settings and latched alarms are not known.") with
            {
                WhyUnread = $"{database} cannot be read. {cause}",
            };
        }

        return HeldOff() with
        {
            WhyUnread = $"{database} cannot be made, so nothing is saved, and after a boot Auto-On waits for an ON. {cause}",
        };
    }

    private StartingState HeldOff()
    {
        Holds holds = Stored.Retained.Holds with { HeldOff = true };
        return this with { Stored = Stored with { Retained = Stored.Retained with { Holds = holds } } };
    }

    private StartingState Losing(string loss) => this with { Stored = Stored with { IsLost = true }, Loss = loss };
}
