using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>How far a rule has got toward its alarm.</summary>
/// <param name="Past">How long the value has been past the alarm level.</param>
/// <param name="Charged">How long the battery has lately been charged there.</param>
internal readonly record struct RuleProgress(TimeSpan Past, TimeSpan Charged);

/// <summary>One rule for one battery.</summary>
internal sealed class RuleWatch
{
    private const double ChargingCRate = 0.01;

    private static readonly TimeSpan LongestDelay = TimeSpan.FromHours(1);

    private readonly ChargeDose _dose = new();
    private LevelWatch _warning;
    private LevelWatch _alarm;
    private bool _isMeasured;

    public bool IsWarning => _warning.IsActive;

    public bool IsAlarm { get; private set; }

    /// <summary>It is past the alarm level, but its alarm is not due yet.</summary>
    public bool IsSuspect { get; private set; }

    /// <summary>Nothing stands, no delay runs, and nothing is remembered.</summary>
    public bool IsCalm => _warning.IsCalm && _alarm.IsCalm && Excursion is null && _dose.Total == TimeSpan.Zero;

    /// <summary>The directions that it stops.</summary>
    public Flow Stopped { get; private set; }

    /// <summary>The last that was known.</summary>
    public double Value { get; private set; }

    /// <summary>The last value past the alarm level, and when that was seen.</summary>
    public (double Value, TimeSpan At)? Excursion { get; private set; }

    /// <summary>True when a new reading should be asked for.</summary>
    public bool Update(ActiveRule rule, in Reading<double> reading, in Reading<double> chargeRate, TimeSpan now)
    {
        _isMeasured = reading.At(now) is not null;
        Value = reading.At(now) ?? Value;
        bool wantsReading = _warning.Update(rule.Warning, reading, now) | _alarm.Update(rule.Alarm, reading, now);
        bool isPast = _alarm.IsActive || _alarm.IsPending;
        IsAlarm = _alarm.IsActive;
        if (rule.ChargingDelay is { } delay)
        {
            isPast &= chargeRate.At(now) > ChargingCRate;
            IsAlarm &= _dose.Update(isPast, chargeRate.TakenAt, delay, now);
        }

        IsSuspect = isPast && !IsAlarm;
        if (_isMeasured && _alarm is { IsPending: true, IsInDoubt: false })
        {
            Excursion = (Value, now);
        }

        // A needless pause in charging costs nothing, so one reading is enough for that.
        bool isWarningDue = _warning.IsPending && rule.Warning!.Delay == TimeSpan.Zero;
        bool stopsEarly = rule.Stops == Flow.Charge && (_alarm.IsPending || isWarningDue);
        Stopped = IsWarning || _alarm.IsActive || stopsEarly ? rule.Stops : Flow.None;
        return wantsReading;
    }

    /// <summary>Null where it has not begun.</summary>
    public RuleProgress? ProgressAt(TimeSpan now)
    {
        TimeSpan? past = _alarm.IsActive ? LongestDelay : now - _alarm.PendingSince;
        return past is null && _dose.Total == TimeSpan.Zero ? null : new(past ?? TimeSpan.Zero, _dose.Total);
    }

    /// <summary>For a replay.</summary>
    public void Resume(RuleProgress progress, TimeSpan now)
    {
        _dose.Resume(progress.Charged, now);
        if (progress.Past > TimeSpan.Zero)
        {
            _alarm.Resume(now - progress.Past);
        }
    }

    /// <summary>An alarm on a value that is no longer measured could otherwise never end.</summary>
    public void Reset()
    {
        Excursion = null;
        if (!_isMeasured)
        {
            _warning = default;
            _alarm = default;
        }
    }
}
