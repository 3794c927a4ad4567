using System.Runtime.InteropServices;

namespace Bci.CanOpen.Links;

/// <summary>The Linux system calls that .NET does not offer without blocking, allocating or losing errno.</summary>
internal static unsafe partial class Libc
{
    public const int ReadOnly = 0x0;
    public const int WriteOnly = 0x1;
    public const int ReadWrite = 0x2;
    public const int NoControllingTerminal = 0x100;
    public const int NonBlocking = 0x800;
    public const int CloseOnExec = 0x80000;

    public const int Interrupted = 4;
    public const int WouldBlock = 11;
    public const int Busy = 16;
    public const int NoBufferSpace = 105;

    public const short Readable = 0x1;

    public static int Errno => Marshal.GetLastPInvokeError();

    public static bool ShouldRetryLater => Errno is WouldBlock or Interrupted or NoBufferSpace;

    public static IOException Failure(string what) => new($"{what}: {Marshal.GetPInvokeErrorMessage(Errno)}.");

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "close")]
    public static partial void Close(int descriptor);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(int descriptor, void* buffer, nint length);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(int descriptor, void* buffer, nint length);

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Ioctl(int descriptor, nuint request, void* argument);

    [LibraryImport("libc", EntryPoint = "socket", SetLastError = true)]
    public static partial int Socket(int family, int type, int protocol);

    [LibraryImport("libc", EntryPoint = "bind", SetLastError = true)]
    public static partial int Bind(int descriptor, void* address, int length);

    [LibraryImport("libc", EntryPoint = "setsockopt", SetLastError = true)]
    public static partial int SetSocketOption(int descriptor, int level, int option, in int value, int length);

    [LibraryImport("libc", EntryPoint = "recvmsg", SetLastError = true)]
    public static partial nint ReceiveMessage(int descriptor, MessageHeader* message, int flags);

    [LibraryImport("libc", EntryPoint = "eventfd", SetLastError = true)]
    public static partial int EventDescriptor(uint count, int flags);

    [LibraryImport("libc", EntryPoint = "ppoll", SetLastError = true)]
    public static partial int Poll(PollRequest* requests, nuint count, in TimeSpec timeout, nint signalMask);

    [LibraryImport("libc", EntryPoint = "clock_gettime")]
    [SuppressGCTransition]
    public static partial void GetTime(int clock, out TimeSpec time);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    public static partial int LockFile(int descriptor, int operation);

    public static bool AwaitInput(int descriptor, TimeSpan timeout)
    {
        var request = new PollRequest(descriptor, Readable, 0);
        return Poll(&request, 1, TimeSpec.Of(timeout), 0) > 0;
    }

    /// <summary>False when a read or a write is to be tried again later.</summary>
    /// <exception cref="IOException">The connection is gone.</exception>
    public static bool HasMoved(nint count, string name)
    {
        if (count < 0 && !ShouldRetryLater)
        {
            throw Failure($"Lost {name}");
        }

        return count >= 0;
    }

    public record struct PollRequest(int Descriptor, short Wanted, short Happened);

    public readonly record struct TimeSpec(nint Seconds, nint Nanoseconds)
    {
        public static TimeSpec Of(TimeSpan time)
        {
            (long seconds, long restTicks) = Math.DivRem(time.Ticks, TimeSpan.TicksPerSecond);
            return new TimeSpec((nint)seconds, (nint)(restTicks * TimeSpan.NanosecondsPerTick));
        }
    }

    public readonly record struct IoVector(nint Start, nint Length);

    public record struct MessageHeader(
        nint Name,
        int NameLength,
        nint Vectors,
        nint VectorCount,
        nint Control,
        nint ControlLength,
        int Flags);
}
