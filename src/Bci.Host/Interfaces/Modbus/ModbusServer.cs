using System.Collections.Concurrent;
using System.Net.Sockets;
using Bci.CanOpen.Links;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Serilog;
using static Bci.Host.Interfaces.Modbus.ModbusResponder;

namespace Bci.Host.Interfaces.Modbus;

/// <summary>Modbus TCP, for any unit id. Each client has a task of its own, and one that stalls is dropped.</summary>
internal sealed class ModbusServer(ModbusOptions options, NetworkLink link, Func<int, Task> feedWatchdog, ILogger log)
{
    public const int MaxClients = 32;

    private const int HeaderBytes = 7;
    private const int MaxPduBytes = 253;
    private static readonly TimeSpan MaxExchange = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<Socket, TimeSpan> _lastHeard = new();
    private readonly ModbusResponder _responder = new(link, options.AllowsControl)
    {
        FeedWatchdog = options.Watchdog is null ? null : feedWatchdog,
    };

    /// <exception cref="IOException">The address cannot be had.</exception>
    public async Task RunAsync(Action works, CancellationToken stop)
    {
        using Socket listener = Listening.Bind(options.Listen, "modbus.listen");
        log.Information("Serving Modbus TCP on {EndPoint:l}", $"{listener.LocalEndPoint}");
        works();
        while (!stop.IsCancellationRequested)
        {
            try
            {
                Socket client = await listener.AcceptAsync(stop);

                // A PLC that was switched off leaves its connection behind, and must get in again.
                DropIdlestIfFull();
                _lastHeard[client] = MonotonicClock.Now;
                _ = Task.Run(() => ServeAsync(client, stop), CancellationToken.None);
            }
            catch (SocketException)
            {
                await Task.Delay(100, stop);
            }
        }
    }

    private async Task ServeAsync(Socket client, CancellationToken stop)
    {
        try
        {
            client.NoDelay = true;
            await using var stream = new NetworkStream(client);
            byte[] header = new byte[HeaderBytes];

            // After a header that is not Modbus, there is no telling where the next one begins.
            while (await stream.ReadAtLeastAsync(header, HeaderBytes, throwOnEndOfStream: false, stop) == HeaderBytes
                && Word(header, 2) == 0
                && Word(header, 4) - 1 is >= 1 and <= MaxPduBytes and var length)
            {
                using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
                timeout.CancelAfter(MaxExchange);
                byte[] request = new byte[length];
                await stream.ReadExactlyAsync(request, timeout.Token);
                _lastHeard[client] = MonotonicClock.Now;
                byte[] answer = await _responder.AnswerAsync(request);
                await stream.WriteAsync(
                    (byte[])[.. header[..4], 0, (byte)(answer.Length + 1), header[6], .. answer],
                    timeout.Token);
            }
        }
        catch (Exception failure)
            when (failure is IOException or SocketException or OperationCanceledException or ObjectDisposedException)
        {
            // The client's business.
        }
        finally
        {
            _lastHeard.TryRemove(client, out _);
            client.Dispose();
        }
    }

    private void DropIdlestIfFull()
    {
        KeyValuePair<Socket, TimeSpan>[] clients = _lastHeard.ToArray();
        if (clients.Length < MaxClients)
        {
            return;
        }

        Socket idlest = clients.MinBy(client => client.Value).Key;
        if (_lastHeard.TryRemove(idlest, out _))
        {
            idlest.Dispose();
        }
    }
}
