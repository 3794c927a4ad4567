namespace Bci.Host;

/// <summary>The storage thread. What the control thread hands over is a field or a queue entry, so a disk that hangs holds up nobody.</summary>
internal sealed class Journal : IDisposable
{
    private static readonly TimeSpan LongestSettle = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestSave = TimeSpan.FromSeconds(10);

    private readonly Mailbox<Ledger> _mailbox = new("disk", patience: TimeSpan.FromSeconds(4));
    private readonly BoundedQueue<BankEvent> _events = new(capacity: 4096);
    private readonly FloodGate _flood = new();
    private readonly Ledger _ledger;
    private readonly Action<Ledger, BankEvent, TimeSpan> _write;
    private readonly Thread _thread;
    private Retained? _retained;
    private IReadOnlyList<int>? _scan;
    private Tuple<Counters>? _counters;
    private int _lostEvents;
    private bool _isLossAcknowledged;
    private long _requestedSave;
    private long _completedSave;
    private long _busySinceTicks = long.MaxValue;
    private volatile bool _isClosing;

    /// <param name="ledger">Belongs to the thread from now on.</param>
    /// <param name="write">Puts an event into words, and into the ledger.</param>
    public Journal(Ledger ledger, Action<Ledger, BankEvent, TimeSpan> write)
    {
        (_ledger, _write) = (ledger, write);
        _thread = new Thread(Run) { IsBackground = true, Name = "storage" };
        _thread.Start();
    }

    public string? Problem => MonotonicClock.Now.Ticks - LongestSave.Ticks > Volatile.Read(ref _busySinceTicks) ? "The disk has stopped answering. Check it." : _ledger.Problem;

    public long NewestEvent => _ledger.NewestEvent;

    /// <summary>The last save that was asked for and has been tried.</summary>
    public long CompletedSave => Volatile.Read(ref _completedSave);

    public void Record(in BankEvent happened)
    {
        Interlocked.Add(ref _lostEvents, _events.TryAdd(happened) ? 0 : 1);
        _mailbox.Poller.Wake();
    }

    public long Keep(Retained retained) => HandOver(ref _retained, retained);

    public long Keep(Counters counters) => HandOver(ref _counters, Tuple.Create(counters));

    public long KeepScan(IReadOnlyList<int> batteries) => HandOver(ref _scan, batteries);

    public long ForgetLoss() => HandOver(ref _isLossAcknowledged, true);

    public Task<T> AskAsync<T>(Func<Ledger, T> job) => _mailbox.AskAsync(job);

    /// <summary>Waits a little for what has been handed over to reach the disk.</summary>
    public async Task SettleAsync()
    {
        if (CompletedSave < Volatile.Read(ref _requestedSave) && Problem is null)
        {
            Task settled = AskAsync(SaveWhatIsDue).WaitAsync(LongestSettle);
            await settled.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Dispose()
    {
        _isClosing = true;
        _mailbox.Poller.Wake();
        if (_thread.Join(LongestSave))
        {
            _ledger.Dispose();
            _mailbox.Dispose();
        }
    }

    private long HandOver<T>(ref T slot, T value)
    {
        Interlocked.Exchange(ref slot, value);
        long save = Interlocked.Increment(ref _requestedSave);
        _mailbox.Poller.Wake();
        return save;
    }

    private void Run()
    {
        for (bool isLastRound = false; !isLastRound;)
        {
            isLastRound = _isClosing;
            _mailbox.Poller.Wait([], isLastRound ? TimeSpan.Zero : _ledger.DueAt);
            Volatile.Write(ref _busySinceTicks, MonotonicClock.Now.Ticks);
            SaveWhatIsDue(_ledger);
            _mailbox.RunJobs(_ledger);
            Volatile.Write(ref _busySinceTicks, long.MaxValue);
        }

        Write(_flood.Release(Deadline.Never));
        _ledger.Save(MonotonicClock.Now);
    }

    private bool SaveWhatIsDue(Ledger ledger)
    {
        long requested = Volatile.Read(ref _requestedSave);
        Collect(ledger);
        bool isSaved = MonotonicClock.Now < ledger.DueAt || ledger.Save(MonotonicClock.Now);
        Volatile.Write(ref _completedSave, requested);
        return isSaved;
    }

    private void Write(BankEvent[] events) => Array.ForEach(events, happened => _write(_ledger, happened, MonotonicClock.Now));

    private void Collect(Ledger ledger)
    {
        for (int left = _events.Count; left > 0 && _events.TryTake(out BankEvent happened); left--)
        {
            Write(_flood.Pass(happened));
        }

        Write(_flood.Release(MonotonicClock.Now));
        if (Interlocked.Exchange(ref _lostEvents, 0) is > 0 and var lost)
        {
            Write([new BankEvent(MonotonicClock.Now, EventKind.EventsLost) { Count = lost }]);
        }

        if (Interlocked.Exchange(ref _retained, null) is { } retained)
        {
            ledger.Keep(retained);
        }

        if (Interlocked.Exchange(ref _scan, null) is { } scan)
        {
            ledger.KeepScan(scan);
        }

        if (Interlocked.Exchange(ref _counters, null) is { } counters)
        {
            ledger.Keep(counters.Item1, by: TimeSpan.Zero);
        }

        if (Interlocked.Exchange(ref _isLossAcknowledged, false))
        {
            ledger.KeepLoss(null);
        }
    }
}
