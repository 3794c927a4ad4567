using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Links.Serial;

/// <summary>
/// Passes a serial line's bytes on as frames of up to eight, so that it reconnects, is recorded and is simulated as a bus is.
/// </summary>
internal sealed unsafe class SerialLink(int descriptor, string path) : ICanLink
{
    private readonly byte[] _input = new byte[512];
    private int _start;
    private int _end;

    public int Descriptor => descriptor;

    public bool HasBufferedInput => _start < _end;

    public static void Send(IFrameSink line, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int length = Math.Min(8, bytes.Length);
            line.Send(CanFrame.Data(0, length, LittleEndian.Read(bytes[..length])));
            bytes = bytes[length..];
        }
    }

    public bool TryRead(out CanFrame frame)
    {
        bool hasInput = HasBufferedInput || TryFill();
        int length = Math.Min(8, _end - _start);
        frame = CanFrame.Data(0, length, LittleEndian.Read(_input.AsSpan(_start, length)));
        _start += length;
        return hasInput;
    }

    /// <summary>
    /// Of bytes that only partly fit, the rest is dropped. The message's checksum then fails, as after any fault on the line.
    /// </summary>
    public bool TryWrite(in CanFrame frame)
    {
        ulong bytes = frame.Payload;
        return Moved(Libc.Write(descriptor, &bytes, frame.Length));
    }

    public bool Flush() => true;

    public void Dispose() => SerialPort.Close(descriptor);

    private bool TryFill()
    {
        fixed (byte* input = _input)
        {
            nint count = Libc.Read(descriptor, input, _input.Length);
            _start = 0;
            _end = (int)Math.Max(count, 0);
            return count == 0 ? throw new IOException($"Lost {path}: it has been unplugged.") : Moved(count);
        }
    }

    private bool Moved(nint count) => Libc.HasMoved(count, path);
}
