using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Substrings;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Host.Messages;

namespace Bci.Host.Interfaces.Reports;

/// <summary>GET /api/v1/strings.</summary>
internal sealed record StringsReport(string Redundancy, int Minimum, IReadOnlyList<StringRow> Strings)
{
    /// <summary>Null unless this is a controller.</summary>
    public static StringsReport? Of(Snapshot snapshot, MessageText messages)
    {
        if (snapshot.Strings.Count == 0)
        {
            return null;
        }

        StringRow[] rows = [.. snapshot.Strings.Select(each => RowOf(each, Explain(each, snapshot, messages)))];
        return new(snapshot.IsRedundant ? "operational" : "startup", (int)snapshot.Settings[SettingTable.MinimumStrings], rows);
    }

    private static string? Explain(StringValues each, Snapshot snapshot, MessageText messages)
    {
        if (each.HeldBy is not null)
        {
            return messages.Describe(Cascade.ResultOf(each.Values.NodeId, each.Refusal, each.HeldBy));
        }

        double safeVolts = snapshot.Settings[SettingTable.SafeDelta] * snapshot.Settings[SettingTable.Series];
        if (each.Refusal == StringRefusal.VoltageDifference
            && (each.Values.Voltage - snapshot.Bank.Voltage)?.Volts is { } above)
        {
            string side = above > 0 ? "above" : "below";
            string remedy = above > 0 ? "Charge" : "Discharge";
            return $"It is {Math.Abs(above):0.00} V {side} the local bus, and may be {safeVolts:0.00} V. "
                + $"{remedy} the connected substrings.";
        }

        ActiveFault[] faults =
        [
            .. snapshot.Alarms.Concat(snapshot.Warnings).Where(fault => MessageText.NodeOf(fault) == each.Values.NodeId),
        ];
        if (each.Refusal == StringRefusal.None)
        {
            return null;
        }

        if (faults is [var first, ..])
        {
            return messages.Describe(first);
        }

        return messages.Describe(Cascade.ResultOf(each.Values.NodeId, each.Refusal));
    }

    private static StringRow RowOf(StringValues each, string? explanation) =>
        new(
            each.Values.NodeId,
            MessageText.StringStates[each.State],
            each.Refusal == StringRefusal.None ? null : Names.SnakeCase(each.Refusal),
            explanation,
            Numbers.Round(each.Values.Voltage?.Volts),
            each.Values.Current?.Amperes,
            each.Values.Soc?.Percent)
        {
            MayBeClosed = each.MayBeClosedUnheard,
        };
}

internal sealed record StringRow(
    int Node,
    string State,
    string? Refusal,
    string? Message,
    double? VoltageV,
    double? CurrentA,
    double? SocPercent)
{
    /// <summary>It fell silent while it was connected, so "disconnected" says only that it does not count.</summary>
    public bool MayBeClosed { get; init; }
}
