using System.Net.Sockets;

namespace Bci.Host;

/// <summary>Keeps a second daemon away from what the first one uses, for as long as the result lives.</summary>
internal static class Exclusion
{
    /// <summary>Null where nothing can be written, which storage then reports.</summary>
    /// <exception cref="IOException">Another daemon has it.</exception>
    public static IDisposable? OfStateDirectory(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
            return File.Open(Path.Combine(path, "lock"), FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException taken) when (taken.HResult == Libc.WouldBlock)
        {
            throw new IOException($"Another bci is running on {path}. Stop it first, or set another state_dir.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>The kernel does this for a GPIO. For a file it is a socket name, since a lock would get in the way of the file's readers.</summary>
    /// <exception cref="IOException">Another daemon has it.</exception>
    public static IDisposable? OfMainHigh(IEnumerable<WiredLine> lines)
    {
        if (lines.First(wired => wired.Line == Line.MainHigh).At is not FileLine file)
        {
            return null;
        }

        // A socket's name is too short for a path.
        ulong name = (SystemCalls.RealPath(file.Path) ?? file.Path).Aggregate(0xCBF2_9CE4_8422_2325, (hash, character) => (hash ^ character) * 0x100_0000_01B3);
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            socket.Bind(new UnixDomainSocketEndPoint($"\0bci-{name:x}"));
            return socket;
        }
        catch (SocketException taken) when (taken.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            socket.Dispose();
            throw new IOException($"Another bci is switching {file.Path}. Stop it first.");
        }
    }
}
