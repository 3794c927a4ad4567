using Bci.Core.Text;
using Bci.Gateway.Persistence;
using Bci.Host.Messages;

namespace Bci.Host.Interfaces.Reports;

internal sealed record CommandRequest(string? Command);

internal sealed record HeaterRequest(string? Control);

/// <summary>The answer to a command, and to any request that fails.</summary>
/// <param name="Accepted">Whether it was carried out.</param>
/// <param name="Reason">Why not, as a code.</param>
/// <param name="Node">The battery that is in the way.</param>
/// <param name="Message">The same in words.</param>
internal sealed record Answer(bool Accepted, string? Reason, int? Node, string Message)
{
    public static Answer Done(string message = MessageText.Accepted) => new(Accepted: true, null, null, message);
}

internal sealed record AboutReport(
    string Version,
    DateTimeOffset Time,
    Dictionary<string, string> Installation,
    bool Simulated);

internal sealed record DevicesReport(int? ScanPercent, IReadOnlyList<DeviceReport> Devices, bool ScanFailed = false);

/// <summary>One way to wire the batteries, and what else would have to change for it.</summary>
internal sealed record LayoutReport(int Series, int Parallel, double NominalV, string? Conflict);

internal sealed record EventReport(
    long Sequence,
    DateTimeOffset Time,
    string Kind,
    string Code,
    int? Node,
    string Source,
    string Message)
{
    public static EventReport Of(LoggedEvent logged) =>
        new(
            logged.Sequence,
            DateTimeOffset.FromUnixTimeMilliseconds(logged.Time.ToUnixTimeMilliseconds()),
            Names.SnakeCase(logged.Kind),
            logged.Code,
            logged.NodeId,
            Names.SnakeCase(logged.Source),
            logged.Message);
}

internal sealed record RecordingReport(string Name, DateTimeOffset Time, long Bytes);

/// <summary>An opening that an alarm has caused, with that alarm's event.</summary>
internal sealed record TripReport(long Sequence, DateTimeOffset Time, string Code, int? Node, string Message, string? Recording)
{
    public static TripReport Of(LoggedEvent alarm, IEnumerable<RecordingReport> recordings)
    {
        // A recording is saved a second after its alarm.
        RecordingReport? own =
            recordings.FirstOrDefault(recording => (recording.Time - alarm.Time).TotalSeconds is >= 0 and < 10);
        return new(alarm.Sequence, EventReport.Of(alarm).Time, alarm.Code, alarm.NodeId, alarm.Message, own?.Name);
    }
}

/// <summary>One battery's cells, and how long ago they were read. A battery that does not tell them has none.</summary>
internal sealed record CellsReport(int Node, IReadOnlyList<double?> VoltagesV, double AgeS);

/// <summary>One of [io]. It is active while it is switched on, or its button is pressed.</summary>
internal sealed record LineReport(string Name, string At, bool IsOutput, bool? Active, double? VoltageV, bool Faulty);

/// <summary>A profile, and how its batteries get their ids.</summary>
internal sealed record MakeReport(string Profile, string Description, bool IsSerial, bool Renumbers, bool InUse);

internal sealed record RenumberRequest(int NewNode);

internal sealed record PrechargeReport(
    double ClosingV,
    double LeastOhms,
    double? MostOhms,
    string ResistorLimits,
    double ResistorOhms,
    double TimeConstantS,
    double DurationS,
    double EnergyJ,
    double MeanPowerW,
    double PeakCurrentA,
    double HoldingPowerW,
    IReadOnlyList<string> Advice,
    double RemainingV);
