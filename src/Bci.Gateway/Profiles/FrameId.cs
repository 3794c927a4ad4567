using Bci.CanOpen;
using Bci.CanOpen.Frames;

namespace Bci.Gateway.Profiles;

/// <summary>The identifier under which a battery sends a frame, which may depend on its node id.</summary>
/// <param name="AtNodeZero">With the flag for 29 bits.</param>
/// <param name="Step">From one node id to the next. With zero, the frame does not tell whose it is.</param>
internal readonly record struct FrameId(long AtNodeZero, long Step)
{
    /// <param name="number">From 1 to 4.</param>
    public static FrameId OfPdo(int number) => new(CobId.FirstTransmitPdo + ((number - 1) * 0x100), Step: 1);

    public uint RawIdOf(int nodeId) => (uint)(AtNodeZero + (Step * nodeId));

    /// <summary>Null if the frame is another.</summary>
    /// <param name="frame">Any frame.</param>
    /// <param name="onlyNodeId">Whose it is if its identifier does not tell.</param>
    public int? SenderOf(in CanFrame frame, int? onlyNodeId)
    {
        long distance = frame.RawId - AtNodeZero;
        if (Step == 0)
        {
            return distance == 0 ? onlyNodeId : null;
        }

        return Math.DivRem(distance, Step) is ( >= 1 and <= CobId.MaxNodeId and var nodeId, 0) ? (int)nodeId : null;
    }
}
