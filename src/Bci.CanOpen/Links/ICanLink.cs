namespace Bci.CanOpen.Links;

/// <summary>
/// One open connection to a bus. Nothing blocks. An <see cref="IOException"/> means that the connection is gone.
/// </summary>
internal interface ICanLink : IDisposable
{
    /// <summary>Becomes readable when frames arrive.</summary>
    int Descriptor { get; }

    /// <summary>Whether frames may be waiting that <see cref="Descriptor"/> will not signal.</summary>
    bool HasBufferedInput { get; }

    /// <summary>Whether the adapter answers frames with a "no".</summary>
    bool RefusesFrames => false;

    /// <summary>Whether frames have gone out since the last report of a bus-off.</summary>
    bool HasSentSinceBusOff => false;

    /// <summary>Does what keeps the connection working. It is called at least once a second.</summary>
    void Tend(TimeSpan now)
    {
    }

    void NoteBusOff()
    {
    }

    bool TryRead(out CanFrame frame);

    /// <summary>False when there is no room now.</summary>
    bool TryWrite(in CanFrame frame);

    /// <summary>Writes as many of the frames as there is room for, in their order, and returns how many.</summary>
    int Write(ReadOnlySpan<CanFrame> frames)
    {
        int count = 0;
        while (count < frames.Length && TryWrite(frames[count]))
        {
            count++;
        }

        return count;
    }

    /// <summary>Goes on with a frame that was only partly written. True when nothing is left.</summary>
    bool Flush();
}
