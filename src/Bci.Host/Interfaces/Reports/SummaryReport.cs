using Bci.Core.Faults;
using Bci.Core.Text;
using Bci.Host.Messages;

namespace Bci.Host.Interfaces.Reports;

/// <summary>The bank in one sentence, and what to do.</summary>
/// <param name="Tone">good, neutral, warning or alarm.</param>
/// <param name="Text">The sentence.</param>
/// <param name="Advice">Null where there is nothing to do.</param>
internal sealed record SummaryReport(string Tone, string Text, string? Advice)
{
    public static SummaryReport Of(BankSummary summary) => new(Names.SnakeCase(summary.Tone), summary.Text, summary.Advice);
}

/// <summary>An alarm or a warning, or many equal ones as one.</summary>
internal sealed record NoticeReport(string Severity, string Code, IReadOnlyList<int> Nodes, string Message, bool InSummary)
{
    public static NoticeReport Of(Notice notice, BankSummary summary) =>
        new(
            notice.IsAlarm ? "alarm" : "warning",
            FaultTable.Of(notice.Fault).Code,
            notice.Nodes,
            notice.Message,
            ReferenceEquals(notice, summary.Notice));
}
