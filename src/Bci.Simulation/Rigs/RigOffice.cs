using Bci.Core;
using Bci.Gateway;

namespace Bci.Simulation;

/// <summary>A rig's storage, in memory. Like the real one, it answers in a later step and outlives the process.</summary>
internal sealed class RigOffice(Rig rig, Settings settings) : IBackOffice
{
    private const int MostEvents = 10_000;

    private readonly Queue<Action> _answers = new();
    private long _requestedSave;

    public Settings Settings { get; private set; } = settings;

    public StoredState Stored { get; set; } = StoredState.Empty;

    public Queue<BankEvent> Events { get; } = new();

    /// <summary>Told of each event as it is recorded.</summary>
    public Action<BankEvent>? Recorded { get; set; }

    public bool HasStorageFault { get; set; }

    /// <summary>A disk that never answers.</summary>
    public bool Hangs { get; set; }

    public long NewestEvent { get; private set; }

    public long CompletedSave => Hangs ? 0 : _requestedSave;

    public void Restart(bool afterBoot)
    {
        _answers.Clear();
        Stored = afterBoot ? Stored with { Retained = Stored.Retained.AfterBoot() } : Stored;
    }

    public void Answer()
    {
        while (!Hangs && _answers.TryDequeue(out Action? answer))
        {
            answer();
        }
    }

    public void Record(in BankEvent happened)
    {
        NewestEvent++;
        Events.Enqueue(happened);
        if (Events.Count > MostEvents)
        {
            Events.Dequeue();
        }

        Recorded?.Invoke(happened);
    }

    public long SaveEverything(in Counters counters)
    {
        Stored = Stored with { Counters = counters };
        return ++_requestedSave;
    }

    public void Store(Retained retained) => Stored = Stored with { Retained = retained };

    public void StoreScan(IReadOnlyList<int> batteries) => Stored = Stored with { ScannedBatteries = batteries };

    public void AcknowledgeLoss() => Stored = Stored with { IsLost = false };

    public void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer) => Later(() =>
    {
        Settings changed = Settings.With(changes);
        SdoAbortCode result = rig.Installation.Check(changed).Any() ? SdoAbortCode.IncompatibleParameters
            : rig.Controller.TryApply(changed, rig.Now) ? SdoAbortCode.None
            : SdoAbortCode.DeviceState;
        Settings = result == SdoAbortCode.None ? changed : Settings;
        answer(result);
    });

    public void FetchEvent(long sequence, Action<LoggedEvent?> answer) => Later(() =>
    {
        long oldest = NewestEvent - Events.Count + 1;
        long found = Math.Max(sequence, oldest);
        answer(found <= NewestEvent && Events.ElementAt((int)(found - oldest)) is var happened
            ? new LoggedEvent(found, DateTimeOffset.UnixEpoch + happened.At, happened.Kind, "", null, happened.Source, happened.ToString())
            : null);
    });

    /// <summary>A rig has no HTTP routes, so a request comes back as its own answer.</summary>
    public void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer) => Later(() => answer(request.ToArray()));

    private void Later(Action answer)
    {
        _answers.Enqueue(answer);
        rig.NoteChange();
    }
}
