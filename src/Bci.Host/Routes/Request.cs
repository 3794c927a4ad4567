using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Bci.Host;

/// <summary>Answers the routes: in this process, or through HTTP or CANopen.</summary>
internal delegate Task<Reply> Responder(Request request);

/// <summary>A request, however it travels.</summary>
/// <param name="Method">As in HTTP.</param>
/// <param name="Target">The path after <see cref="Root"/>, with its query.</param>
/// <param name="Body">Empty where there is none.</param>
/// <param name="Source">For the event log.</param>
internal sealed record Request(string Method, string Target, byte[] Body, Source Source = Source.Http)
{
    public const string Root = "/api/v1/";

    public string Path => Target.Split('?')[0];

    public static Request Get(string target) => new("GET", target, []);

    public static Request Json<T>(string method, string target, T body, JsonTypeInfo<T> type) => new(method, target, JsonSerializer.SerializeToUtf8Bytes(body, type));

    public string? Query(string name) => System.Web.HttpUtility.ParseQueryString(Target[Path.Length..])[name];

    public T Read<T>(JsonTypeInfo<T> type, string example)
    {
        try
        {
            string text = TextFile.Decode(Body);
            T body = JsonSerializer.Deserialize(text, type) ?? throw new JsonException();
            string[] known = [.. type.Properties.Select(property => property.Name)];
            using var given = JsonDocument.Parse(text);
            return known is [_, ..] && given.RootElement.EnumerateObject().Select(field => field.Name).Except(known).FirstOrDefault() is { } unknown
                ? throw HttpFailure.BadRequest($"{unknown} is not a field. The fields are {string.Join(", ", known)}.")
                : body;
        }
        catch (JsonException)
        {
            throw HttpFailure.BadRequest($"The body must be JSON, such as {example}.");
        }
    }
}

internal sealed record Reply(int Status, string ContentType, byte[] Body)
{
    public const string JsonType = "application/json";
    public const string TextType = "text/plain";

    public bool IsDone => Status == 200;

    /// <summary>Why the request was not carried out, or null if it was.</summary>
    public Answer? Failure => IsDone ? null : Read(ReportJson.Default.Answer);

    public static Reply Json<T>(T body, JsonTypeInfo<T> type, int status = 200) => new(status, JsonType, JsonSerializer.SerializeToUtf8Bytes(body, type));

    /// <exception cref="JsonException">It is something else.</exception>
    public T Read<T>(JsonTypeInfo<T> type) => JsonSerializer.Deserialize(Body, type) ?? throw new JsonException();
}
