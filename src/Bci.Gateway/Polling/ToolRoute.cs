using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Polling;

/// <summary>
/// The identifiers on which tools talk to a controller. They have 29 bits, which clash with no node's, and lose arbitration
/// to everything that supervision needs.
/// </summary>
internal static class ToolRoute
{
    // As in object 0x1201, with bit 29 set. A node adds its id.
    public const uint RequestCobId = 0x3FBC_1600;
    public const uint ResponseCobId = 0x3FBC_1580;

    private const int BurstFrames = TransmitQueue.BurstFrames;

    public static SdoRoute To(int nodeId) =>
        new(CobId.ToRawId(RequestCobId + (uint)nodeId), CobId.ToRawId(ResponseCobId + (uint)nodeId), BurstFrames);

    public static bool Owns(in CanFrame frame)
    {
        SdoRoute route = To(CobId.Node(frame));
        return frame.RawId == route.RequestId || frame.RawId == route.ResponseId;
    }
}
