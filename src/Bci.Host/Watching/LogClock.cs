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

    public TimeSpan Now { get; private set; } = Start;

    /// <summary>How often the log's time has gone back.</summary>
    public long Jumps { get; private set; }

    /// <summary>How often it has gone ahead so far that the time itself may be wrong.</summary>
    public long LongPauses { get; private set; }

    public static double SecondsAt(TimeSpan time) => Math.Round((time - Start).TotalSeconds, 3);

    public TimeSpan Take(double? seconds)
    {
        double pause = seconds is null ? UntimedSeconds : seconds - _lastSeconds ?? 0;
        Jumps += pause < -ToleratedSeconds ? 1 : 0;
        LongPauses += pause > LongPauseSeconds ? 1 : 0;
        if (pause is >= 0 or < -ToleratedSeconds)
        {
            _lastSeconds = seconds ?? _lastSeconds;
        }

        long microseconds = (long)Math.Round(Math.Clamp(pause, 0, LongestPauseSeconds) * 1e6);
        return Now = Deadline.Earliest(Now + TimeSpan.FromMicroseconds(microseconds), End);
    }
}
