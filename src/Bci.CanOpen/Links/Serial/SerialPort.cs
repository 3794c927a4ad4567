using System.Runtime.InteropServices;

namespace Bci.CanOpen.Links.Serial;

/// <summary>
/// Sets a port up through the kernel's own calls. The C library's codes for speeds changed in glibc 2.42, and the kernel's
/// cannot.
/// </summary>
internal static unsafe class SerialPort
{
    /// <summary>The speeds in baud, with the kernel's codes for them.</summary>
    public static readonly SortedDictionary<int, uint> Speeds = new()
    {
        [2400] = 11,
        [4800] = 12,
        [9600] = 13,
        [19_200] = 14,
        [38_400] = 15,
        [57_600] = 0x1001,
        [115_200] = 0x1002,
    };

    // TCGETS2, TCSETS2, TCFLSH, TIOCEXCL, TIOCNXCL and TIOCGDEV.
    private const uint GetSettings = 0x802C_542A;
    private const uint SetSettings = 0x402C_542B;
    private const uint DiscardInput = 0x540B;
    private const uint KeepOthersOut = 0x540C;
    private const uint LetOthersIn = 0x540D;
    private const uint GetDevice = 0x8004_5432;

    private const uint EightBits = 0x30;
    private const uint FramingMask = EightBits | 0x40 | 0x100;
    private const uint Receive = 0x80;
    private const uint HangUpOnClose = 0x400;
    private const uint IgnoreModemLines = 0x800;

    /// <summary>What a UART's framing survives.</summary>
    private const double SpeedTolerance = 0.03;

    /// <summary>Raw, 8N1 and not blocking. Two programs on one port would take each other's bytes, so it is locked.</summary>
    /// <exception cref="IOException">It cannot be had.</exception>
    public static int Open(string path, int baud, int access = Libc.ReadWrite)
    {
        int descriptor = OpenLocked(path, access);
        try
        {
            SetUp(descriptor, path, baud);
            if (CanReopenAfterKill(descriptor))
            {
                Libc.Ioctl(descriptor, KeepOthersOut, null);
            }

            return descriptor;
        }
        catch (IOException)
        {
            Libc.Close(descriptor);
            throw;
        }
    }

    public static void Close(int descriptor)
    {
        Libc.Ioctl(descriptor, LetOthersIn, null);
        Libc.Close(descriptor);
    }

    private static int OpenLocked(string path, int access)
    {
        const int ExclusiveOrFail = 2 | 4;
        int descriptor = Libc.Open(path, access | Libc.NoControllingTerminal | Libc.NonBlocking | Libc.CloseOnExec);
        if (descriptor < 0)
        {
            throw Libc.Errno == Libc.Busy ? InUse() : Libc.Failure($"Cannot open {path}");
        }

        if (Libc.LockFile(descriptor, ExclusiveOrFail) < 0)
        {
            Libc.Close(descriptor);
            throw InUse();
        }

        return descriptor;

        IOException InUse() => new($"Another program is using {path}. Stop that first.");
    }

    /// <summary>A pseudo-terminal stays barred after its user was killed, to all but root.</summary>
    private static bool CanReopenAfterKill(int descriptor)
    {
        uint device = 0;
        Libc.Ioctl(descriptor, GetDevice, &device);
        bool isPseudoTerminal = ((device >> 8) & 0xFFF) is >= 136 and <= 143;
        return !isPseudoTerminal || Environment.IsPrivilegedProcess;
    }

    private static void SetUp(int descriptor, string path, int baud)
    {
        Settings actual = default;
        Call(GetSettings, &actual);
        var wanted = new Settings
        {
            Control = Speeds[baud] | EightBits | Receive | IgnoreModemLines | (actual.Control & HangUpOnClose),
            MinBytesPerRead = 1,
        };
        Call(SetSettings, &wanted);

        // A driver that cannot do a setting keeps another, and reports success.
        Call(GetSettings, &actual);
        if (Math.Abs((double)actual.Baud - baud) > SpeedTolerance * baud || (actual.Control & FramingMask) != EightBits)
        {
            throw new IOException($"{path} cannot be set to {baud} baud, 8N1. It runs at {actual.Baud}. Use another adapter.");
        }

        // What came before we were listening is of unknown age.
        Call(DiscardInput, null);

        void Call(uint request, void* argument)
        {
            if (Libc.Ioctl(descriptor, request, argument) < 0)
            {
                throw Libc.Failure($"Cannot use {path} as a serial port");
            }
        }
    }

    /// <summary>The fields of struct termios2 that are not zero on a raw port.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 44)]
    private struct Settings
    {
        [FieldOffset(8)] public uint Control;

        [FieldOffset(23)] public byte MinBytesPerRead;

        [FieldOffset(40)] public uint Baud;
    }
}
