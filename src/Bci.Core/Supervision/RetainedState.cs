using Bci.Core.Banks;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Switching;

namespace Bci.Core.Supervision;

/// <summary>What safety needs to outlive the process.</summary>
/// <param name="Latched">These outlive a boot too.</param>
/// <param name="Holds">These do not.</param>
/// <param name="IsHeatingDisabled">This does.</param>
internal sealed record RetainedState(IReadOnlyList<ActiveFault> Latched, Holds Holds, bool IsHeatingDisabled = false)
{
    public static readonly RetainedState Nothing = new([], default);

    /// <summary>Like the holds, this does not outlive a boot.</summary>
    public PlcMemory Plc { get; init; }

    /// <summary>These outlive a boot.</summary>
    public IReadOnlyList<NodeDoubt> Doubts { get; init; } = [];

    public RetainedState AfterBoot() => this with { Holds = default, Plc = default };

    /// <summary>With what an older state holds until a person takes it back, and which this one did not know of.</summary>
    public RetainedState Including(RetainedState older) =>
        this with
        {
            Latched = [.. Latched.UnionBy(older.Latched, alarm => (alarm.Fault, alarm.Subject))],
            IsHeatingDisabled = IsHeatingDisabled || older.IsHeatingDisabled,
            Doubts = [.. Doubts.UnionBy(older.Doubts, doubt => doubt.NodeId)],
        };

    /// <summary>Whether both have the same of what outlives a boot.</summary>
    public bool IsLike(RetainedState other) =>
        Latched.SequenceEqual(other.Latched)
        && Doubts.SequenceEqual(other.Doubts)
        && IsHeatingDisabled == other.IsHeatingDisabled;
}

/// <summary>What a new process could not find out by itself, since the node does not tell it.</summary>
/// <param name="NodeId">A battery or a string.</param>
/// <param name="Owed">The values that the battery has stopped giving.</param>
/// <param name="MayBeClosed">The string has not been heard open since it was closed.</param>
/// <param name="HadAlarm">The pack had an alarm when it was last heard.</param>
internal readonly record struct NodeDoubt(int NodeId, Measurements Owed, bool MayBeClosed, bool HadAlarm = false)
{
    /// <summary>What the pack stopped before it fell silent.</summary>
    public Flow HadStopped { get; init; }

    /// <summary>The discharge limit that it last gave, where it owes one.</summary>
    public double? DischargeLimitAmperes { get; init; }
}

/// <summary>What is known of a PLC whose loss is an alarm. Zero is none.</summary>
/// <param name="HeardNodeId">It has sent a heartbeat, so its silence counts.</param>
/// <param name="LostNodeId">Its heartbeat has stopped.</param>
/// <param name="Modbus">The same of a PLC on Modbus.</param>
internal readonly record struct PlcMemory(int HeardNodeId, int LostNodeId, ModbusPlc Modbus = ModbusPlc.Unheard);

internal enum ModbusPlc
{
    Unheard,
    Heard,
    Lost,
}
