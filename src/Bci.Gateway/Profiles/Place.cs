using Bci.CanOpen;

namespace Bci.Gateway.Profiles;

/// <summary>An object of a dictionary, or a field of a frame.</summary>
internal sealed record Place(DataType Type, ObjectAddress Address = default, FrameField? InFrame = null)
{
    public bool IsBigEndian { get; init; }

    /// <summary>For two Modbus registers.</summary>
    public bool IsLowWordFirst { get; init; }
}

/// <summary>Where a value is in a frame that the battery sends.</summary>
/// <param name="Id">The frame.</param>
/// <param name="FirstByte">From 0.</param>
/// <param name="Timeout">For a frame that comes seldom: how long its value may be believed.</param>
internal sealed record FrameField(FrameId Id, int FirstByte, TimeSpan? Timeout);
