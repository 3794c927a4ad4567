using Microsoft.AspNetCore.Http;

namespace Bci.Host;

/// <summary>A request that is not carried out. Every such answer has the same JSON.</summary>
internal sealed class HttpFailure(int status, string reason, string message, int? nodeId = null) : Exception(message)
{
    public static HttpFailure BadRequest(string message) => new(StatusCodes.Status400BadRequest, "bad_request", message);

    public static HttpFailure Conflict(string reason, string message, int? nodeId = null) => new(StatusCodes.Status409Conflict, reason, message, nodeId);

    public static HttpFailure Unavailable(string message, string reason = "unavailable") => new(StatusCodes.Status503ServiceUnavailable, reason, message);

    /// <summary>Null for a failure that is a fault in this program.</summary>
    public static HttpFailure? For(Exception failure) => failure switch
    {
        HttpFailure own => own,
        BadHttpRequestException bad => new(bad.StatusCode, "bad_request", bad.Message),
        ConfigurationException => BadRequest(failure.Message),
        _ when failure is TimeoutException || Database.IsFailure(failure) => Unavailable(failure.Message),
        _ => null,
    };

    public Reply ToReply() => Reply.Json(new Answer(Accepted: false, reason, nodeId, Message), ReportJson.Default.Answer, status);
}
