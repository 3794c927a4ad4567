namespace Bci.CanOpen;

/// <summary>A node's state, as its heartbeat reports it.</summary>
public enum NmtState
{
    /// <summary>The node has just started.</summary>
    BootUp = 0,
    /// <summary>Only NMT and the heartbeat work.</summary>
    Stopped = 4,
    /// <summary>Everything works.</summary>
    Operational = 5,
    /// <summary>Everything but PDOs works.</summary>
    PreOperational = 127,
}
