using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <param name="Value">Reaching this starts the delay.</param>
/// <param name="Recovery">Getting back to this ends the fault.</param>
/// <param name="Delay">How long the value must stay there.</param>
/// <param name="Sign">1 when high values are harmful, and -1 when low ones are.</param>
internal sealed record Level(double Value, double Recovery, TimeSpan Delay, int Sign)
{
    /// <summary>Whether one good reading ends the fault. Otherwise that takes two, as raising it does.</summary>
    public bool EndsAtOnce { get; init; }

    /// <summary>How long the value must be back before the fault ends.</summary>
    public TimeSpan RecoveryDelay { get; init; }
}

/// <summary>One level of one rule, with its delay and hysteresis.</summary>
/// <remarks>
/// One reading may be false, so it only starts the delay. The fault needs a second one, taken after the delay.
/// If that never comes, the first one counts once it has gone stale.
/// </remarks>
internal struct LevelWatch
{
    /// <summary>A battery that is asked again sooner may only repeat the same measurement.</summary>
    public static readonly TimeSpan MinDelay = TimeSpan.FromMilliseconds(200);

    private static readonly TimeSpan AskingInterval = TimeSpan.FromSeconds(1);

    private TimeSpan? _changingSince;
    private TimeSpan _staleAt;
    private TimeSpan _askAt;
    private bool _wasPastTwice;
    private TimeSpan? _doubtedAt;

    public bool IsActive { get; private set; }

    public readonly bool IsPending => _changingSince is not null && !IsActive;

    public readonly bool IsCalm => _changingSince is null && !IsActive;

    /// <summary>The delay runs on, although the last reading was good.</summary>
    public readonly bool IsInDoubt => IsPending && _doubtedAt is not null;

    /// <summary>Since when the value has been past the level, while the delay runs.</summary>
    public readonly TimeSpan? PendingSince => IsPending ? _changingSince : null;

    /// <summary>For a replay that begins while the delay runs.</summary>
    public void Resume(TimeSpan since) => _changingSince = since;

    /// <summary>True when a new reading should be asked for. A level of null is a rule that is off.</summary>
    public bool Update(Level? level, in Reading<double> reading, TimeSpan now)
    {
        if (level is null)
        {
            this = default;
            return false;
        }

        double? value = reading.At(now);
        if (value is not null)
        {
            NoteValue(level, value.Value, reading, now);
        }
        else if (IsActive || IsInDoubt)
        {
            _changingSince = null;
        }

        if (_changingSince is not { } since)
        {
            return false;
        }

        TimeSpan deadline = since + Times.Latest(IsActive ? level.RecoveryDelay : level.Delay, MinDelay);
        bool isConfirmed = value is not null && reading.TakenAt >= deadline && !IsInDoubt;
        bool isUnanswered = value is null && now >= Times.Latest(deadline, _staleAt);
        if (isConfirmed || isUnanswered || (IsActive && level.EndsAtOnce && level.RecoveryDelay == TimeSpan.Zero))
        {
            IsActive = !IsActive;
            _changingSince = null;
            return false;
        }

        return IsTimeToAsk(deadline, now);
    }

    private void NoteValue(Level level, double value, in Reading<double> reading, TimeSpan now)
    {
        bool isPast = IsActive ? (value - level.Recovery) * level.Sign > 0 : (value - level.Value) * level.Sign >= 0;
        _staleAt = reading.FreshUntil;
        if (isPast == IsActive)
        {
            NoteNoChange(reading.TakenAt, now);
            return;
        }

        if (_changingSince is null)
        {
            _changingSince = now;
            _askAt = now + MinDelay;
        }

        _wasPastTwice = reading.TakenAt >= _changingSince + MinDelay;
        _doubtedAt = null;
    }

    /// <summary>A good reading may be false too. Against two bad ones, it takes a second to end the delay.</summary>
    private void NoteNoChange(TimeSpan takenAt, TimeSpan now)
    {
        if (!IsPending || !_wasPastTwice || takenAt >= _doubtedAt + MinDelay)
        {
            _changingSince = null;
        }
        else if (_doubtedAt is null)
        {
            _doubtedAt = now;
            _askAt = now + MinDelay;
        }
    }

    private bool IsTimeToAsk(TimeSpan deadline, TimeSpan now)
    {
        if (now < _askAt)
        {
            return false;
        }

        _askAt = now < deadline ? deadline : now + AskingInterval;
        return true;
    }
}
