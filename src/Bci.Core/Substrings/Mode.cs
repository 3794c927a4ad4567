namespace Bci.Core;

/// <summary>What this program is in its installation. The numbers are part of the string status.</summary>
internal enum Mode
{
    Standalone = 0,

    /// <summary>Over string BCIs.</summary>
    Controller = 1,

    /// <summary>Under a controller.</summary>
    String = 2,
}

/// <summary>Object 0x3311:1, which is what a controller needs to know of a string besides its measurements.</summary>
internal readonly record struct StringStatus(uint Bits)
{
    public StringStatus(Mode mode, int series, bool isConnected, bool isClosed, bool mayClose, bool hasHeater, bool mayHeat)
        : this((uint)((int)mode | (isConnected ? 4 : 0) | (isClosed ? 8 : 0) | (mayClose ? 16 : 0) | (hasHeater ? 32 : 0) | (mayHeat ? 64 : 0) | (series << 8)))
    {
    }

    public Mode Mode => (Mode)(Bits & 3);

    public bool IsConnected => (Bits & 4) != 0;

    /// <summary>Connected, on the way there, or welded.</summary>
    public bool IsClosed => (Bits & 8) != 0;

    public bool MayClose => (Bits & 16) != 0;

    public bool HasHeater => (Bits & 32) != 0;

    public bool MayHeat => (Bits & 64) != 0;

    public int Series => (int)(Bits >> 8);
}

/// <summary>Object 0x3310:1, which a controller repeats for as long as it lives. None of these closes anything.</summary>
[Flags]
internal enum StringOrders
{
    None = 0,
    StayConnected = 1,
    Heat = 2,
    Reset = 4,
}
