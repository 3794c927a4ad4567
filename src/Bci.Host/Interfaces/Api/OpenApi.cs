using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Api;

/// <summary>The OpenAPI 3.1 document, made from the routes and the types that they really use.</summary>
internal sealed class OpenApi
{
    private readonly JsonObject _schemas = [];

    public static Reply Describe(IEnumerable<Route> routes)
    {
        var writer = new OpenApi();
        var document = new JsonObject
        {
            ["openapi"] = "3.1.0",
            ["info"] = new JsonObject { ["title"] = "bci", ["version"] = "1" },
            ["security"] = new JsonArray(new JsonObject(), new JsonObject { ["token"] = new JsonArray() }),
            ["paths"] = ObjectOf(
                routes.GroupBy(route => route.Path).Select(path => (Request.Root + path.Key, (JsonNode)writer.Operations(path)))),
            ["components"] = new JsonObject
            {
                ["schemas"] = writer._schemas,
                ["securitySchemes"] = new JsonObject
                {
                    ["token"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" },
                },
            },
        };
        return new Reply(200, Reply.JsonType, Encoding.UTF8.GetBytes(document.ToJsonString()));
    }

    private static JsonObject ObjectOf(IEnumerable<(string Name, JsonNode Value)> members) =>
        new(members.Select(member => KeyValuePair.Create(member.Name, (JsonNode?)member.Value)));

    private static JsonObject OfType(string name) => new() { ["type"] = name };

    private static JsonObject Describe(Parameter parameter) =>
        new()
        {
            ["name"] = parameter.Name,
            ["in"] = "query",
            ["description"] = parameter.Help,
            ["schema"] = parameter.IsText ? OfType("string") : NumberSchema(parameter),
        };

    private static JsonObject NumberSchema(Parameter parameter) =>
        new()
        {
            ["type"] = parameter.IsWhole ? "integer" : "number",
            ["minimum"] = parameter.Min,
            ["maximum"] = parameter.Max,
        };

    private JsonObject Operation(Route route)
    {
        JsonNode[] subject = route.SubjectName is { } name
            ?
            [
                new JsonObject
                {
                    ["name"] = name,
                    ["in"] = "path",
                    ["required"] = true,
                    ["schema"] = OfType("string"),
                },
            ]
            : [];
        var operation = new JsonObject
        {
            ["summary"] = route.Summary,
            ["parameters"] = new JsonArray([.. subject, .. route.Parameters.Select(Describe)]),
            ["responses"] = new JsonObject
            {
                ["200"] = Content("Done.", route.Gives, route.TextType),
                ["default"] = Content("Not carried out, and why.", typeof(Answer)),
            },
        };
        if (route.Takes is { } type)
        {
            JsonObject? schema = route.BodyFields is { } fields ? Named(fields) : null;
            operation["requestBody"] = Content($"At most {Request.MaxBodyBytes >> 10} KiB.", type, schema: schema);
        }

        return operation;
    }

    private JsonObject Content(string description, Type type, string textType = Reply.TextType, JsonObject? schema = null) =>
        new()
        {
            ["description"] = description,
            ["content"] = new JsonObject
            {
                [type == typeof(string) ? textType : Reply.JsonType] = new JsonObject { ["schema"] = schema ?? Schema(type) },
            },
        };

    private JsonObject Schema(Type type, bool mayBeNull = false)
    {
        if (mayBeNull || Nullable.GetUnderlyingType(type) is not null)
        {
            return new JsonObject
            {
                ["oneOf"] = new JsonArray(Schema(Nullable.GetUnderlyingType(type) ?? type), OfType("null")),
            };
        }

        if (type == typeof(JsonNode) || type == typeof(JsonElement))
        {
            return new JsonObject
            {
                ["type"] = new JsonArray(
                    type == typeof(JsonNode) ? ["boolean", "number", "string"] : ["boolean", "number", "string", "null"]),
            };
        }

        JsonTypeInfo info = ReportJson.Default.GetTypeInfo(type)!;
        return info.Kind switch
        {
            JsonTypeInfoKind.Object => Named(info),
            JsonTypeInfoKind.Enumerable => new JsonObject { ["type"] = "array", ["items"] = Schema(info.ElementType!) },
            JsonTypeInfoKind.Dictionary => new JsonObject
            {
                ["type"] = "object",
                ["additionalProperties"] = Schema(info.ElementType!),
            },
            _ when type == typeof(DateTimeOffset) => new JsonObject { ["type"] = "string", ["format"] = "date-time" },
            _ when type == typeof(DateOnly) => new JsonObject { ["type"] = "string", ["format"] = "date" },
            _ => OfType(
                Type.GetTypeCode(type) switch
                {
                    TypeCode.String => "string",
                    TypeCode.Boolean => "boolean",
                    TypeCode.Double => "number",
                    _ => "integer",
                }),
        };
    }

    private JsonObject Named(JsonTypeInfo info)
    {
        _schemas[info.Type.Name] ??= ObjectSchema(info.Properties);
        return new JsonObject { ["$ref"] = $"#/components/schemas/{info.Type.Name}" };
    }

    private JsonObject Named(OptionalFields body)
    {
        _schemas[body.TypeName] = new JsonObject
        {
            ["type"] = "object",
            ["properties"] = ObjectOf(body.Fields.Select(field => (field.Name, (JsonNode)Schema(field.Type, mayBeNull: true)))),
            ["required"] = new JsonArray(),
        };
        return new JsonObject { ["$ref"] = $"#/components/schemas/{body.TypeName}" };
    }

    private JsonObject Operations(IEnumerable<Route> routes) =>
        ObjectOf(routes.Select(route => (route.Method.ToLowerInvariant(), (JsonNode)Operation(route))));

    private JsonObject ObjectSchema(IList<JsonPropertyInfo> properties)
    {
        IEnumerable<JsonPropertyInfo> required = properties.Where(property =>
            property.AssociatedParameter?.HasDefaultValue != true);
        return new JsonObject
        {
            ["type"] = "object",
            ["properties"] = ObjectOf(properties.Select(Member)),
            ["required"] = new JsonArray([.. required.Select(property => (JsonNode)property.Name)]),
        };

        (string, JsonNode) Member(JsonPropertyInfo property) =>
            (property.Name, Schema(property.PropertyType, property.IsGetNullable));
    }
}
