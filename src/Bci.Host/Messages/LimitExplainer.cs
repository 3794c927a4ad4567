using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Quantities;
using Bci.Core.Text;
using Bci.Gateway.Control;

namespace Bci.Host.Messages;

/// <summary>Finds what an owner would call the reason for a limit. A battery that asks for 0 A may simply be cold.</summary>
internal sealed class LimitExplainer(Snapshot snapshot, IReadOnlyList<Notice> notices, MessageText messages)
{
    private static readonly Setting WarmEnough = SettingTable.RuleFor(Fault.ChargeUndertemperature).Warning.Recovery;

    /// <summary>For a limit that is not 0 A.</summary>
    public Explanation ExplainLimit(Flow direction) =>
        Explanation.Of(LimitText.Describe(CauseOf(direction), direction, snapshot, messages));

    public Explanation ExplainStop(Flow direction)
    {
        if (direction == Flow.Charge && ExplainCold() is { } cold)
        {
            return cold;
        }

        LimitCause cause = CauseOf(direction);
        if (notices.FirstOrDefault(notice => TellsOf(notice, cause)) is { } behindIt)
        {
            return Explanation.Of(behindIt);
        }

        Explanation plain = ExplainLimit(direction);
        return plain with { Advice = plain.Advice ?? LimitText.Advice.GetValueOrDefault(cause.Code) };
    }

    private static bool TellsOf(Notice notice, LimitCause cause)
    {
        bool isOfKind = cause.Code switch
        {
            LimitCode.BatteryFlag or LimitCode.BatterySwitchOff => notice.Fault == Fault.BatteryWarning,
            _ => Names.SnakeCase(notice.Fault) == Names.SnakeCase(cause.Code),
        };
        return isOfKind && (cause.NodeId is not { } nodeId || notice.Nodes.Contains(nodeId));
    }

    private LimitCause CauseOf(Flow direction) =>
        direction == Flow.Charge ? snapshot.Limits.ChargeCause : snapshot.Limits.DischargeCause;

    /// <summary>Cold stops the charge whatever else does, so it is told first.</summary>
    private Explanation? ExplainCold()
    {
        if (notices.FirstOrDefault(notice => notice.Fault == Fault.ChargeUndertemperature) is not { } cold)
        {
            return null;
        }

        string them = cold.Nodes.Count == 1 ? "it" : "them";
        string level = snapshot.Settings.Find(WarmEnough) is { } celsius ? $"above {celsius:0.#} °C" : "once that is done";
        string remedy = snapshot switch
        {
            { IsHeating: true } => $"The heaters are warming {them}.",
            { HasHeaters: true, HeaterControl: HeaterControl.Off } => $"Switch the heaters on, or warm {them} from outside.",
            _ => $"Warm {them} from outside.",
        };
        return Explanation.Of(cold) with { Advice = $"{remedy} Charging starts by itself {level}." };
    }
}
