using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Supervision;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;

namespace Bci.Simulation.Rigs;

/// <summary>A rig's storage, in memory. Like the real one, it answers in a later step and outlives the process.</summary>
internal sealed class RigStorage(Rig rig, Settings settings) : IPersistence, IRequestHandler
{
    private const int MaxEvents = 10_000;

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
        if (afterBoot)
        {
            Stored = Stored with { Retained = Stored.Retained.AfterBoot() };
        }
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
        if (Events.Count > MaxEvents)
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

    public void Store(RetainedState retained) => Stored = Stored with { Retained = retained };

    public void StoreScan(IReadOnlyList<int> batteries) => Stored = Stored with { ScannedBatteries = batteries };

    public void AcknowledgeLoss() => Stored = Stored with { IsLost = false };

    public void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer) =>
        Later(() => answer(Apply(rig.Installation.Change(Settings, changes, source))));

    public void FetchEvent(long sequence, Action<LoggedEvent?> answer) => Later(() => answer(FindEvent(sequence)));

    /// <summary>A rig has no HTTP routes, so a request comes back as its own answer.</summary>
    public void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer) =>
        Later(() => answer(request.ToArray()));

    private void Later(Action answer)
    {
        _answers.Enqueue(answer);
        rig.NoteChange();
    }

    /// <summary>At once, and whatever the disk does.</summary>
    public SdoAbortCode Apply(Settings changed)
    {
        if (HasStorageFault)
        {
            return SdoAbortCode.HardwareFault;
        }

        if (rig.Installation.Check(changed).Any())
        {
            return SdoAbortCode.IncompatibleParameters;
        }

        if (!rig.Controller.TryApply(changed, rig.Now))
        {
            return SdoAbortCode.DeviceState;
        }

        Settings = changed;
        return SdoAbortCode.None;
    }

    private LoggedEvent? FindEvent(long sequence)
    {
        long oldest = NewestEvent - Events.Count + 1;
        long found = Math.Max(sequence, oldest);
        if (found > NewestEvent)
        {
            return null;
        }

        BankEvent happened = Events.ElementAt((int)(found - oldest));
        DateTimeOffset time = DateTimeOffset.UnixEpoch + happened.At;
        return new LoggedEvent(found, time, happened.Kind, "", null, happened.Source, happened.ToString());
    }
}
