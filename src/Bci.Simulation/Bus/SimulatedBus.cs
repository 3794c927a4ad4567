using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Simulation.Time;

namespace Bci.Simulation.Bus;

/// <summary>What becomes of a frame on a faulty bus.</summary>
internal readonly record struct FrameFate(bool IsLost = false, bool IsRepeated = false, TimeSpan Delay = default);

/// <summary>A CAN bus. Of the frames that are waiting, the lowest identifier wins, and then takes its exact time.</summary>
internal sealed class SimulatedBus
{
    private const int KnownFrames = 2048;

    private readonly List<Tap> _taps = [];
    private readonly VirtualClock _clock;
    private readonly Actor _actor;
    private (Tap Sender, Tap.Outgoing Outgoing)? _onWire;
    private (CanFrame Frame, int Bits)[]? _knownBits;
    private TimeSpan _freeAt;

    public SimulatedBus(VirtualClock clock, int bitsPerSecond = 250_000)
    {
        _clock = clock;
        BitsPerSecond = bitsPerSecond;
        _actor = clock.Add(Step);
    }

    public int BitsPerSecond { get; }

    /// <summary>A serial line, whose frames are just bytes of ten bits.</summary>
    public bool IsSerial { get; init; }

    public long BitsCarried { get; private set; }

    /// <summary>Decides each frame's fate as it is sent.</summary>
    public Func<CanFrame, FrameFate>? Interference { get; set; }

    /// <summary>Sees each frame that gets through.</summary>
    public Action<CanFrame, TimeSpan>? Observer { get; set; }

    public Tap Attach(Tap.Receiver receive)
    {
        _taps.Add(new Tap(this, receive));
        return _taps[^1];
    }

    private TimeSpan Step(TimeSpan now)
    {
        if (_onWire is var (sender, outgoing))
        {
            if (now < _freeAt)
            {
                return _freeAt;
            }

            _onWire = null;
            Deliver(sender, outgoing, now);
        }

        Tap? winner = null;
        TimeSpan nextReady = Deadline.Never;
        foreach (Tap tap in CollectionsMarshal.AsSpan(_taps))
        {
            if (tap.Queue.TryPeek(out Tap.Outgoing head))
            {
                nextReady = Deadline.Earliest(nextReady, head.ReadyAt);
                if (head.ReadyAt <= now && (winner is null || Priority(head.Frame) < Priority(winner.Queue.Peek().Frame)))
                {
                    winner = tap;
                }
            }
        }

        if (winner is null)
        {
            return nextReady;
        }

        _onWire = (winner, winner.Queue.Dequeue());
        int bits = IsSerial ? 10 * _onWire.Value.Outgoing.Frame.Length : BitsOf(_onWire.Value.Outgoing.Frame);
        BitsCarried += bits;
        return _freeAt = now + new TimeSpan(bits * TimeSpan.TicksPerSecond / BitsPerSecond);
    }

    /// <summary>Most frames have been sent before, and counting their stuffed bits is slow.</summary>
    private int BitsOf(in CanFrame frame)
    {
        const ulong GoldenRatio = 0x9E37_79B9_7F4A_7C15;
        _knownBits ??= new (CanFrame, int)[KnownFrames];
        ulong hash = ((frame.Payload * GoldenRatio) + frame.RawId) * GoldenRatio;
        ref (CanFrame Frame, int Bits) known = ref _knownBits[(hash >> 32) % KnownFrames];
        if (known.Bits == 0 || known.Frame != frame)
        {
            known = (frame, FrameTiming.BitsOf(frame));
        }

        return known.Bits;
    }

    private static ulong Priority(in CanFrame frame)
    {
        ulong identifier = frame.IsExtended ? ((ulong)frame.Id << 1) | 1 : (ulong)frame.Id << 19;
        return (identifier << 1) | (frame.IsRemote ? 1u : 0);
    }

    private void Deliver(Tap sender, in Tap.Outgoing outgoing, TimeSpan now)
    {
        if (outgoing.IsLost)
        {
            return;
        }

        Observer?.Invoke(outgoing.Frame, now);
        for (int i = 0; i < _taps.Count; i++)
        {
            Tap tap = _taps[i];
            if (tap != sender && tap.Accepts(outgoing.Frame))
            {
                tap.Receive(outgoing.Frame, now);
            }
        }
    }

    /// <summary>One node's connection. Its frames go out in the order they were sent.</summary>
    internal sealed class Tap(SimulatedBus bus, Tap.Receiver receive) : IFrameSink
    {
        private const int MaxQueued = 512;

        internal delegate void Receiver(in CanFrame frame, TimeSpan now);

        public Queue<Outgoing> Queue { get; } = new();

        public Receiver Receive => receive;

        /// <summary>Its acceptance filter passes this node's SDO requests, and what is for all. Null is none.</summary>
        public int? FilteredNodeId { get; set; }

        public bool IsPluggedIn
        {
            get;
            set
            {
                field = value;
                if (!value)
                {
                    Queue.Clear();
                }
            }
        } = true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Accepts(in CanFrame frame) =>
            IsPluggedIn
            && (FilteredNodeId is not { } nodeId
                || frame.RawId == CobId.SdoRequest + nodeId
                || frame.RawId is CobId.Nmt or CobId.Sync or CobId.LssRequest);

        public void Send(in CanFrame frame)
        {
            FrameFate outcome = bus.Interference?.Invoke(frame) ?? default;
            for (int copies = outcome.IsRepeated ? 2 : 1; copies > 0 && IsPluggedIn && Queue.Count < MaxQueued; copies--)
            {
                Queue.Enqueue(new Outgoing(frame, bus._clock.Now + outcome.Delay, outcome.IsLost));
                bus._actor.Wake();
            }
        }

        internal readonly record struct Outgoing(CanFrame Frame, TimeSpan ReadyAt, bool IsLost);
    }
}
