using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using Bci.Host.Platform;
using Bci.SystemTests.Support;

namespace Bci.Benchmarks;

/// <summary>
/// The least that polling can cost while no alarm frame waits: one thread that blocks in a read, looks at no frame, and
/// sends eight ready-made requests in one write whenever they are due.
/// </summary>
internal static class BarePoller
{
    private const int RequestsInBurst = 8;

    /// <summary>The share of a core that it takes.</summary>
    public static async Task<double> MeasureAsync(string bus, double requestsPerSecond, TimeSpan span)
    {
        using Child bare = ThisProgram.Start("poll", $"{new Uri(bus).Port}", $"{requestsPerSecond}");
        using var process = Process.GetProcessById(bare.Id);

        // Until its loop is compiled in full.
        await Task.Delay(TimeSpan.FromSeconds(5));
        TimeSpan before = process.TotalProcessorTime;
        await Task.Delay(span);
        process.Refresh();
        return (process.TotalProcessorTime - before) / span;
    }

    public static void Poll(int port, double requestsPerSecond)
    {
        SystemCalls.TryPrioritiseThisThread();
        byte[][] bursts = [.. Enumerable.Range(11, 96).Chunk(RequestsInBurst).Select(RequestsTo)];
        using Socket socket = Tap.Connect(port);
        byte[] buffer = new byte[4096];
        var clock = Stopwatch.StartNew();

        // The batteries' heartbeats wake it often enough, so it needs no timer.
        for (long sent = 0; socket.Receive(buffer) > 0;)
        {
            if (sent * RequestsInBurst < clock.Elapsed.TotalSeconds * requestsPerSecond)
            {
                socket.Send(bursts[sent++ % bursts.Length]);
            }
        }
    }

    private static byte[] RequestsTo(int[] nodeIds) =>
        Encoding.ASCII.GetBytes(string.Concat(nodeIds.Select(nodeId => $"< send {0x600 + nodeId:X} 8 40 60 60 0 0 0 0 0 >")));
}
