using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Serilog;

namespace Bci.Host;

/// <summary>The generic host, with HTTP and the background services.</summary>
internal static class WebHost
{
    public const int MostRequestBytes = 64 << 10;

    public static WebApplication Build(Daemon daemon)
    {
        // The empty builder has none of the default configuration sources, which watch the whole working directory.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = "/" });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(daemon.Configuration.Http.Listen);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MostRequestBytes;
            kestrel.Limits.MaxConcurrentConnections = 100;
            kestrel.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(20);
            kestrel.Limits.RequestHeadersTimeout = TimeSpan.FromSeconds(10);
        });

        var history = new History(daemon.Configuration.StateDirectory, daemon.Control, daemon.Office.Journal, TimeProvider.System);
        builder.Services
            .AddRoutingCore()
            .AddSerilog(daemon.Log)
            .AddSingleton<IHostLifetime, DaemonLifetime>()
            .AddHostedService(_ => history)
            .AddHostedService(_ => daemon.Recorder);

        WebApplication host = builder.Build();
        host.Use(new AccessGuard(daemon.Configuration.Http).InvokeAsync);
        host.Use(HttpFailure.CatchAsync);
        new Api(daemon, history).Map(host);
        return host;
    }

    /// <summary>Leaves signals to the program, which opens the contactors before anything else stops.</summary>
    private sealed class DaemonLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
