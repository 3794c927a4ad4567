using System.Net.Sockets;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Links.Serial;

/// <summary>
/// Passes a connection's bytes on as frames of up to eight. A frame with fewer ends a message, which then goes out in one
/// piece, since small servers take each packet for a whole request.
/// </summary>
internal sealed unsafe class TcpLink(Socket socket, string name) : ICanLink
{
    private const int MaxMessageBytes = 264;

    private readonly byte[] _message = new byte[MaxMessageBytes];
    private int _length;

    public int Descriptor { get; } = (int)socket.Handle;

    public bool HasBufferedInput => false;

    public bool TryRead(out CanFrame frame)
    {
        ulong bytes = 0;
        nint count = Libc.Read(Descriptor, &bytes, sizeof(ulong));
        frame = CanFrame.Data(0, (int)Math.Max(count, 0), bytes);
        return count == 0 ? throw new IOException($"Lost {name}: the other side closed it.") : Libc.HasMoved(count, name);
    }

    public bool TryWrite(in CanFrame frame)
    {
        LittleEndian.Write(frame.Payload, _message.AsSpan(_length, frame.Length));
        _length += frame.Length;
        if (frame.Length == sizeof(ulong) && _length < MaxMessageBytes)
        {
            return true;
        }

        int length = _length;
        _length = 0;
        fixed (byte* start = _message)
        {
            // Half a request would put the server out of step for good.
            return Libc.Write(Descriptor, start, length) == length ? true : throw Libc.Failure($"Lost {name}");
        }
    }

    public bool Flush() => true;

    public void Dispose() => socket.Dispose();
}
