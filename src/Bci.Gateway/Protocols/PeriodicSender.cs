using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Sends frames, each at its own period.</summary>
internal sealed class PeriodicSender(IReadOnlyList<PeriodicFrame> frames, IFrameSink bus)
{
    private readonly TimeSpan[] _dueAt = new TimeSpan[frames.Count];

    public TimeSpan Step(TimeSpan now)
    {
        TimeSpan next = Deadline.Never;
        for (int i = 0; i < _dueAt.Length; i++)
        {
            if (now >= _dueAt[i])
            {
                bus.Send(frames[i].Frame);
                _dueAt[i] = now + frames[i].Period;
            }

            next = Deadline.Earliest(next, _dueAt[i]);
        }

        return next;
    }
}
