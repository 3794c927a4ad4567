using Bci.Core.Events;
using Bci.Gateway.Wires;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Modbus;
using Bci.Host.Interfaces.Mqtt;
using Bci.Host.Interfaces.Routes;
using Bci.Host.Interfaces.Web;
using Bci.Host.Storage;
using Serilog;

namespace Bci.Host.Daemon;

/// <summary>Starts the interfaces and the work on the disk, once the bank is supervised.</summary>
internal sealed class DaemonServices(RunningBank bank, Responder routes, History history, LateState lateState, ILogger log)
    : IAsyncDisposable
{
    private readonly ServiceKeeper _keeper = new(bank.Control.Services, log);
    private volatile Uri? _url;

    /// <summary>Where HTTP is served.</summary>
    /// <exception cref="IOException">It is not.</exception>
    public Uri Url => _url ?? throw new IOException(bank.Control.Services[HostService.Http]);

    private DaemonConfiguration Configuration => bank.Configuration;

    /// <summary>Returns when the listeners have had their first try, so that a script may use them at once.</summary>
    public async Task StartAsync()
    {
        _keeper.Start(lateState.RunAsync);
        _keeper.Start(history.RunAsync);
        _ = _keeper.Keep(HostService.Recorder, bank.Recorder.RunAsync);
        await _keeper.Keep(HostService.Http, ServeHttpAsync);
        if (Configuration.Modbus is { } modbus)
        {
            var server = new ModbusServer(modbus, LinkFor(Source.Modbus), FeedWatchdogAsync, log);
            await _keeper.Keep(HostService.Modbus, server.RunAsync);
        }

        if (Configuration.Mqtt is { } mqtt)
        {
            var bridge = new MqttBridge(mqtt, Configuration.StateDirectory, LinkFor(Source.Mqtt), log);
            _ = _keeper.Keep(HostService.Mqtt, bridge.RunAsync);
        }
    }

    public ValueTask DisposeAsync() => _keeper.DisposeAsync();

    private NetworkLink LinkFor(Source source) => new(bank.StatusAsync, request => routes(request with { Source = source }));

    private Task FeedWatchdogAsync(int count) => bank.Control.DoAsync((controller, now) => controller.Watchdog.Feed(count, now));

    private async Task ServeHttpAsync(Action works, CancellationToken stop)
    {
        await using WebHost web = await WebHost.StartAsync(Configuration.Http, routes, log);
        _url = web.Url;
        log.Information("Serving HTTP on {Url:l}", web.Url);
        works();
        await Task.Delay(Timeout.Infinite, stop);
    }
}
