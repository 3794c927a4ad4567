namespace Bci.CanOpen;

/// <summary>What an NMT master can tell a node.</summary>
public enum NmtCommand
{
    /// <summary>Go to operational.</summary>
    Start = 0x01,
    /// <summary>Go to stopped.</summary>
    Stop = 0x02,
    /// <summary>Go to pre-operational.</summary>
    EnterPreOperational = 0x80,
    /// <summary>Reset every object, and start again.</summary>
    ResetNode = 0x81,
    /// <summary>Reset the communication objects, and start again.</summary>
    ResetCommunication = 0x82,
}
