using System.Globalization;
using System.Text.Json.Serialization.Metadata;

namespace Bci.Host;

/// <summary>A number that a route takes in its query, and a command as an option.</summary>
internal sealed record Parameter(string Name, string Help, double Min, double Max, bool IsWhole = true)
{
    public string Expectation => $"{(IsWhole ? "a whole number" : "a number")} from {Min} to {Max}";

    public double? Parse(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= Min && value <= Max && (!IsWhole || double.IsInteger(value)) ? value : null;

    public double? In(Request request) => request.Query(Name) is not { } text ? null : Parse(text) ?? throw HttpFailure.BadRequest($"{Name} must be {Expectation}.");
}

/// <summary>One row of the table that both answers requests and makes the OpenAPI document.</summary>
/// <param name="Method">As in HTTP.</param>
/// <param name="Path">After <see cref="Request.Root"/>. Its second part may be a name in braces.</param>
/// <param name="Summary">What it does.</param>
/// <param name="Answer">Does it.</param>
internal sealed record Route(string Method, string Path, string Summary, Responder Answer)
{
    /// <summary>The type of its JSON, or that of string for plain text.</summary>
    public Type? Takes { get; init; }

    public Type Gives { get; init; } = typeof(string);

    public string TextType { get; init; } = Reply.TextType;

    public Parameter[] Parameters { get; init; } = [];

    public string? SubjectName => Path.Split('/').FirstOrDefault(part => part.StartsWith('{'))?.Trim('{', '}');

    public static Route Get<T>(string path, string summary, JsonTypeInfo<T> gives, Func<Request, Task<T>> answer, params Parameter[] parameters) =>
        new("GET", path, summary, async request => Reply.Json(await answer(request), gives)) { Gives = typeof(T), Parameters = parameters };

    public static Route Change<TBody, T>(string method, string path, string summary, JsonTypeInfo<TBody> takes, string example, JsonTypeInfo<T> gives, Func<TBody, Request, Task<T>> answer) =>
        new(method, path, $"{summary} For example: {example}", async request => Reply.Json(await answer(request.Read(takes, example), request), gives)) { Takes = typeof(TBody), Gives = typeof(T) };

    /// <summary>What stands in the request where the path has braces.</summary>
    public static string SubjectOf(Request request) => Uri.UnescapeDataString(request.Path.Split('/')[1]);

    public static T OneOf<T>(string field, string? name)
        where T : struct, Enum => Names.Parse<T>(name) ?? throw HttpFailure.BadRequest($"{field} must be one of {string.Join(", ", Enum.GetValues<T>().Select(Names.SnakeCase))}.");

    public bool Matches(string path) => Path.Split('/') is var own && path.Split('/') is var given && own.Length == given.Length
        && own.Zip(given).All(part => part.First.StartsWith('{') || part.First == part.Second);
}
