using Bci.Core.Banks;

namespace Bci.Core.Substrings;

/// <summary>One string, for those who look on.</summary>
internal readonly record struct StringValues(BatteryValues Values, StringPhase Phase, StringRefusal Refusal)
{
    /// <summary>The node id of a silent string that may still be closed, if that is why it is refused.</summary>
    public int? HeldBy { get; init; }

    public bool MayBeClosedUnheard => HeldBy == Values.NodeId;

    /// <summary>As object 0x3301 has it.</summary>
    public int State => Phase switch { StringPhase.Disconnected => 0, StringPhase.Connected => 2, _ => 1 };
}
