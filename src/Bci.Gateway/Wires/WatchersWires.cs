using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Wires;

/// <summary>It is joined to nothing.</summary>
internal sealed class NoWire : IFrameSink
{
    public void Send(in CanFrame frame)
    {
        // Whatever a protocol would like to send ends here.
    }
}

/// <summary>Lets nothing onto a CAN bus but SDO reads.</summary>
internal sealed class QuestionsOnly(IFrameSink wire) : IFrameSink
{
    public bool HasUnsentFrames => wire.HasUnsentFrames;

    public void Send(in CanFrame frame)
    {
        bool isRead = (frame[0] & SdoFrame.CommandMask) is SdoFrame.Upload or SdoFrame.UploadSegmentRequest;
        if (CobId.Function(frame) == CobId.SdoRequest && isRead)
        {
            wire.Send(frame);
        }
    }
}
