using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Socketcand;

namespace Bci.CanOpen.Transports;

/// <summary>
/// Paces frames for a socketcand server. A network hands it all that it has gathered at once, and it hangs up when its
/// kernel's queue overflows.
/// </summary>
internal sealed class BurstLimit
{
    private const int MaxUnderWay = TransmitQueue.BurstFrames;
    private const int BacklogFrames = 32;

    /// <summary>Frames that are sent within this time may arrive together.</summary>
    private static readonly TimeSpan Lump = TimeSpan.FromMilliseconds(30);

    // A load that this pace cannot carry is sent as fast as the bus takes it. Late polls would open the bank for certain.
    private static readonly TimeSpan TimeOnBus = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan MaxBacklog = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan OverloadLasts = TimeSpan.FromSeconds(60);

    private readonly List<(uint Id, TimeSpan SentAt)> _underWay = new(MaxUnderWay);
    private TimeSpan _backlogSince = Deadline.Never;
    private TimeSpan _overloadedUntil;

    /// <summary>Other kinds of bus say when their queue is full, and need none.</summary>
    public static BurstLimit? For(BusAddress address) => address is SocketcandAddress ? new() : null;

    /// <summary>How many of the waiting frames may go.</summary>
    public int Room(int waitingFrames, TimeSpan now)
    {
        _backlogSince = waitingFrames < BacklogFrames ? Deadline.Never : Deadline.Earliest(_backlogSince, now);
        if (_backlogSince < now - MaxBacklog)
        {
            _overloadedUntil = now + OverloadLasts;
        }

        TimeSpan window = now < _overloadedUntil ? TimeOnBus : Lump;
        int gone = 0;
        while (gone < _underWay.Count && now - _underWay[gone].SentAt >= window)
        {
            gone++;
        }

        return MaxUnderWay - _underWay.Count + gone;
    }

    /// <summary>The server may have hung up on the faster pace.</summary>
    public void NoteLoss() => _overloadedUntil = TimeSpan.Zero;

    public void NoteSent(in CanFrame frame, TimeSpan now)
    {
        if (_underWay.Count == MaxUnderWay)
        {
            _underWay.RemoveAt(0);
        }

        _underWay.Add((frame.Id, now));
    }

    /// <summary>
    /// The other side of an SDO transfer shows that our frame has left the queue, and all before it. So a prompt link is
    /// not slowed.
    /// </summary>
    public void NoteReceived(in CanFrame frame)
    {
        for (int i = 0; i < _underWay.Count; i++)
        {
            if (IsSdoPair(_underWay[i].Id, frame.Id) || IsSdoPair(frame.Id, _underWay[i].Id))
            {
                _underWay.RemoveRange(0, i + 1);
                return;
            }
        }
    }

    private static bool IsSdoPair(uint request, uint response) =>
        request is > CobId.SdoRequest and <= CobId.SdoRequest + CobId.MaxNodeId
        && response == request - CobId.SdoRequest + CobId.SdoResponse;
}
