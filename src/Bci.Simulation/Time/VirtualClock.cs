using Bci.CanOpen.Frames;

namespace Bci.Simulation.Time;

/// <summary>Something that acts at times of its own choosing.</summary>
/// <param name="clock">Keeps its deadline beside those of the others, where they are searched fastest.</param>
/// <param name="number">Its place there.</param>
/// <param name="step">Does what is due, and returns when it next wants to act.</param>
internal sealed class Actor(VirtualClock clock, int number, Func<TimeSpan, TimeSpan> step)
{
    private ref TimeSpan DueAt => ref clock.DeadlineOf(number);

    public void Wake() => clock.Wake(number);

    public void Act(TimeSpan now)
    {
        // A wake-up during the step must survive it.
        DueAt = Deadline.Never;
        TimeSpan next = step(now);
        DueAt = Deadline.Earliest(DueAt, next);
    }
}

/// <summary>
/// Jumps from one deadline to the next. Actors that are due together act in the order they were added, so every run is the
/// same.
/// </summary>
internal sealed class VirtualClock(TimeSpan start)
{
    private const int MaxRoundsAtOneInstant = 10_000;

    private readonly List<Actor> _actors = [];
    private TimeSpan[] _deadlines = [];
    private int _acting;
    private bool _hasWokenEarlierActor;
    private bool _isInterrupted;

    public TimeSpan Now { get; private set; } = start;

    /// <summary>The earliest deadline after the last run.</summary>
    public TimeSpan NextDeadline { get; private set; }

    public Actor Add(Func<TimeSpan, TimeSpan> step)
    {
        _actors.Add(new Actor(this, _actors.Count, step));
        _deadlines = [.. _deadlines, TimeSpan.Zero];
        return _actors[^1];
    }

    public ref TimeSpan DeadlineOf(int actor) => ref _deadlines[actor];

    public void Wake(int actor)
    {
        _deadlines[actor] = TimeSpan.Zero;
        _hasWokenEarlierActor |= actor < _acting;
    }

    /// <summary>Ends the present run once all that is due at this instant has acted.</summary>
    public void Interrupt() => _isInterrupted = true;

    public void RunUntil(TimeSpan end)
    {
        _isInterrupted = false;
        for (int rounds = 0; rounds < MaxRoundsAtOneInstant; rounds++)
        {
            NextDeadline = RunRound();
            if (_isInterrupted && NextDeadline > Now)
            {
                return;
            }

            if (NextDeadline > Deadline.Latest(end, Now))
            {
                Now = Deadline.Latest(end, Now);
                return;
            }

            if (NextDeadline > Now)
            {
                rounds = 0;
            }

            Now = Deadline.Latest(Now, NextDeadline);
        }

        throw new InvalidOperationException(
            $"Something keeps asking for another step at {Now}, which on a real clock would be a busy loop.");
    }

    /// <summary>Gives each actor that is due one turn, and returns the earliest deadline after that.</summary>
    private TimeSpan RunRound()
    {
        _hasWokenEarlierActor = false;
        long earliestTicks = Deadline.Never.Ticks;
        for (int i = 0; i < _deadlines.Length; i++)
        {
            if (_deadlines[i] <= Now)
            {
                _acting = i;
                _actors[i].Act(Now);
            }

            earliestTicks = Math.Min(earliestTicks, _deadlines[i].Ticks);
        }

        return _hasWokenEarlierActor ? TimeSpan.Zero : new TimeSpan(earliestTicks);
    }
}
