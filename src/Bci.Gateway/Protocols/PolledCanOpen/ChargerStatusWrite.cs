using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Passes a charger's status on to a battery. Where no charger has spoken, nothing is written.</summary>
internal sealed class ChargerStatusWrite(int nodeId, Place place, DriverContext context) : SdoTask(nodeId, Priority.SetUp)
{
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private bool? _isReady;
    private bool _isSent;
    private bool _isPresent;

    /// <summary>A charger that is no longer heard is not ready.</summary>
    public void Tell(bool? isReady, TimeSpan now)
    {
        bool? before = _isReady;
        _isReady = isReady ?? (before is null ? null : false);
        if (_isReady != before && _isPresent)
        {
            DueAt = now;
        }
    }

    public void Restart(TimeSpan now)
    {
        _isPresent = true;
        DueAt = _isReady is null ? Deadline.Never : now;
    }

    public void Stop()
    {
        _isPresent = false;
        DueAt = Deadline.Never;
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _isSent = _isReady == true;
        sdo.Timeout = context.AnswerTimeout;
        sdo.Download(place.Address, _isSent ? 1u : 0, place.Type.SizeBytes, now);
    }

    /// <summary>A battery that refuses the object is asked again only at the next change.</summary>
    public override void End(SdoClient sdo, TimeSpan now) =>
        DueAt = sdo.Result switch
        {
            _ when !_isPresent => Deadline.Never,
            _ when _isSent != _isReady => now,
            SdoAbortCode.None => now + RepeatInterval,
            { IsUnanswered: true } => now + RetryAfter,
            _ => Deadline.Never,
        };
}
