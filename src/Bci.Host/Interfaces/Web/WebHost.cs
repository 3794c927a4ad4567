using System.Net;
using System.Net.Sockets;
using System.Reflection;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Serilog;

namespace Bci.Host.Interfaces.Web;

/// <summary>Serves the page and the routes over HTTP.</summary>
internal sealed class WebHost : IAsyncDisposable
{
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(3);

    private static readonly Dictionary<string, (string Resource, string Type)> PageFiles = new()
    {
        ["/"] = ("index.html", "text/html"),
        ["/page.js"] = ("page.js", "text/javascript"),
        ["/page.css"] = ("page.css", "text/css"),
        ["/icon.svg"] = ("icon.svg", "image/svg+xml"),
    };

    private readonly WebApplication _host;
    private readonly AccessGuard _guard;
    private readonly Responder _respond;
    private readonly StatusFeed _feed;
    private readonly ConnectionLimit _connections;

    private WebHost(WebApplication host, HttpOptions options, Responder respond, ConnectionLimit connections)
    {
        _host = host;
        _connections = connections;
        _guard = new AccessGuard(options);
        _respond = respond;
        _feed = new StatusFeed(respond);
        host.Run(ServeAsync);
    }

    public Uri Url => new(_host.Urls.First());

    /// <exception cref="IOException">The address cannot be had.</exception>
    public static async Task<WebHost> StartAsync(HttpOptions options, Responder respond, ILogger log)
    {
        // Before the host is built, which is too costly to do for every try.
        TlsIdentity? tls = options.Tls?.Invoke();
        Socket listener = Listening.Bind(options.Listen, "http.listen or --http");
        var connections = new ConnectionLimit();

        // The empty builder has none of the default configuration sources, which watch the whole working directory.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = "/" });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Configure(kestrel, options.Listen, tls, connections));
        builder.WebHost.UseSockets(sockets => sockets.CreateBoundListenSocket = _ => listener);
        builder.Services.AddSerilog(log).AddSingleton<IHostLifetime, ProgramLifetime>();
        var web = new WebHost(builder.Build(), options, respond, connections);
        try
        {
            await web._host.StartAsync(CancellationToken.None);
            return web;
        }
        catch
        {
            await web.DisposeAsync();
            listener.Dispose();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var deadline = new CancellationTokenSource(StopTimeout);
        await _host.StopAsync(deadline.Token);
        await _host.DisposeAsync();
    }

    private static async Task<byte[]> ReadAllAsync(Stream stream)
    {
        using var content = new MemoryStream();
        await stream.CopyToAsync(content);
        return content.ToArray();
    }

    private static async Task<Reply> PageFileAsync(HttpRequest request)
    {
        if (!HttpMethods.IsGet(request.Method)
            || !PageFiles.TryGetValue($"{request.Path}", out (string Resource, string Type) file))
        {
            throw new HttpFailure(
                StatusCodes.Status404NotFound,
                "no_such_route",
                $"There is no such route. The page is at /, and GET {Request.Root}openapi.json lists the rest.");
        }

        await using Stream content = Assembly.GetExecutingAssembly().GetManifestResourceStream(file.Resource)
            ?? throw HttpFailure.Unavailable("This program was built without the page. Build it without -p:Page=false.");
        return new Reply(200, file.Type, await ReadAllAsync(content));
    }

    private static async Task WriteAsync(HttpResponse response, Reply reply)
    {
        response.StatusCode = reply.Status;
        response.ContentType = $"{reply.ContentType}; charset=utf-8";
        response.ContentLength = reply.Body.Length;
        response.Headers.WWWAuthenticate = reply.Status == StatusCodes.Status401Unauthorized ? "Bearer" : default;
        await response.TryWriteAsync(reply.Body, CancellationToken.None);
    }

    private async Task ServeAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        HttpResponse response = context.Response;
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.ContentSecurityPolicy =
            "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
        _connections.NoteBusy(context.Connection.Id, isBusy: true);
        try
        {
            string whole = $"{request.Path}";
            string? path = RoutePathOf(whole);
            _guard.Check(request, needsToken: !PageFiles.ContainsKey(whole));

            // By this, the page knows whether to show controls.
            response.Headers["Bci-Access"] = _guard.MayControl(request) ? "control" : "view";
            if (path == StatusFeed.Route.Path && HttpMethods.IsGet(request.Method))
            {
                using var ended = CancellationTokenSource.CreateLinkedTokenSource(
                    context.RequestAborted,
                    _host.Lifetime.ApplicationStopping);
                await _feed.ServeAsync(response, ended.Token);
                return;
            }

            Reply reply = path is null
                ? await PageFileAsync(request)
                : await _respond(new Request(request.Method, path + request.QueryString, await ReadAllAsync(request.Body)));
            await WriteAsync(response, reply);
        }
        catch (Exception failure) when (!response.HasStarted && HttpFailure.For(failure) is { } known)
        {
            await WriteAsync(response, known.ToReply());
        }
        finally
        {
            _connections.NoteBusy(context.Connection.Id, isBusy: false);
        }
    }

    private static void Configure(KestrelServerOptions kestrel, IPEndPoint address, TlsIdentity? tls, ConnectionLimit connections)
    {
        kestrel.Listen(address, listen =>
        {
            listen.Use(serve => connection => connections.AdmitAsync(connection, serve));
            if (tls is not null)
            {
                listen.UseHttps(tls.Options);
            }
        });
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = Request.MaxBodyBytes;
        kestrel.Limits.MaxConcurrentConnections = 10 * ConnectionLimit.MaxConnections;
        kestrel.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(20);
        kestrel.Limits.RequestHeadersTimeout = TimeSpan.FromSeconds(10);
    }

    private static string? RoutePathOf(string path)
    {
        if (path.StartsWith(Request.Root, StringComparison.Ordinal))
        {
            return path[Request.Root.Length..];
        }

        return path == "/metrics" ? "metrics" : null;
    }

    /// <summary>Leaves signals to the program, which opens the contactors before anything else stops.</summary>
    private sealed class ProgramLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
