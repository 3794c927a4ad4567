namespace Bci.CanOpen.Links;

/// <summary>A bus that is opened so that nothing can be sent on it.</summary>
internal sealed record ListeningAddress(BusAddress Bus) : BusAddress
{
    public override ICanLink Open(BusCounters counters) => new ListeningLink(Bus.OpenToListen(counters));

    public override string ToString() => Bus.ToString();

    private sealed class ListeningLink(ICanLink link) : ICanLink
    {
        public int Descriptor => link.Descriptor;

        public bool HasBufferedInput => link.HasBufferedInput;

        public void Tend(TimeSpan now) => link.Tend(now);

        public bool TryRead(out CanFrame frame) => link.TryRead(out frame);

        public bool TryWrite(in CanFrame frame) => throw new NotSupportedException("This bus was opened only to listen.");

        public bool Flush() => true;

        public void Dispose() => link.Dispose();
    }
}
