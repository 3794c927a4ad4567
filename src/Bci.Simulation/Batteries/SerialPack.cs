using System.Runtime.InteropServices;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Simulation.Time;

namespace Bci.Simulation.Batteries;

/// <summary>
/// A pack that answers on a serial line. The simulated packs have framing of their own, so that a mistake in a driver's is not
/// mirrored.
/// </summary>
internal abstract class SerialPack : RackPack
{
    private const int LongestRequestBytes = 64;

    private readonly List<byte> _heard = [];
    private readonly Actor _actor;
    private byte[]? _reply;
    private TimeSpan _replyAt;

    protected SerialPack(BatterySlot slot)
        : base(slot) => _actor = slot.Clock.Add(Step);

    /// <summary>Every command that was addressed to it.</summary>
    public HashSet<int> Commands { get; } = [];

    /// <summary>From the end of a request to the start of its reply.</summary>
    public TimeSpan Delay { get; set; } = TimeSpan.FromMilliseconds(20);

    protected static byte[] BigEndian(double value) => [(byte)(Round(value) >> 8), (byte)Round(value)];

    protected static byte[] WithModbusCrc(byte[] message)
    {
        int crc = 0xFFFF;
        foreach (byte next in message)
        {
            crc ^= next;
            for (int shifts = 0; shifts < 8; shifts++)
            {
                crc = (crc & 1) == 0 ? crc >> 1 : (crc >> 1) ^ 0xA001;
            }
        }

        return [.. message, (byte)crc, (byte)(crc >> 8)];
    }

    protected override void Receive(in CanFrame frame, TimeSpan now)
    {
        for (int i = 0; i < frame.Length && !Switches.IsAsleep; i++)
        {
            _heard.RemoveRange(0, _heard.Count == 2 * LongestRequestBytes ? LongestRequestBytes : 0);
            _heard.Add(frame[i]);
            if (Answer(CollectionsMarshal.AsSpan(_heard)) is { } reply)
            {
                _heard.Clear();
                _reply = reply;
                _replyAt = now + Delay;
                _actor.Wake();
            }
        }
    }

    /// <summary>Null unless the bytes end in a request for this pack.</summary>
    protected abstract byte[]? Answer(ReadOnlySpan<byte> heard);

    protected void Send(byte[] message)
    {
        foreach (byte[] chunk in message.Chunk(8))
        {
            Cable.Send(new CanFrame(0, chunk));
        }
    }

    private TimeSpan Step(TimeSpan now)
    {
        if (_reply is not null && now >= _replyAt)
        {
            Send(_reply);
            _reply = null;
        }

        return _reply is null ? Deadline.Never : _replyAt;
    }
}
