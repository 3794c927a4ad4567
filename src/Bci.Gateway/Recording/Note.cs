using Bci.CanOpen;

namespace Bci.Gateway.Recording;

/// <summary>The numbers are stored in recordings.</summary>
internal enum NoteKind
{
    /// <summary>Eight bytes of the text that tells of the installation.</summary>
    Header = 1,

    /// <summary>The notes up to <see cref="CheckpointEnd"/> give the whole state.</summary>
    Checkpoint = 2,
    CheckpointEnd = 3,
    Setting = 4,
    Battery = 5,
    PdoField = 6,
    Latch = 7,
    RuleDelay = 8,

    /// <summary>Belongs to the next <see cref="State"/>.</summary>
    Timer = 9,
    State = 10,

    /// <summary>One that does not come from the batteries, such as that of a line.</summary>
    Fault = 11,

    /// <summary>The bank was evaluated, with these inputs.</summary>
    Evaluation = 12,
    Command = 13,
    StringConnected = 14,

    /// <summary>The serial line of this port has stopped waiting for an answer.</summary>
    Timeout = 15,
}

/// <summary>Why a checkpoint was noted. The numbers are stored in recordings.</summary>
internal enum CheckpointCause
{
    Routine = 0,
    Start = 1,
    Change = 2,
}

/// <summary>
/// Something that a replay needs besides the buses. It has the form of a CAN frame, so that a recording stays a candump log
/// for every other tool: the kind in the top five bits of the identifier, the subject below, and the value as the data.
/// </summary>
internal readonly record struct Note(NoteKind Kind, int Subject, ulong Value)
{
    private const int SubjectBits = 24;

    public CanFrame Frame => new(CanFrame.ExtendedFlag | ((uint)Kind << SubjectBits) | (uint)Subject, 8, Value);

    public static Note In(in CanFrame frame) =>
        new((NoteKind)(frame.Id >> SubjectBits), (int)frame.Id & ((1 << SubjectBits) - 1), frame.Payload);

    /// <summary>With a subject of up to three small numbers.</summary>
    public static Note Of(NoteKind kind, ulong value, int first, int second = 0, int third = 0) =>
        new(kind, (byte)first | ((byte)second << 8) | ((byte)third << 16), value);

    public int First => (byte)Subject;

    public int Second => (byte)(Subject >> 8);

    public int Third => (byte)(Subject >> 16);
}
