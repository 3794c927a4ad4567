namespace Bci.CanOpen;

/// <summary>Whether frames can move.</summary>
public enum BusState
{
    /// <summary>The interface, server or adapter cannot be reached. It is tried again and again.</summary>
    Down,
    /// <summary>Connected.</summary>
    Up,
    /// <summary>Connected, but frames do not go out. Usually no other node acknowledges them.</summary>
    Stalled,
    /// <summary>The CAN controller has left the bus after too many errors.</summary>
    BusOff,
}
