using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting;
using static Bci.Host.ModbusResponder;

namespace Bci.Host;

internal sealed record ModbusOptions(IPEndPoint Listen, bool AllowsControl);

/// <summary>Modbus TCP, for any unit id. Each client has a task of its own, and one that stalls is dropped.</summary>
internal sealed class ModbusServer : BackgroundService
{
    public const int MostClients = 32;

    private const int HeaderBytes = 7;
    private const int MostPduBytes = 253;
    private static readonly TimeSpan LongestExchange = TimeSpan.FromSeconds(10);

    private readonly TcpListener _listener;
    private readonly ConcurrentDictionary<Socket, TimeSpan> _lastHeard = new();
    private readonly ModbusResponder _responder;

    /// <exception cref="IOException">The port cannot be had.</exception>
    public ModbusServer(ModbusOptions options, PlantLink link)
    {
        (_listener, _responder) = (new TcpListener(options.Listen), new ModbusResponder(link, options.AllowsControl));
        try
        {
            _listener.Start();
        }
        catch (SocketException failure)
        {
            throw new IOException($"Cannot listen for Modbus on {options.Listen}: {failure.Message}. Check modbus.listen. A port below 1024 needs CAP_NET_BIND_SERVICE.");
        }
    }

    public IPEndPoint EndPoint => (IPEndPoint)_listener.LocalEndpoint;

    public override void Dispose()
    {
        base.Dispose();
        _listener.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                Socket client = await _listener.AcceptSocketAsync(stoppingToken);

                // A PLC that was switched off leaves its connection behind, and must get in again.
                if (_lastHeard.ToArray() is { Length: >= MostClients } clients && clients.MinBy(other => other.Value).Key is var idlest && _lastHeard.TryRemove(idlest, out _))
                {
                    idlest.Dispose();
                }

                _lastHeard[client] = MonotonicClock.Now;
                _ = Task.Run(() => ServeAsync(client, stoppingToken), CancellationToken.None);
            }
            catch (SocketException)
            {
                await Task.Delay(100, stoppingToken);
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
            while (await stream.ReadAtLeastAsync(header, HeaderBytes, throwOnEndOfStream: false, stop) == HeaderBytes && Word(header, 2) == 0 && Word(header, 4) - 1 is >= 1 and <= MostPduBytes and var length)
            {
                using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
                patience.CancelAfter(LongestExchange);
                byte[] request = new byte[length];
                await stream.ReadExactlyAsync(request, patience.Token);
                _lastHeard[client] = MonotonicClock.Now;
                byte[] answer = await _responder.AnswerAsync(request);
                await stream.WriteAsync((byte[])[.. header[..4], 0, (byte)(answer.Length + 1), header[6], .. answer], patience.Token);
            }
        }
        catch (Exception failure) when (failure is IOException or SocketException or OperationCanceledException or ObjectDisposedException)
        {
            // The client's business.
        }
        finally
        {
            _lastHeard.TryRemove(client, out _);
            client.Dispose();
        }
    }
}
