using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Quantities;
using Bci.Core.Supervision;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Gateway.Io;
using Bci.Gateway.Persistence;
using Bci.Gateway.Recording;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Replaying;

/// <summary>All that a replayed controller has around it. It stores nothing, and has no lines.</summary>
internal sealed class ReplayStorage(Action<BankEvent> happened) : IPersistence, IRequestHandler, ILocalLines
{
    /// <summary>What the controller has learned of its batteries, and wants to have applied.</summary>
    public (IReadOnlyDictionary<Setting, double?> Changes, Action<SdoAbortCode> Answer)? Learned { get; set; }

    public bool HasStorageFault => false;

    public long CompletedSave => 0;

    public long NewestEvent => 0;

    public Controller Build(Installation installation, Settings settings, StoredState stored, RecordedPlant? plant, TimeSpan now)
    {
        IFrameSink?[] wires = [.. PortList.All.Select(port => port.HasBatteries ? new NoWire() : null)];
        return new ControllerBuilder(installation, wires, this, this, this) { Recorded = plant }.Build(settings, stored, now);
    }

    public void Record(in BankEvent @event) => happened(@event);

    public void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer) =>
        Learned = (changes, answer);

    public long SaveEverything(in Counters counters) => 0;

    public void Store(RetainedState retained)
    {
    }

    public void StoreScan(IReadOnlyList<int> batteries)
    {
    }

    public void AcknowledgeLoss()
    {
    }

    public void FetchEvent(long sequence, Action<LoggedEvent?> answer) => throw NothingIsServed();

    public void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer) => throw NothingIsServed();

    public bool TryWrite(Line line, bool level) => throw NothingIsServed();

    public bool IsWritable(Line output) => throw NothingIsServed();

    public Reading<double> Read(Line line, TimeSpan now) => throw NothingIsServed();

    private static InvalidOperationException NothingIsServed() => new("A replay has no ports and no lines.");
}
