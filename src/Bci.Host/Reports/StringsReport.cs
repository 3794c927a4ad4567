namespace Bci.Host;

/// <summary>GET /api/v1/strings.</summary>
internal sealed record StringsReport(string Redundancy, int Minimum, IReadOnlyList<StringRow> Strings)
{
    public static readonly string[] StateNames = ["disconnected", "pending", "connected"];

    /// <summary>Null unless this is a controller.</summary>
    public static StringsReport? Of(Snapshot snapshot, Wording wording) => snapshot.Strings.Count == 0 ? null : new(
        snapshot.IsRedundant ? "operational" : "startup",
        (int)snapshot.Settings[SettingTable.MinimumStrings],
        [.. snapshot.Strings.Select(each => new StringRow(
            each.Values.NodeId, StateNames[each.State], each.Refusal == StringRefusal.None ? null : Names.SnakeCase(each.Refusal), Explain(each, snapshot, wording),
            StatusReport.Round(each.Values.Voltage?.Volts), each.Values.Current?.Amperes, each.Values.Soc?.Percent))]);

    private static string? Explain(StringValues each, Snapshot snapshot, Wording wording)
    {
        double safeVolts = snapshot.Settings[SettingTable.SafeDelta] * snapshot.Settings[SettingTable.Series];
        if (each.Refusal == StringRefusal.VoltageDifference && (each.Values.Voltage - snapshot.Bank.Voltage)?.Volts is { } above)
        {
            return $"It is {Math.Abs(above):0.00} V {(above > 0 ? "above" : "below")} the local bus, and may be {safeVolts:0.00} V. {(above > 0 ? "Charge" : "Discharge")} the connected strings.";
        }

        ActiveFault[] faults = [.. snapshot.Alarms.Concat(snapshot.Warnings).Where(fault => Wording.NodeOf(fault) == each.Values.NodeId)];
        return each.Refusal == StringRefusal.None ? null : faults is [var first, ..] ? wording.Describe(first) : wording.Describe(Cascade.VerdictOf(each.Values.NodeId, each.Refusal));
    }
}

internal sealed record StringRow(int Node, string State, string? Refusal, string? Message, double? VoltageV, double? CurrentA, double? SocPercent);
