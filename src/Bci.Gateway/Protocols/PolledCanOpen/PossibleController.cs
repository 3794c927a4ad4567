using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>
/// Tells whether the node at the controller's id is a battery. A controller answers a PLC just as a battery would.
/// But a master asks all its batteries the same questions, and a PLC asks its own few.
/// </summary>
internal sealed class PossibleController(int nodeId, BatteryProfile profile)
{
    /// <summary>By then one of the other batteries has been heard, if there are any.</summary>
    private static readonly TimeSpan TimeForOthers = TimeSpan.FromSeconds(1);

    private readonly HashSet<ObjectAddress> _values =
        [BatteryProfile.ErrorRegister, .. profile.Objects.Select(source => source.Address)];

    private readonly HashSet<ObjectAddress> _askedOfIt = [];
    private readonly HashSet<ObjectAddress> _askedOfOthers = [];
    private TimeSpan? _heardSince;
    private bool _hasOthers;

    /// <summary>It is asked for most of what the other batteries are.</summary>
    public bool IsAskedLikeBattery => _askedOfOthers.Count == 0 || 2 * CountAskedOfBoth() > _askedOfOthers.Count;

    /// <summary>A battery with frames of its own is known by those.</summary>
    public bool Is(OverheardDriver driver) => driver.Battery.Address == nodeId && profile.Frames is [];

    public bool HasBeenHeardEnough(TimeSpan now) => now - _heardSince >= (_hasOthers ? OverheardDriver.Round : TimeForOthers);

    /// <summary>Takes a frame to or from that driver's node.</summary>
    public void Receive(in CanFrame frame, OverheardDriver driver, TimeSpan now)
    {
        _hasOthers |= !Is(driver);
        if (!driver.LooksLikeBattery)
        {
            return;
        }

        if (Is(driver))
        {
            _heardSince ??= now;
        }

        if (IsRead(frame) && _values.Contains(SdoFrame.Address(frame)))
        {
            HashSet<ObjectAddress> asked = Is(driver) ? _askedOfIt : _askedOfOthers;
            asked.Add(SdoFrame.Address(frame));
        }
    }

    /// <summary>A loop, since this runs for each frame of a controller, and a lambda would allocate.</summary>
    private int CountAskedOfBoth()
    {
        int count = 0;
        foreach (ObjectAddress address in _askedOfIt)
        {
            count += _askedOfOthers.Contains(address) ? 1 : 0;
        }

        return count;
    }

    private static bool IsRead(in CanFrame frame) =>
        CobId.Function(frame) is CobId.SdoRequest or CobId.SdoResponse
        && frame.Length >= 4
        && (frame[0] & SdoFrame.CommandMask) == SdoFrame.Upload;
}
