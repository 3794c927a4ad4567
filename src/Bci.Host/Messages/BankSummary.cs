using Bci.Core.Banks;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Gateway.Control;

namespace Bci.Host.Messages;

internal enum Tone
{
    Good,
    Neutral,
    Warning,
    Alarm,
}

/// <summary>The bank in one sentence for its owner: what it is doing, and what limits it.</summary>
/// <param name="Tone">How much attention it needs.</param>
/// <param name="Text">The sentence.</param>
/// <param name="Advice">What to do, if anything.</param>
/// <param name="Notice">The alarm or warning that it tells of.</param>
internal sealed record BankSummary(Tone Tone, string Text, string? Advice = null, Notice? Notice = null)
{
    private const double IdleAmperes = 0.5;
    private const double NearLimitShare = 0.9;
    private const double FullPercent = 95;
    private const double LowPercent = 10;

    public static BankSummary Of(Snapshot snapshot, IReadOnlyList<Notice> notices, MessageText messages)
    {
        if (snapshot.IsWatching)
        {
            return OfWatched(snapshot, notices, messages);
        }

        if (notices.FirstOrDefault(notice => notice.Fault == Fault.NotConfigured) is { } unset)
        {
            return new(Tone.Neutral, "No batteries are set up yet.", Explanation.Of(unset).Advice, unset);
        }

        if (notices is [{ IsAlarm: true } alarm, ..])
        {
            return Because(Tone.Alarm, $"The bank {StateWithAlarm(snapshot)}", Explanation.Of(alarm));
        }

        BankSummary summary = snapshot.State switch
        {
            BankState.Precharge => new(Tone.Neutral, "The bank is pre-charging the DC bus, and is not connected yet."),
            { IsConnected: true } => OfConnected(snapshot, new LimitExplainer(snapshot, notices, messages)),
            _ => OfOpen(snapshot, messages),
        };
        return summary is { Tone: Tone.Good } && notices.Count > 0 ? summary with { Tone = Tone.Warning } : summary;
    }

    private static BankSummary Because(Tone tone, string what, Explanation why) =>
        new(tone, $"{what}: {why.Clause}", why.Advice, why.Notice);

    /// <summary>Another controller has the contactors, so this must never say that the bank is off.</summary>
    private static BankSummary OfWatched(Snapshot snapshot, IReadOnlyList<Notice> notices, MessageText messages)
    {
        if (notices is [{ IsAlarm: true } alarm, ..])
        {
            return Because(Tone.Alarm, "As the controller, bci would switch the bank off", Explanation.Of(alarm));
        }

        if (snapshot.Batteries.Count == 0)
        {
            return new(Tone.Neutral, "No battery has been heard yet.");
        }

        return snapshot.WhyNotOn.IsAccepted
            ? new(notices.Count > 0 ? Tone.Warning : Tone.Good, "As the controller, bci would allow the bank to be on.")
            : new(Tone.Neutral, "As the controller, bci would not switch the bank on yet.", messages.Describe(snapshot.WhyNotOn));
    }

    private static string StateWithAlarm(Snapshot snapshot)
    {
        if (snapshot.State.IsLive)
        {
            return "is connected only to be charged";
        }

        // Where a contactor may be stuck, "disconnected" would be a dangerous thing to say.
        bool mayBeLive = !snapshot.HasContactors || snapshot.MayBeStuck;
        return mayBeLive ? "has an alarm, and the DC bus may be live" : "is off because of an alarm";
    }

    private static BankSummary OfOpen(Snapshot snapshot, MessageText messages)
    {
        bool isEmpty = snapshot.Reason is Reason.SocSwitchOff or Reason.Undervoltage or Reason.RecoveryEnded;
        string usualAdvice =
            isEmpty ? "Turn the loads off and a charger on, then switch it on." : "It is ready to be switched on.";
        string advice = snapshot.WhyNotOn.IsAccepted ? usualAdvice : messages.Describe(snapshot.WhyNotOn);
        return snapshot.Reason switch
        {
            Reason.Start or Reason.Command => new(Tone.Neutral, "The bank is switched off.", advice),

            // A new bank has had an alarm too, until its first scan.
            Reason.AlarmCleared when snapshot.Counters.MainHighCloses == 0 && snapshot.Counters.Trips == 0 =>
                new(Tone.Neutral, "The bank is switched off.", advice),
            Reason.AlarmCleared => new(Tone.Warning, "The bank is still off after an alarm, which has ended.", advice),
            _ => Because(Tone.Warning, "The bank is off", new(MessageText.Describe(snapshot.Reason), advice)),
        };
    }

    private static BankSummary OfConnected(Snapshot snapshot, LimitExplainer limits)
    {
        double? amperes = snapshot.Bank.Current?.Amperes;
        string doing = DescribeFlow(amperes, snapshot.Bank.Voltage?.Volts);
        if (snapshot.Limits.DischargeCause.Code == LimitCode.WindingDown)
        {
            return new(Tone.Neutral, "The bank is winding the current down, and then switches off.");
        }

        if (snapshot.Limits.Discharge == Current.Zero)
        {
            return Because(Tone.Warning, $"The bank {doing}, and must not be discharged", limits.ExplainStop(Flow.Discharge));
        }

        bool isFull = IsFull(snapshot);
        if (IsChargeStopped(snapshot) && !isFull)
        {
            string but = amperes > IdleAmperes ? "but must not be charged" : "and cannot be charged";
            return Because(Tone.Warning, $"The bank {doing}, {but}", limits.ExplainStop(Flow.Charge));
        }

        if (-amperes > NearLimitShare * snapshot.Limits.Discharge.Amperes)
        {
            Explanation limit = limits.ExplainLimit(Flow.Discharge) with { Advice = "Turn some loads off." };
            return Because(Tone.Warning, $"The bank {doing}, which is near or past its limit", limit);
        }

        bool isLow = snapshot.Bank.Soc?.Percent <= LowPercent;
        return amperes switch
        {
            >= -IdleAmperes when isFull => new(Tone.Good, "The bank is full."),
            > IdleAmperes => OfCharging(snapshot, doing, limits),
            _ when isLow => new(Tone.Warning, $"The bank {doing}, and is nearly empty.", "Turn a charger on, or loads off."),
            _ when snapshot.Bank.Soc?.Percent >= FullPercent => new(Tone.Good, $"The bank {doing}, and is nearly full."),
            < -IdleAmperes => new(Tone.Good, $"The bank {doing}, which is within its limit."),
            _ => new(Tone.Good, $"The bank {doing}, and may be charged or discharged."),
        };
    }

    /// <summary>A full battery stops its own charge, which is nothing to worry about.</summary>
    private static bool IsFull(Snapshot snapshot)
    {
        bool isOwnStop = snapshot.Limits.ChargeCause.Code
            is LimitCode.BatteryRequest or LimitCode.BatteryLimit or LimitCode.BatteryFlag or LimitCode.BatterySwitchOff;
        bool hasEnded = IsChargeStopped(snapshot) ? isOwnStop : snapshot.Limits.IsFloating;
        return hasEnded && snapshot.Bank.Soc?.Percent >= FullPercent;
    }

    private static bool IsChargeStopped(Snapshot snapshot) =>
        snapshot.Limits.Target == Current.Zero && snapshot.Limits.ChargeCause.Code is not (LimitCode.Ramp or LimitCode.Float);

    private static BankSummary OfCharging(Snapshot snapshot, string doing, LimitExplainer limits)
    {
        bool isAtLimit = snapshot.Bank.Current?.Amperes > NearLimitShare * snapshot.Limits.BatteryCharge.Amperes;
        return snapshot.Limits.ChargeCause.Code switch
        {
            LimitCode.Absorption => new(Tone.Good, $"The bank {doing}, and takes less and less as it gets full."),
            LimitCode.Ramp when isAtLimit => new(Tone.Good, $"The bank {doing}, and the current is being raised slowly."),
            _ when isAtLimit => Because(Tone.Good, $"The bank {doing}, which is its limit", limits.ExplainLimit(Flow.Charge)),
            _ => new(Tone.Good, $"The bank {doing}, and could take more than the chargers give."),
        };
    }

    private static string DescribeFlow(double? amperes, double? volts) =>
        (amperes, Math.Abs(amperes * volts ?? 0)) switch
        {
            (null, _) => "is connected",
            ( > IdleAmperes, var watts) => $"is charging at {Power(watts)}",
            ( < -IdleAmperes, var watts) => $"is supplying {Power(watts)}",
            _ => "is idle",
        };

    /// <summary>Rounded, so that the sentence does not change while it is read.</summary>
    private static string Power(double watts) => watts < 995 ? $"{Math.Round(watts / 10) * 10} W" : $"{watts / 1000:0.0} kW";
}
