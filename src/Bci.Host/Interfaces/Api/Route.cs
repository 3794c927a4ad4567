using System.Text.Json.Serialization.Metadata;
using Bci.Core.Text;

namespace Bci.Host.Interfaces.Api;

/// <summary>One row of the table that both answers requests and makes the OpenAPI document.</summary>
/// <param name="Method">As in HTTP.</param>
/// <param name="Path">After <see cref="Request.Root"/>. Its second part may be a name in braces.</param>
/// <param name="Summary">What it does.</param>
/// <param name="Answer">Does it.</param>
internal sealed record Route(string Method, string Path, string Summary, Responder Answer)
{
    /// <summary>The type of its JSON, or that of string for plain text.</summary>
    public Type? Takes { get; init; }

    /// <summary>For a body whose fields are rows of a table, and not members of a type.</summary>
    public OptionalFields? BodyFields { get; init; }

    public Type Gives { get; init; } = typeof(string);

    public string TextType { get; init; } = Reply.TextType;

    public Parameter[] Parameters { get; init; } = [];

    public string? SubjectName => Path.Split('/').FirstOrDefault(part => part.StartsWith('{'))?.Trim('{', '}');

    public static Route Get<T>(
        string path,
        string summary,
        JsonTypeInfo<T> gives,
        Func<Request, Task<T>> answer,
        params Parameter[] parameters) =>
        new("GET", path, summary, async request => Reply.Json(await answer(request), gives))
        {
            Gives = typeof(T),
            Parameters = parameters,
        };

    public static Route Change<TBody, T>(
        string method,
        string path,
        string summary,
        JsonTypeInfo<TBody> takes,
        string example,
        JsonTypeInfo<T> gives,
        Func<TBody, Request, Task<T>> answer) =>
        new(method, path, $"{summary} For example: {example}", async request =>
            Reply.Json(await answer(request.Read(takes, example), request), gives))
        {
            Takes = typeof(TBody),
            Gives = typeof(T),
        };

    /// <summary>What stands in the request where the path has braces.</summary>
    public static string SubjectOf(Request request) => Uri.UnescapeDataString(request.Path.Split('/')[1]);

    public static T OneOf<T>(string field, string? name)
        where T : struct, Enum =>
        Names.Parse<T>(name) ?? throw HttpFailure.BadRequest($"{field} must be one of {string.Join(", ", Names.All<T>())}.");

    public bool Matches(string path)
    {
        string[] own = Path.Split('/');
        string[] given = path.Split('/');
        return own.Length == given.Length
            && own.Zip(given).All(part => part.First.StartsWith('{') || part.First == part.Second);
    }
}

internal sealed record OptionalFields(string TypeName, IReadOnlyList<(string Name, Type Type)> Fields);
