using System.Text.Json.Serialization;
using Bci.Core.Events;
using Bci.Core.Text;
using Bci.Gateway.Protocols;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;

namespace Bci.Host.Watching;

/// <summary>Its time counts from the first frame of the file.</summary>
internal sealed record TimedEvent(double TimeS, string Kind, string Code, int? Node, string Source, string Message)
{
    public static TimedEvent Of(BankEvent happened, double seconds, MessageText messages)
    {
        (string code, int? nodeId, string message) = messages.Describe(happened);
        return new(seconds, Names.SnakeCase(happened.Kind), code, nodeId, Names.SnakeCase(happened.Source), message);
    }

    public override string ToString() => $"{TimeS,9:0.000} s  {Kind} {Code}: {Message}";
}

/// <param name="Alarm">The one that the recording was made for.</param>
/// <param name="Reached">Whether the replay has raised it too.</param>
/// <param name="Version">Of the program that made it.</param>
/// <param name="Profile">Its batteries.</param>
/// <param name="Lines">What was wired.</param>
/// <param name="Settings">Those that differed from the defaults.</param>
internal sealed record RecordingSummary(
    string Alarm,
    bool Reached,
    string Version,
    string Profile,
    IReadOnlyList<string> Lines,
    Dictionary<string, string> Settings);

/// <summary>What a replay has come to, besides its events.</summary>
internal sealed record ReplaySummary(
    IReadOnlyList<BatteryReport> Batteries,
    IReadOnlyList<BatteryDetails> Details,
    long Frames,
    double Seconds,
    long SkippedLines,
    IReadOnlyList<string> Warnings,
    RecordingSummary? Recording);

/// <summary>Something that a node has sent, with its bytes in the order of the wire.</summary>
internal sealed record SeenObject(int Node, string? Place, string? Raw, string? Quantity, double? Value);

internal sealed record BatteryFindings(int Node, IReadOnlyList<string> NotFound, IReadOnlyList<string> LooksWrong);

/// <summary>The file report.json of a watcher's archive.</summary>
internal sealed record WatchReport(
    string Version,
    string Profile,
    bool Asked,
    bool HasSerialNumbers,
    double Seconds,
    Dictionary<string, string> Settings,
    IReadOnlyList<BatteryReport> Batteries,
    IReadOnlyList<BatteryFindings> Findings,
    IReadOnlyList<SeenObject> Objects,
    IReadOnlyList<TimedEvent> Events);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(TimedEvent))]
[JsonSerializable(typeof(ReplaySummary))]
[JsonSerializable(typeof(WatchReport))]
internal sealed partial class ReplayJson : JsonSerializerContext;
