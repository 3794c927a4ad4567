using Serilog;

namespace Bci.Host;

/// <summary>Storage as the controller sees it.</summary>
internal sealed class BackOffice : IBackOffice, IDisposable
{
    private const int MostOpenRequests = 16;

    private readonly ControlThread _control;
    private volatile string? _loss;
    private int _openRequests;

    public BackOffice(DaemonConfiguration configuration, ControlThread control, Wording wording, Action<BankEvent> alarmRaised, ILogger log)
    {
        string bootId = ReadBootId();
        var start = StartingState.Load(configuration.StateDirectory, configuration.Installation, configuration.Settings, bootId);
        (_control, _loss, Stored) = (control, start.Loss, start.Stored);

        // Stored settings that the file has overruled go for good, so they cannot come back with the file's old value.
        var ledger = new Ledger(configuration.StateDirectory, start, bootId);
        ledger.Keep(start.Settings);
        ledger.KeepLoss(start.Loss);

        var events = new EventWriter(wording, TimeProvider.System, alarmRaised, log);
        Journal = new Journal(ledger, events.Write);
        Settings = new SettingsDesk(start.Settings, configuration.Installation, control, Journal, events);
        wording.Settings = () => Settings.Current;
        wording.StorageProblem = () => _loss is null ? Journal.Problem : $"{_loss} Check the bank and the settings, then give Reset.";
        Record(new BankEvent(MonotonicClock.Now, EventKind.Started));
    }

    public StoredState Stored { get; }

    public Journal Journal { get; }

    public SettingsDesk Settings { get; }

    /// <summary>Set before the control thread starts.</summary>
    public Responder Routes { get; set; } = null!;

    public bool HasStorageFault => Journal.Problem is not null;

    public long NewestEvent => Journal.NewestEvent;

    public long CompletedSave => Journal.CompletedSave;

    public void Record(in BankEvent happened) => Journal.Record(happened);

    public long SaveEverything(in Counters counters) => Journal.Keep(counters);

    public void Store(Retained retained) => Journal.Keep(retained);

    public void StoreScan(IReadOnlyList<int> batteries) => Journal.KeepScan(batteries);

    public void AcknowledgeLoss()
    {
        _loss = null;
        Journal.ForgetLoss();
    }

    public void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer) =>
        AnswerLater(async () => (await Settings.ChangeAsync(changes, source)).Code, answer);

    public void FetchEvent(long sequence, Action<LoggedEvent?> answer) =>
        AnswerLater(() => Journal.AskAsync(ledger => ledger.ReadEvents(after: sequence - 1, count: 1).FirstOrDefault()), answer);

    public void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer) => AnswerLater(async () =>
    {
        try
        {
            return Envelope.Seal(await Routes(Envelope.OpenRequest(request, source)));
        }
        catch (InvalidDataException wrong)
        {
            return Envelope.Seal(HttpFailure.BadRequest($"The request could not be read, and was not carried out. {wrong.Message}").ToReply());
        }
    }, answer);

    public void Dispose()
    {
        Record(new BankEvent(MonotonicClock.Now, EventKind.Stopped));
        Journal.Dispose();
        Settings.Dispose();
    }

    /// <summary>Without an id, every start counts as the same boot, so a person's OFF holds rather too long than too short.</summary>
    private static string ReadBootId()
    {
        const string Path = "/proc/sys/kernel/random/boot_id";
        return File.Exists(Path) ? File.ReadAllText(Path).Trim() : "";
    }

    /// <summary>A request that gets no answer ends in the SDO server's own time-out.</summary>
    private void AnswerLater<T>(Func<Task<T>> work, Action<T> answer)
    {
        if (Volatile.Read(ref _openRequests) < MostOpenRequests)
        {
            Interlocked.Increment(ref _openRequests);
            _ = Task.Run(async () =>
            {
                T result = await work();
                await _control.DoAsync((_, _) => answer(result));
            }).ContinueWith(_ => Interlocked.Decrement(ref _openRequests), TaskScheduler.Default);
        }
    }
}
