namespace Bci.Host;

/// <summary>The routes for whoever has only a CAN adapter: the controller's where one answers, and else those that work on lone batteries.</summary>
internal sealed class BusLink : IAsyncDisposable
{
    // A part of a recording takes about a second, and the status gets its turn between two.
    private const int PartBytes = 32 << 10;
    private const int MostParts = 1024;

    private readonly CanBus _bus;
    private readonly Tunnel _tunnel;
    private readonly RemoteNode _controller;
    private readonly LoneBus _lone;

    private BusLink(CanBus bus, BusAddress address, int nodeId, BatteryProfile profile, CancellationToken stop)
    {
        (_bus, _tunnel, _controller) = (bus, new Tunnel(bus, nodeId, stop), new RemoteNode(bus, nodeId));
        _lone = new LoneBus(bus, profile, () => $"No controller answers as node {nodeId} on {address}. {bus.Problem ?? "Check the cable, the bit rate and --node."}");
    }

    /// <exception cref="IOException">The bus cannot be opened.</exception>
    public static async Task<BusLink> OpenAsync(BusAddress address, int nodeId, BatteryProfile profile, CancellationToken stop) =>
        new(await CanBus.OpenAsync($"{address}", stop), address, nodeId, profile, stop);

    public async Task<Reply> AnswerAsync(Request request) =>
        await TryOffAsync(request) ? Reply.Json(Answer.Done(), ReportJson.Default.Answer)
        : !await _tunnel.IsControllerThereAsync() ? await _lone.Router.AnswerAsync(request)
        : request.Method == "GET" && request.Target.StartsWith("recordings/", StringComparison.Ordinal) && request.Target == request.Path ? await FetchInPartsAsync(request.Path)
        : await _tunnel.ExchangeAsync(request);

    public async ValueTask DisposeAsync()
    {
        _lone.Dispose();
        _controller.Dispose();
        _tunnel.Dispose();
        await _bus.DisposeAsync();
    }

    /// <summary>OFF waits for no other transfer: it is written as a PLC would write it. If that fails, the usual way says why.</summary>
    private async Task<bool> TryOffAsync(Request request)
    {
        try
        {
            bool isOff = request is { Method: "POST", Path: "commands" } && Names.Parse<Command>(request.Read(ReportJson.Default.CommandRequest, "").Command) == Command.Off
                && await _controller.ReadAsync<uint>(new(0x1018, 2)) == ControllerEds.ProductCode;
            await (isOff ? _controller.WriteAsync(new(0x3100), (byte)Command.Off) : Task.CompletedTask);
            return isOff;
        }
        catch (Exception failure) when (failure is SdoException or HttpFailure)
        {
            return false;
        }
    }

    private async Task<Reply> FetchInPartsAsync(string path)
    {
        using var whole = new MemoryStream();
        for (int parts = 0; parts < MostParts; parts++)
        {
            Reply part = await _tunnel.ExchangeAsync(Request.Get($"{path}?offset={whole.Length}&length={PartBytes}"));
            whole.Write(part.Body);
            if (!part.IsDone || part.Body.Length != PartBytes)
            {
                return part.IsDone ? part with { Body = whole.ToArray() } : part;
            }
        }

        return HttpFailure.Unavailable("The recording is too large to fetch over CAN.").ToReply();
    }
}
