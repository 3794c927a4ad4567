using Microsoft.AspNetCore.Http;

namespace Bci.Host;

/// <summary>A request that is not carried out. Every such answer has the same JSON.</summary>
internal sealed class HttpFailure(int status, string reason, string message, int? nodeId = null) : Exception(message)
{
    public static HttpFailure BadRequest(string message) => new(StatusCodes.Status400BadRequest, "bad_request", message);

    public static async Task CatchAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed })
            {
                throw new HttpFailure(context.Response.StatusCode, "no_such_route", "There is no such route. Try GET /api/v1/status.");
            }
        }
        catch (Exception failure) when (!context.Response.HasStarted && For(failure) is { } known)
        {
            await known.WriteAsync(context);
        }
    }

    public Task WriteAsync(HttpContext context)
    {
        context.Response.StatusCode = status;
        context.Response.Headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Bearer" : default;
        return context.Response.WriteAsJsonAsync(new Answer(Accepted: false, reason, nodeId, Message), ReportJson.Default.Answer);
    }

    private static HttpFailure? For(Exception failure) => failure switch
    {
        HttpFailure own => own,
        BadHttpRequestException bad => new(bad.StatusCode, "bad_request", bad.Message),
        _ when failure is TimeoutException || Database.IsFailure(failure) => new(StatusCodes.Status503ServiceUnavailable, "unavailable", failure.Message),
        _ => null,
    };
}
