namespace Bci.Gateway;

/// <summary>An entry of the event log.</summary>
/// <param name="Sequence">Gives the order, whatever the wall clock did.</param>
/// <param name="Time">The wall clock's reading.</param>
/// <param name="Kind">What happened.</param>
/// <param name="Code">The alarm, state, command or setting.</param>
/// <param name="NodeId">The battery, if it is about one.</param>
/// <param name="Source">Who caused it.</param>
/// <param name="Message">The same in words.</param>
internal sealed record LoggedEvent(long Sequence, DateTimeOffset Time, EventKind Kind, string Code, int? NodeId, Source Source, string Message);

/// <summary>What the controller reads at its start.</summary>
/// <param name="ScannedBatteries">From the last full scan that found any.</param>
/// <param name="Retained">Latches, and the holds of this boot.</param>
/// <param name="Counters">The totals so far.</param>
/// <param name="IsLost">Whether something was stored that cannot be used, so that nothing may close before a Reset.</param>
internal sealed record StoredState(IReadOnlyList<int> ScannedBatteries, Retained Retained, Counters Counters, bool IsLost = false)
{
    public static readonly StoredState Empty = new([], Retained.Nothing, default);
}

/// <summary>The slow world of disks. No call waits for it, and each answer is given later on the control thread.</summary>
internal interface IBackOffice : IEventSink
{
    bool HasStorageFault { get; }

    long NewestEvent { get; }

    long CompletedSave { get; }

    /// <summary>Everything is safe once <see cref="CompletedSave"/> has reached the number returned.</summary>
    long SaveEverything(in Counters counters);

    void Store(Retained retained);

    void StoreScan(IReadOnlyList<int> batteries);

    void AcknowledgeLoss();

    /// <summary>Validates, stores and applies. Null takes a stored value away.</summary>
    void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer);

    /// <summary>Finds the first event with at least this sequence number.</summary>
    void FetchEvent(long sequence, Action<LoggedEvent?> answer);

    /// <summary>Answers a request that came through the <see cref="ToolChannel"/>.</summary>
    void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer);
}
