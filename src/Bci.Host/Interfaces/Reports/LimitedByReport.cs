using Bci.Core.Banks;
using Bci.Core.Quantities;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Host.Messages;

namespace Bci.Host.Interfaces.Reports;

/// <summary>What binds each of the two current limits.</summary>
internal sealed record LimitedByReport(LimitReport Charge, LimitReport Discharge)
{
    public static LimitedByReport Of(Snapshot snapshot, MessageText messages)
    {
        return new(Report(snapshot.Limits.ChargeCause, Flow.Charge), Report(snapshot.Limits.DischargeCause, Flow.Discharge));

        LimitReport Report(LimitCause cause, Flow direction) =>
            new(Names.SnakeCase(cause.Code), cause.NodeId, LimitText.Describe(cause, direction, snapshot, messages));
    }
}

internal sealed record LimitReport(string Code, int? Node, string Message);
