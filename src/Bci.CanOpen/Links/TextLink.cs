using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Links;

/// <summary>A link that carries frames as ASCII messages over a byte stream, however the stream splits or joins them.</summary>
internal abstract unsafe class TextLink(int descriptor, string name, BusCounters counters) : ICanLink
{
    private const int MaxMessagesPerRead = 1024;
    private const int MaxFramesPerWrite = TransmitQueue.BurstFrames;
    private const int WritesThatProve = 16;

    private readonly MessageSplitter _input = new();
    private readonly byte[] _output = new byte[MaxFramesPerWrite * MessageSplitter.MaxMessageBytes];
    private Range _unwritten = 0..0;
    private long _writesSinceBusOff;
    private bool _wasDrained;

    public int Descriptor => descriptor;

    public bool HasBufferedInput => _input.HasMessage(Terminators);

    public virtual bool RefusesFrames => false;

    /// <summary>No text protocol confirms a frame on the bus, but no adapter's queue holds this many.</summary>
    public bool HasSentSinceBusOff => _writesSinceBusOff >= WritesThatProve;

    protected abstract ReadOnlySpan<byte> Terminators { get; }

    /// <summary>Whether several frames may go in one write.</summary>
    protected virtual bool TakesBursts => false;

    protected virtual string WhyClosed => "the other side closed it.";

    public virtual void Tend(TimeSpan now)
    {
    }

    public void NoteBusOff() => _writesSinceBusOff = 0;

    public bool TryRead(out CanFrame frame)
    {
        // Bounded, so that a peer that sends nothing but noise cannot hold the thread.
        for (int i = 0; i < MaxMessagesPerRead; i++)
        {
            if (_input.TryTake(Terminators, out ReadOnlySpan<byte> message, out byte terminator))
            {
                Parsed parsed = Parse(message, terminator, out frame);
                counters.Malformed += parsed == Parsed.Malformed ? 1 : 0;
                if (parsed == Parsed.Frame)
                {
                    return true;
                }
            }
            else if (!Fill())
            {
                break;
            }
        }

        frame = default;
        return false;
    }

    public bool TryWrite(in CanFrame frame) => Write(new ReadOnlySpan<CanFrame>(in frame)) == 1;

    public int Write(ReadOnlySpan<CanFrame> frames)
    {
        if (!Flush())
        {
            return 0;
        }

        int count = Math.Min(frames.Length, TakesBursts ? MaxFramesPerWrite : 1);
        int length = 0;
        foreach (ref readonly CanFrame frame in frames[..count])
        {
            length += Format(frame, _output.AsSpan(length));
        }

        _unwritten = 0..length;
        int taken = Flush() || _unwritten.Start.Value > 0 || Withdraw() ? count : 0;
        _writesSinceBusOff += taken;
        return taken;
    }

    public bool Flush()
    {
        Span<byte> rest = _output.AsSpan(_unwritten);
        if (rest.IsEmpty)
        {
            return true;
        }

        fixed (byte* start = rest)
        {
            nint written = Libc.Write(descriptor, start, rest.Length);
            if (written < 0 && !Libc.ShouldRetryLater)
            {
                throw Libc.Failure($"Lost {name}");
            }

            _unwritten = (_unwritten.Start.Value + (int)Math.Max(written, 0)).._unwritten.End;
            return written == rest.Length;
        }
    }

    public abstract void Dispose();

    protected abstract Parsed Parse(ReadOnlySpan<byte> message, byte terminator, out CanFrame frame);

    /// <summary>Returns the length, which is zero for a frame that the protocol cannot carry.</summary>
    protected abstract int Format(in CanFrame frame, Span<byte> text);

    /// <summary>A message of which nothing went out stays the caller's, who may drop it when it gets old.</summary>
    private bool Withdraw()
    {
        _unwritten = 0..0;
        return false;
    }

    private bool Fill()
    {
        // A read that left room has taken all that there was. The descriptor signals what has come since.
        if (_wasDrained)
        {
            _wasDrained = false;
            return false;
        }

        Span<byte> space = _input.FreeSpace().Span;
        fixed (byte* start = space)
        {
            nint count = Libc.Read(descriptor, start, space.Length);
            if (count == 0 || (count < 0 && !Libc.ShouldRetryLater))
            {
                throw count == 0 ? new IOException($"Lost {name}: {WhyClosed}") : Libc.Failure($"Lost {name}");
            }

            _input.Advance((int)Math.Max(count, 0));
            _wasDrained = count > 0 && count < space.Length;
            return count > 0;
        }
    }
}
