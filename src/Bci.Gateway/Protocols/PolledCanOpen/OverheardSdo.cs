using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>A value that a node has given or accepted.</summary>
/// <param name="Address">The object.</param>
/// <param name="Raw">With the first byte as its lowest.</param>
/// <param name="LengthBytes">From 1 to 7.</param>
/// <param name="AskedAt">Null where the request was not heard, or had been given up.</param>
internal readonly record struct OverheardValue(ObjectAddress Address, ulong Raw, int LengthBytes, TimeSpan? AskedAt)
{
    public bool IsWritten { get; init; }
}

/// <summary>Follows another master's short transfers with one node.</summary>
internal sealed class OverheardSdo
{
    private (ObjectAddress Address, TimeSpan At)? _read;
    private OverheardValue? _written;
    private OverheardValue? _inSegments;

    public void OnRequest(in CanFrame request, TimeSpan now)
    {
        ObjectAddress address = SdoFrame.Address(request);
        switch (request[0] & SdoFrame.CommandMask)
        {
            case SdoFrame.Upload:
                _read = (address, now);
                break;
            case SdoFrame.DownloadRequest when (request[0] & SdoFrame.Expedited) != 0:
                _written = Expedited(request, now) with { IsWritten = true };
                break;
            case SdoFrame.Abort when _read?.Address == address:
                _read = null;
                break;
        }
    }

    public OverheardValue? OnResponse(in CanFrame response)
    {
        ObjectAddress address = SdoFrame.Address(response);
        TimeSpan? askedAt = _read?.Address == address ? _read.Value.At : null;
        OverheardValue? announced = _inSegments;
        _inSegments = null;
        switch (response[0] & SdoFrame.CommandMask)
        {
            // Some nodes leave every flag out of an answer that holds its value.
            case SdoFrame.Upload when (response[0] & SdoFrame.Expedited) != 0 || response[0] == SdoFrame.Upload:
                _read = askedAt is null ? _read : null;
                return Expedited(response, askedAt);
            case SdoFrame.Upload when response.UInt32At(4) is >= 1 and <= SdoFrame.SegmentBytes and var length:
                _inSegments = new(address, 0, (int)length, askedAt);
                return null;
            case SdoFrame.Segment when announced is { } value && (response[0] & SdoFrame.LastSegment) != 0:
                return value with { Raw = (response.Payload >> 8) & LittleEndian.Mask(8 * value.LengthBytes) };
            case SdoFrame.DownloadResponse when _written?.Address == address:
                return _written;
            default:
                return null;
        }
    }

    private static OverheardValue Expedited(in CanFrame frame, TimeSpan? askedAt)
    {
        int length = SdoFrame.ExpeditedLength(frame);
        return new(SdoFrame.Address(frame), frame.UInt32At(4) & LittleEndian.Mask(8 * length), length, askedAt);
    }
}
