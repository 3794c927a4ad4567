using Bci.CanOpen.Frames;
using Bci.Core.Events;
using Bci.Gateway.Persistence;
using Bci.Host.Interfaces.Api;

namespace Bci.Host.Interfaces.Routes;

/// <summary>Which events a request asks for. Each part that is given must fit.</summary>
internal sealed record EventFilter(EventKind[]? Kinds, int? NodeId, string? Text)
{
    public static readonly Parameter Kind =
        Parameter.Text("kind", "Only these kinds, with commas between them, such as alarm_raised,warning_raised.");

    public static readonly Parameter Battery = new("battery", "Only those of the battery with this node id.", 0, CobId.MaxNodeId);
    public static readonly Parameter Search = Parameter.Text("search", "Only those whose code or message holds this text.");

    public bool IsEmpty => this is (null, null, null);

    public static EventFilter In(Request request) =>
        new(
            request.Query(Kind.Name)?.Split(',').Select(name => Route.OneOf<EventKind>(Kind.Name, name)).ToArray(),
            (int?)Battery.In(request),
            request.Query(Search.Name)?.Trim());

    public bool Passes(LoggedEvent logged) =>
        Kinds?.Contains(logged.Kind) != false
        && (NodeId is null || logged.NodeId == NodeId)
        && (Text is null || $"{logged.Code} {logged.Message}".Contains(Text, StringComparison.OrdinalIgnoreCase));
}
