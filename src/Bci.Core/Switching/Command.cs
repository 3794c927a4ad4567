using Bci.Core.Faults;

namespace Bci.Core.Switching;

/// <summary>The numbers are those of object 0x3100.</summary>
internal enum Command
{
    Off = 1,
    On = 2,
    Precharge = 3,
    Reset = 4,
    Scan = 5,

    /// <summary>OFF, after the current has been wound down.</summary>
    Stop = 6,

    /// <summary>ON, although packs are asleep.</summary>
    Wake = 7,
}

/// <summary>Why a command was refused. The numbers are those of object 0x3101:5.</summary>
internal enum Refusal
{
    None = 0,
    Alarm = 1,
    BatteryMissing = 2,
    NotReady = 3,
    OffInputHeld = 4,
    ContactorsClosed = 5,
    Scanning = 6,
    Opening = 7,
    Busy = 8,

    /// <summary>What was stored could not be read, and no Reset has acknowledged that.</summary>
    StorageLost = 9,
    ResistorHot = 10,
    HeaterBlocked = 11,

    /// <summary>A string BCI takes commands from its controller only.</summary>
    StringMode = 12,
    NoString = 13,
    StringAlarm = 14,
    VoltageDifference = 15,
    NoCommunication = 16,

    /// <summary>The batteries have another nominal voltage than the settings.</summary>
    OtherModel = 17,

    /// <summary>The process has stood still, so the command may be more than a second old.</summary>
    TooLate = 18,

    /// <summary>Only packs with switches of their own fall asleep.</summary>
    NothingToWake = 19,
    WakeLimit = 20,

    /// <summary>No battery has ever told its nominal voltage, so nobody knows what a charger may apply.</summary>
    VoltageUnknown = 21,

    /// <summary>Packs that are to be in parallel have different numbers of cells.</summary>
    MixedVoltages = 22,
}

/// <param name="Refusal">None when the command was accepted.</param>
/// <param name="Alarm">The alarm that is in the way.</param>
/// <param name="NodeId">The battery that is in the way, or zero.</param>
internal readonly record struct CommandResult(Refusal Refusal, ActiveFault? Alarm = null, int NodeId = 0)
{
    /// <summary>Whether a wake would be accepted instead.</summary>
    public bool MayWake { get; init; }

    public bool IsAccepted => Refusal == Refusal.None;
}
