using System.Net.Sockets;
using Bci.Host.Control.Wiring;
using Bci.Host.Platform;
using Bci.SystemTests.Support;

namespace Bci.Benchmarks;

/// <summary>
/// A process that does nothing but answer: an EMCY by writing a file, and anything else with a fixed SDO response.
/// </summary>
internal static class BareTransport
{
    public static Child Start(Tap tap, string file) => ThisProgram.Start("bare", $"{tap.Port}", file);

    public static void Serve(int port, string file)
    {
        SystemCalls.TryPrioritiseThisThread();
        using Socket socket = Tap.Connect(port);
        using var line = new FileLineDriver(file);
        for (byte[] buffer = new byte[256]; socket.Receive(buffer) > 0;)
        {
            _ = buffer.AsSpan().StartsWith("< frame 08"u8)
                ? line.TryWrite(false)
                : socket.Send("< send 581 8 43 60 60 00 08 cf 00 00 >"u8) > 0;
        }
    }
}
