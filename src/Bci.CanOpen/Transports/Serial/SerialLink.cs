namespace Bci.CanOpen;

/// <summary>A serial line that carries another protocol than CAN.</summary>
internal sealed record SerialAddress(string Path, int Baud) : BusAddress
{
    /// <exception cref="FormatException">The text names no serial port.</exception>
    public static SerialAddress Parse(string text, int usualBaud) => text.Trim().Split(':', 2) is [var scheme, var rest] && scheme.Equals("serial", StringComparison.OrdinalIgnoreCase)
        ? rest.Split("?baud=") switch
        {
            [{ Length: > 0 } path] when !path.Contains('?', StringComparison.Ordinal) => new(path, usualBaud),
            [{ Length: > 0 } path, var speed] when int.TryParse(speed, out int baud) && SerialPort.Speeds.ContainsKey(baud) => new(path, baud),
            _ => throw new FormatException($"'{text}' must be a path, and may end in ?baud= with one of {string.Join(", ", SerialPort.Speeds.Keys)}."),
        }
        : throw new FormatException($"'{text}' is not a serial port. Write serial:/dev/ttyUSB0.");

    public override ICanLink Open(BusCounters counters) => new SerialLink(SerialPort.Open(Path, Baud), Path);

    public override string ToString() => $"serial:{Path}?baud={Baud}";
}

/// <summary>Passes a serial line's bytes on as frames of up to eight, so that it reconnects, is recorded and is simulated as a bus is.</summary>
internal sealed unsafe class SerialLink(int descriptor, string path) : ICanLink
{
    public int Descriptor => descriptor;

    public bool HasBufferedInput => false;

    public static void Send(IFrameSink line, ReadOnlySpan<byte> bytes)
    {
        for (; !bytes.IsEmpty; bytes = bytes[Math.Min(8, bytes.Length)..])
        {
            line.Send(CanFrame.Data(0, Math.Min(8, bytes.Length), LittleEndian.Read(bytes[..Math.Min(8, bytes.Length)])));
        }
    }

    public bool TryRead(out CanFrame frame)
    {
        ulong bytes = 0;
        nint count = Libc.Read(descriptor, &bytes, sizeof(ulong));
        frame = CanFrame.Data(0, (int)Math.Max(count, 0), bytes);
        return count == 0 ? throw new IOException($"Lost {path}: it has been unplugged.") : Moved(count);
    }

    /// <summary>Of bytes that only partly fit, the rest is dropped. The message's checksum then fails, as after any fault on the line.</summary>
    public bool TryWrite(in CanFrame frame)
    {
        ulong bytes = frame.Payload;
        return Moved(Libc.Write(descriptor, &bytes, frame.Length));
    }

    public bool Flush() => true;

    public void Dispose() => Libc.Close(descriptor);

    private bool Moved(nint count) => count >= 0 || (Libc.ShouldRetryLater ? false : throw Libc.Failure($"Lost {path}"));
}
