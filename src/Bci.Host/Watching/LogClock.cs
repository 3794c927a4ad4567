using Bci.CanOpen.Frames;

namespace Bci.Host.Watching;

/// <summary>Makes a time that never goes back out of the times of a log, which may jump or be missing.</summary>
internal sealed class LogClock
{
    /// <summary>Far enough from zero for the deadlines that lie in the past.</summary>
    public static readonly TimeSpan Start = TimeSpan.FromDays(1);

    private const double UntimedSeconds = 0.001;

    /// <summary>The lines of two interfaces may be a little out of order.</summary>
    private const double ToleratedSeconds = 1;

    private const double LongPauseSeconds = 60;
    private const double LongestPauseSeconds = 7 * 86_400;
    private static readonly TimeSpan End = TimeSpan.FromDays(3_000_000);

    private double? _lastSeconds;
    private long _jumpsBack;
    private long _longPauses;

    public TimeSpan Now { get; private set; } = Start;

    public IEnumerable<string> Warnings
    {
        get
        {
            if (_jumpsBack > 0)
            {
                yield return $"The time goes back, {_jumpsBack} times in all. Each jump counts as no time.";
            }

            if (_longPauses > 0)
            {
                yield return $"The time leaps ahead by over a minute, {_longPauses} times in all. "
                    + "Each leap counts as silence, of a week at most.";
            }
        }
    }

    public static double SecondsAt(TimeSpan time) => Math.Round((time - Start).TotalSeconds, 3);

    public TimeSpan Take(double? seconds)
    {
        double pause = seconds is null ? UntimedSeconds : seconds - _lastSeconds ?? 0;
        _jumpsBack += pause < -ToleratedSeconds ? 1 : 0;
        _longPauses += pause > LongPauseSeconds ? 1 : 0;
        if (pause is >= 0 or < -ToleratedSeconds)
        {
            _lastSeconds = seconds ?? _lastSeconds;
        }

        long microseconds = (long)Math.Round(Math.Clamp(pause, 0, LongestPauseSeconds) * 1e6);
        return Now = Deadline.Earliest(Now + TimeSpan.FromMicroseconds(microseconds), End);
    }
}
