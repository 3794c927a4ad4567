using System.Net;
using System.Security.Cryptography;
using System.Text;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Microsoft.AspNetCore.Http;

namespace Bci.Host.Interfaces.Web;

/// <summary>Keeps out other sites' pages, and whoever lacks a token where tokens are set.</summary>
internal sealed class AccessGuard(HttpOptions options)
{
    /// <summary>The page's own files need no token: they hold nothing of the bank, and the page asks for one.</summary>
    /// <exception cref="HttpFailure">The request is refused.</exception>
    public void Check(HttpRequest request, bool needsToken)
    {
        if (Refusal(request, needsToken) is { } refusal)
        {
            throw refusal;
        }
    }

    public bool MayControl(HttpRequest request) => options.ControlToken is null || Shows(request, options.ControlToken);

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static bool IsFromOwnHost(HttpRequest request, string scheme) =>
        $"{scheme}://{request.Host}".Equals(request.Headers.Origin, StringComparison.OrdinalIgnoreCase);

    private static bool Shows(HttpRequest request, string? token) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes($"{request.Headers.Authorization}"),
            Encoding.UTF8.GetBytes($"Bearer {token}"));

    private HttpFailure? Refusal(HttpRequest request, bool needsToken)
    {
        bool hasTokens = options.ControlToken is not null;

        // A proxy that ends TLS passes the request on as plain HTTP.
        bool isForeignOrigin =
            request.Headers.Origin is { Count: > 0 }
            && !IsFromOwnHost(request, request.Scheme)
            && !(hasTokens && IsFromOwnHost(request, "https"));

        // Without tokens, a foreign name that resolves to this machine would let its site's pages in.
        if (isForeignOrigin || (!hasTokens && !IsLoopback(request.Host.Host)))
        {
            return new(
                StatusCodes.Status403Forbidden,
                "foreign_site",
                "A request with another site's Origin or Host is refused.");
        }

        if (!hasTokens || !needsToken || Shows(request, options.ControlToken))
        {
            return null;
        }

        if (!Shows(request, options.ViewToken))
        {
            return new(
                StatusCodes.Status401Unauthorized,
                "no_token",
                "This needs a token, as 'Authorization: Bearer TOKEN', or with --token.");
        }

        if (HttpMethods.IsGet(request.Method))
        {
            return null;
        }

        return new(StatusCodes.Status403Forbidden, "view_only", "This token only views. Use http.control_token.");
    }
}
