using System.Runtime.InteropServices;

namespace Bci.Host;

internal static partial class SystemCalls
{
    private const int WriteAccess = 2;

    public static bool IsWritable(string path) => Access(path, WriteAccess) == 0;

    /// <summary>The path without symbolic links, of which /sys is full. Null if it does not exist.</summary>
    public static string? RealPath(string path) => RealPath(path, buffer: 0);

    /// <summary>On Linux, niceness belongs to a thread. It needs root, or LimitNICE= as in the unit.</summary>
    public static void TryPrioritiseThisThread() => SetPriority(which: 0, who: 0, niceness: -15);

    [LibraryImport("libc", EntryPoint = "setpriority")]
    private static partial void SetPriority(int which, uint who, int niceness);

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial string? RealPath(string path, nint buffer);
}
