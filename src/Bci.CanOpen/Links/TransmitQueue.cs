namespace Bci.CanOpen.Links;

/// <summary>The kernel's queue of frames to send, which holds ten by default.</summary>
internal static class TransmitQueue
{
    /// <summary>The most frames to send together. It leaves room for a heartbeat, an output or another program.</summary>
    public const int BurstFrames = 8;
}
