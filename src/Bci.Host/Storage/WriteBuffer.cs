using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Core.Supervision;
using Bci.Gateway.Persistence;
using Bci.Gateway.Wires;

namespace Bci.Host.Storage;

/// <summary>Decides what goes to the disk when, and keeps what has not got there yet. One thread uses it.</summary>
/// <remarks>It also keeps the latest of all state, so that a database can be made anew from it.</remarks>
internal sealed class WriteBuffer : IDisposable
{
    private const int MaxUnsaved = 2000;
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan BatchInterval = TimeSpan.FromMinutes(5);

    private readonly string _folder;
    private readonly string _bootId;
    private readonly List<LoggedEvent> _events = [];
    private readonly List<HistoryPoint> _history = [];
    private readonly List<BatteryRow> _batteries = [];
    private readonly Dictionary<string, Action<Database>> _state = [];
    private readonly HashSet<string> _unsavedState = [];
    private readonly DatabaseKeeper _keeper;
    private List<DayTotals> _days = [];
    private long _retainedVersion;
    private Counters _counters;
    private volatile Tuple<Counters>? _savedCounters;
    private string? _whyUnread;
    private TimeSpan _retryAt;

    // Events are saved as they come, but those of a flapping alarm in batches, to spare an SD card.
    private TokenBucket _eventSaves = new(1 / 120.0, saved: 100);

    public WriteBuffer(string folder, StartingState start, string bootId)
    {
        _folder = folder;
        _bootId = bootId;
        _keeper = new DatabaseKeeper(folder, WriteAllState);
        Adopt(start);
    }

    /// <summary>Why the last save failed, until one succeeds.</summary>
    public string? Problem { get; private set; }

    public long NewestEvent { get; private set; }

    /// <summary>What a restart would go on from. Null while the database has not been read. Any thread may ask.</summary>
    public Counters? SavedCounters => _savedCounters?.Item1;

    public TimeSpan DueAt { get; private set; } = Deadline.Never;

    public IReadOnlyList<HistoryPoint> UnsavedHistory => _history;

    public IReadOnlyList<BatteryRow> UnsavedBatteries => _batteries;

    public IReadOnlyList<LoggedEvent> UnsavedEvents => _events;

    /// <summary>True once after each repair of the database.</summary>
    public bool TakeRepair() => _keeper.TakeRepair();

    /// <summary>Goes on from what was read, at the start or later.</summary>
    public void Adopt(StartingState read)
    {
        _keeper.Adopt();
        _whyUnread = read.WhyUnread;
        _savedCounters = read.IsRead ? Tuple.Create(read.Stored.Counters) : null;
        _retryAt = TimeSpan.Zero;
        Problem = null;
        ContinueLogAfter(read.NewestEvent);

        // Stored settings that the file has overruled go for good, so they cannot come back with the file's old value.
        Store(read.Settings);
        Store(read.Names);
        Store(nameof(read.DatabaseId), database => database.WriteId(read.DatabaseId), TimeSpan.Zero);
        StoreLoss(read.Loss);
        StoreScan(read.Stored.ScannedBatteries);
        Store(read.Stored.Counters, TimeSpan.Zero);
        Store(new VersionedState(read.Stored.Retained, read.RetainedVersion));
    }

    public LoggedEvent Add(LoggedEvent happened, TimeSpan now)
    {
        Append(_events, happened with { Sequence = ++NewestEvent });
        SaveBy(Deadline.Latest(now, _eventSaves.AvailableAt));
        return _events[^1];
    }

    public void Add(HistoryPoint point, TimeSpan now)
    {
        Append(_history, point);
        SaveBy(now + BatchInterval);
    }

    /// <summary>It is saved with the history.</summary>
    public void Add(BatteryRow row) => Append(_batteries, row);

    /// <summary>Likewise.</summary>
    public void Add(DayTotals part) => _days = DayTotals.Sum([.. _days.TakeLast(MaxUnsaved), part]);

    public void Store(VersionedState retained)
    {
        if (retained.Version >= _retainedVersion)
        {
            _retainedVersion = retained.Version;
            Store(nameof(RetainedState), database => database.Write(retained, _bootId), TimeSpan.Zero);
        }
    }

    /// <summary>Several threads hand counters over, and one that was overtaken must not take them back.</summary>
    public void Store(Counters counters, TimeSpan by)
    {
        _counters = _counters.AtLeast(counters);
        Store(nameof(Counters), database => database.Write(_counters), by);
    }

    public void Store(Settings settings) => Store(nameof(Settings), database => database.Write(settings), TimeSpan.Zero);

    public void Store(BankNames names) => Store(nameof(BankNames), database => database.Write(names), TimeSpan.Zero);

    public void StoreScan(IReadOnlyList<int> batteries) =>
        Store(nameof(StoreScan), database => database.WriteScan(batteries), TimeSpan.Zero);

    public void StoreLoss(string? reason) => Store(nameof(StoreLoss), database => database.WriteLoss(reason), TimeSpan.Zero);

    /// <summary>Saves all that is waiting in one transaction. What fails is tried again later.</summary>
    public bool Save(TimeSpan now)
    {
        if (TryUse(database => database.InTransaction(() => WriteUnsaved(database))))
        {
            _eventSaves.Spend(now < _eventSaves.AvailableAt ? 0 : 1, now);
            _savedCounters = Tuple.Create(_counters);
            DueAt = Deadline.Never;
            _retryAt = TimeSpan.Zero;
            Problem = null;
            _events.Clear();
            _history.Clear();
            _batteries.Clear();
            _days.Clear();
            _unsavedState.Clear();
            return true;
        }

        DueAt = _retryAt = now + RetryInterval;
        return false;
    }

    /// <summary>Also those that are not saved yet.</summary>
    public List<LoggedEvent> ReadEvents(long after, int count)
    {
        List<LoggedEvent> saved = [];
        TryUse(database => saved.AddRange(database.ReadEvents(after, count)));
        return
        [
            .. saved.Concat(_events.Where(logged => logged.Sequence > after)).DistinctBy(logged => logged.Sequence).Take(count),
        ];
    }

    /// <summary>Also what is not saved yet.</summary>
    public List<DayTotals> ReadDays(DateOnly from, DateOnly to)
    {
        List<DayTotals> saved = [];
        TryUse(database => saved = [.. database.ReadDays(from, to)]);
        return DayTotals.Sum(saved.Concat(_days.Where(part => part.Day >= from && part.Day <= to)));
    }

    /// <summary>Makes a database that has gone anew. False if another has taken its place, which must be read first.</summary>
    public bool CheckFile()
    {
        if (_keeper.IsGone || _keeper.IsReplaced)
        {
            Save(MonotonicClock.Now);
        }

        return _whyUnread is null;
    }

    /// <summary>For damage that a reader with a connection of its own has met.</summary>
    public void NoteDamage()
    {
        _keeper.NoteDamage();
        SaveBy(TimeSpan.Zero);
    }

    public void Dispose() => _keeper.Dispose();

    private static void Append<T>(List<T> unsaved, T item)
    {
        if (unsaved.Count >= MaxUnsaved)
        {
            unsaved.RemoveAt(0);
        }

        unsaved.Add(item);
    }

    /// <summary>Events that were numbered without knowing the log's end must not overwrite stored ones.</summary>
    private void ContinueLogAfter(long newestStored)
    {
        long shift = Math.Max(0, newestStored - (NewestEvent - _events.Count));
        for (int i = 0; i < _events.Count; i++)
        {
            _events[i] = _events[i] with { Sequence = _events[i].Sequence + shift };
        }

        NewestEvent += shift;
    }

    private void Store(string what, Action<Database> write, TimeSpan by)
    {
        _state[what] = write;
        _unsavedState.Add(what);
        SaveBy(by);
    }

    private void SaveBy(TimeSpan deadline) => DueAt = Deadline.Earliest(DueAt, Deadline.Latest(deadline, _retryAt));

    private void WriteAllState(Database database)
    {
        foreach (Action<Database> write in _state.Values)
        {
            write(database);
        }

        ContinueLogAfter(database.ReadNewestSequence());
    }

    private void WriteUnsaved(Database database)
    {
        foreach (string what in _unsavedState)
        {
            _state[what](database);
        }

        database.Append(_events);
        database.Append(_history);
        database.Append(_batteries);
        database.Add(_days);
    }

    private bool TryUse(Action<Database> use)
    {
        if (_whyUnread is null && _keeper.IsReplaced)
        {
            _whyUnread =
                $"{Database.PathIn(_folder)} has been replaced by another database. Nothing is saved until that is read.";
        }

        if (_whyUnread is not null)
        {
            Problem = _whyUnread;
            return false;
        }

        try
        {
            _keeper.Use(use);
            return true;
        }
        catch (Exception failure) when (Database.IsFailure(failure))
        {
            // The file may be another when it is next opened.
            _unsavedState.UnionWith(_state.Keys);
            Problem =
                $"{Database.PathIn(_folder)} cannot be written, so settings cannot change and events are not "
                + $"saved. {DiskProblem.Explain(_folder, failure)}";
            SaveBy(MonotonicClock.Now + RetryInterval);
            return false;
        }
    }
}
