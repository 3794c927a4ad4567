using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting;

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
    private readonly PlantLink _link;
    private readonly bool _allowsControl;
    private Tuple<StatusReport, ushort[]>? _image;

    /// <exception cref="IOException">The port cannot be had.</exception>
    public ModbusServer(ModbusOptions options, PlantLink link)
    {
        (_listener, _link, _allowsControl) = (new TcpListener(options.Listen), link, options.AllowsControl);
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
                if (_lastHeard.ToArray() is { Length: >= MostClients } clients && _lastHeard.TryRemove(clients.MinBy(other => other.Value).Key, out _))
                {
                    clients.MinBy(other => other.Value).Key.Dispose();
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

    private static byte[] Refusal(byte function, ModbusError error) => [(byte)(function | 0x80), (byte)error];

    private static int Word(byte[] bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at));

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
                byte[] answer = await AnswerAsync(request);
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

    private async Task<byte[]> AnswerAsync(byte[] request)
    {
        try
        {
            return request switch
            {
                [3 or 4, _, _, _, _] => Read(request[0], Word(request, 1), Word(request, 3), await _link.StatusAsync()),
                [6 or 16, ..] when !_allowsControl => Refusal(request[0], ModbusError.IllegalFunction),
                [6, _, _, _, _] or [16, _, _, 0, 1, 2, _, _] => await WriteAsync(Word(request, 1), Word(request, request.Length - 2)) is not ModbusError.None and var error ? Refusal(request[0], error) : request[..5],
                [3 or 4 or 6 or 16, ..] => Refusal(request[0], ModbusError.IllegalValue),
                _ => Refusal(request[0], ModbusError.IllegalFunction),
            };
        }
        catch (TimeoutException)
        {
            return Refusal(request[0], ModbusError.DeviceFailure);
        }
    }

    private byte[] Read(byte function, int first, int count, StatusReport status)
    {
        ushort[] registers = (_image is { } image && ReferenceEquals(image.Item1, status) ? image : _image = Tuple.Create(status, ModbusMap.Of(status))).Item2;
        ModbusError error = first < ModbusMap.First ? ModbusError.IllegalAddress : ModbusErrors.OfRead(function, first, count, ModbusMap.First + registers.Length);
        return error != ModbusError.None ? Refusal(function, error)
            : [function, (byte)(2 * count), .. registers.Skip(first - ModbusMap.First).Take(count).SelectMany(value => (byte[])[(byte)(value >> 8), (byte)value])];
    }

    private async Task<ModbusError> WriteAsync(int register, int value)
    {
        Task<Answer>? giving = register == ModbusMap.CommandRegister && Enum.IsDefined((Command)value) ? _link.CommandAsync(Names.SnakeCase((Command)value))
            : register == ModbusMap.HeaterRegister && Enum.IsDefined((HeaterControl)value) ? _link.SetHeaterAsync(Names.SnakeCase((HeaterControl)value))
            : null;
        return giving is not null ? (await giving).Accepted ? ModbusError.None : ModbusError.DeviceFailure
            : register is ModbusMap.CommandRegister or ModbusMap.HeaterRegister ? ModbusError.IllegalValue
            : ModbusError.IllegalAddress;
    }
}
