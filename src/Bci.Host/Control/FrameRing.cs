using Bci.CanOpen;
using Bci.Gateway.Wires;

namespace Bci.Host.Control;

/// <summary>
/// The latest frames of the buses, and the controller's notes.
/// The control thread writes and never waits; a reader that is overtaken skips what it lost.
/// </summary>
internal sealed class FrameRing : IFlightLog
{
    /// <summary>A minute of two full buses at 250 kbit/s.</summary>
    public const int Capacity = 1 << 18;

    private const byte NotePort = byte.MaxValue;

    private static readonly TimeSpan FoldTime = TimeSpan.FromMilliseconds(100);

    private readonly (TimeSpan Since, uint Classes)[] _errors = new (TimeSpan, uint)[PortList.Count];
    private readonly Slot[] _slots = new Slot[Capacity];
    private long _count;

    public void Add(Port port, in CanFrame frame, TimeSpan now)
    {
        if (!frame.IsError || !IsRepeatedError(port, frame, now))
        {
            Add((byte)port, frame, now);
        }
    }

    public void Note(in CanFrame note, TimeSpan now) => Add(NotePort, note, now);

    public IEnumerable<TimedFrame> Since(TimeSpan start)
    {
        long end = Interlocked.Read(ref _count);
        for (long next = Math.Max(0, end - Capacity); next < end; next++)
        {
            Slot slot = _slots[next % Capacity];
            Interlocked.MemoryBarrier();
            if (Interlocked.Read(ref _count) - next < Capacity && slot.At >= start)
            {
                Port? port = slot.Port == NotePort ? null : (Port)slot.Port;
                yield return new(slot.At, port, new CanFrame(slot.RawId, slot.Length, slot.Payload));
            }
        }
    }

    private void Add(byte port, in CanFrame frame, TimeSpan now)
    {
        _slots[_count % Capacity] = new Slot(now, frame.Payload, frame.RawId, (byte)frame.Length, port);
        Interlocked.Increment(ref _count);
    }

    /// <summary>A broken bus reports thousands of errors a second. One of each class in a while tells as much.</summary>
    private bool IsRepeatedError(Port port, in CanFrame error, TimeSpan now)
    {
        ref (TimeSpan Since, uint Classes) seen = ref _errors[(int)port];
        if (now - seen.Since >= FoldTime)
        {
            seen = (now, 0);
        }
        else if ((error.Id & ~seen.Classes) == 0)
        {
            return true;
        }

        seen.Classes |= error.Id;
        return false;
    }

    private readonly record struct Slot(TimeSpan At, ulong Payload, uint RawId, byte Length, byte Port);
}
