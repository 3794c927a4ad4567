namespace Bci.Gateway.Protocols.Serial;

/// <summary>How often a command is sent.</summary>
internal enum Cadence
{
    /// <summary>A pack that does not answer it is away.</summary>
    EveryRound,

    /// <summary>Not every firmware knows it, so it has a place in the round only while it is answered.</summary>
    EveryRoundIfKnown,

    /// <summary>In spare time. It reads what only a person changes.</summary>
    EveryMinute,

    /// <summary>In spare time, after a pack has appeared.</summary>
    Once,
}

/// <param name="Command">In the protocol's own numbers.</param>
/// <param name="Cadence">How often it is sent.</param>
/// <param name="IsAwaited">It gives limits, so nothing closes until it has been answered, refused or tried twice.</param>
internal readonly record struct Topic(int Command, Cadence Cadence, bool IsAwaited = false)
{
    public bool TakesTimeEachRound => Cadence is Cadence.EveryRound or Cadence.EveryRoundIfKnown;
}

/// <summary>What one pack is to be asked, and how it has answered since it appeared.</summary>
internal sealed class Agenda(Topic[] topics)
{
    private const int TriesToSettle = 2;

    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(10);

    private readonly Progress[] _progress = new Progress[topics.Length];
    private int _rotation;

    public ReadOnlySpan<Topic> Topics => topics;

    /// <summary>Whether each command that gives limits has been answered, or will not be.</summary>
    public bool AreLimitsSettled
    {
        get
        {
            for (int i = 0; i < topics.Length; i++)
            {
                if (topics[i].IsAwaited && !_progress[i].IsSettled)
                {
                    return false;
                }
            }

            return true;
        }
    }

    public bool AreAllSettled => Array.TrueForAll(_progress, static progress => progress.IsSettled);

    public bool IsInRound(int position) =>
        topics[position].Cadence == Cadence.EveryRound
        || (topics[position].Cadence == Cadence.EveryRoundIfKnown && _progress[position] is { IsSettled: true, Failures: 0 });

    /// <summary>A silence on it means that the pack is not there.</summary>
    public bool MustAnswer(int command) => PositionOf(command) is { } i && topics[i].Cadence == Cadence.EveryRound;

    /// <summary>For a pack that gets one question at a time, and none about its limits.</summary>
    public int NextInRotation()
    {
        do
        {
            _rotation = (_rotation + 1) % topics.Length;
        } while (topics[_rotation].Cadence != Cadence.EveryRound);

        return topics[_rotation].Command;
    }

    /// <summary>The command that has waited longest for spare time, or null.</summary>
    public int? NextExtra(TimeSpan now)
    {
        int? next = null;
        TimeSpan earliest = TimeSpan.MaxValue;
        for (int i = 0; i < topics.Length; i++)
        {
            TimeSpan dueAt = _progress[i].DueAt;
            if (!IsInRound(i) && dueAt <= now && dueAt < earliest)
            {
                next = topics[i].Command;
                earliest = dueAt;
            }
        }

        return next;
    }

    public void NoteAnswer(int command, TimeSpan now)
    {
        if (PositionOf(command) is { } i)
        {
            TimeSpan dueAt = topics[i].Cadence == Cadence.Once ? TimeSpan.MaxValue : now + Minute;
            _progress[i] = new Progress(IsSettled: true, Failures: 0, dueAt);
        }
    }

    /// <summary>It is tried again after a pause that grows, since a silence takes long.</summary>
    public void NoteFailure(int command, bool wasRefused, TimeSpan now)
    {
        if (PositionOf(command) is not { } i)
        {
            return;
        }

        int failures = Math.Min(_progress[i].Failures + 1, (int)LongestRetry.TotalSeconds + 1);
        bool isSettled = _progress[i].IsSettled || wasRefused || failures >= TriesToSettle;
        TimeSpan dueAt = wasRefused ? now + LongestRetry : now + TimeSpan.FromSeconds(failures - 1);

        // One that is awaited keeps its place in the queue.
        dueAt = isSettled ? dueAt : _progress[i].DueAt;
        bool isGivenUp = isSettled && topics[i].Cadence == Cadence.Once;
        _progress[i] = new Progress(isSettled, failures, isGivenUp ? TimeSpan.MaxValue : dueAt);
    }

    /// <summary>The pack has been away, and may be another one now.</summary>
    public void Restart() => Array.Clear(_progress);

    private int? PositionOf(int command)
    {
        for (int i = 0; i < topics.Length; i++)
        {
            if (topics[i].Command == command)
            {
                return i;
            }
        }

        return null;
    }

    private readonly record struct Progress(bool IsSettled, int Failures, TimeSpan DueAt);
}
