using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Bci.Host;

/// <summary>Keeps out other sites' pages, and whoever lacks a token where tokens are set.</summary>
internal sealed class AccessGuard(HttpOptions options)
{
    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";
        return Check(context.Request) is { } failure ? failure.WriteAsync(context) : next(context);
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static bool Shows(HttpRequest request, string? token) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes($"{request.Headers.Authorization}"), Encoding.UTF8.GetBytes($"Bearer {token}"));

    private HttpFailure? Check(HttpRequest request)
    {
        bool hasTokens = options.ControlToken is not null;
        bool isForeignOrigin = request.Headers.Origin is { Count: > 0 } origin && !$"{request.Scheme}://{request.Host}".Equals(origin, StringComparison.OrdinalIgnoreCase);

        // Without tokens, a foreign name that resolves to this machine would let its site's pages in.
        if (isForeignOrigin || (!hasTokens && !IsLoopback(request.Host.Host)))
        {
            return new(StatusCodes.Status403Forbidden, "foreign_site", "A request with another site's Origin or Host is refused.");
        }

        return !hasTokens || Shows(request, options.ControlToken) ? null
            : !Shows(request, options.ViewToken) ? new(StatusCodes.Status401Unauthorized, "no_token", "This needs a token, as 'Authorization: Bearer TOKEN', or with --token.")
            : HttpMethods.IsGet(request.Method) ? null
            : new(StatusCodes.Status403Forbidden, "view_only", "This token only views. Use http.control_token.");
    }
}
