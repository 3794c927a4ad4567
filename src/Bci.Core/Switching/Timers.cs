using System.Runtime.CompilerServices;

namespace Bci.Core;

/// <summary>Every wait of the switchgear.</summary>
internal enum Wait
{
    /// <summary>The least time in pre-charge.</summary>
    PrechargeDwell,

    /// <summary>For the bus to reach the bank's voltage.</summary>
    PrechargeVoltage,

    /// <summary>The most time in pre-charge, held or not.</summary>
    PrechargeLimit,

    /// <summary>Pre-charge stays closed after main high has closed.</summary>
    Overlap,

    /// <summary>Main low stays closed after the others have opened.</summary>
    LowDelay,
    CoolDown,

    /// <summary>A missing battery holds the alarm state.</summary>
    Missing,

    /// <summary>The bank closes again by itself if its missing battery returns.</summary>
    Reconnect,
    Recovery,

    /// <summary>The limits are 0 A before a SoC switch-off.</summary>
    WindDown,

    /// <summary>Time to give ON after a Reset, before shutting down again.</summary>
    StayAwake,

    /// <summary>Lasts for the step of an OFF or Reset, in which no ON counts.</summary>
    OffPrevails,
    HighDisagrees,
    LowDisagrees,

    /// <summary>Each automatic close takes one of these three for five minutes.</summary>
    AutoClose1,
    AutoClose2,
    AutoClose3,
}

/// <summary>The deadlines of the waits that are running. A value, so that the whole switchgear can be copied.</summary>
internal struct Timers
{
    public const int Count = (int)Wait.AutoClose3 + 1;

    /// <summary>The waits whose running out is an event. The others just end, which lets the exhaustive check treat that as a move of its own.</summary>
    public static readonly uint Eventful =
        Bit(Wait.PrechargeVoltage) | Bit(Wait.PrechargeLimit) | Bit(Wait.Recovery) | Bit(Wait.WindDown) | Bit(Wait.HighDisagrees) | Bit(Wait.LowDisagrees);

    private Deadlines _deadlines;

    /// <summary>One bit for each <see cref="Wait"/>.</summary>
    public uint Running { readonly get; private set; }

    public readonly TimeSpan NextDeadline
    {
        get
        {
            TimeSpan next = TimeSpan.MaxValue;
            for (uint left = Running; left != 0; left &= left - 1)
            {
                TimeSpan deadline = _deadlines[(int)uint.TrailingZeroCount(left)];
                next = deadline < next ? deadline : next;
            }

            return next;
        }
    }

    public readonly bool IsRunning(Wait wait) => (Running & Bit(wait)) != 0;

    public readonly TimeSpan? DeadlineOf(Wait wait) => IsRunning(wait) ? _deadlines[(int)wait] : null;

    public static uint Bit(Wait wait) => 1u << (int)wait;

    public void Start(Wait wait, TimeSpan deadline)
    {
        _deadlines[(int)wait] = deadline;
        Running |= Bit(wait);
    }

    /// <summary>Runs a wait for as long as a condition holds. One that is running already keeps its deadline.</summary>
    public void KeepRunning(Wait wait, bool condition, TimeSpan deadline)
    {
        if (!condition)
        {
            Stop(wait);
        }
        else if (!IsRunning(wait))
        {
            Start(wait, deadline);
        }
    }

    public void Stop(params ReadOnlySpan<Wait> waits)
    {
        foreach (Wait wait in waits)
        {
            Running &= ~Bit(wait);
        }
    }

    /// <summary>Stops the waits whose time has come, and returns the bits of the <see cref="Eventful"/> ones.</summary>
    public uint Expire(TimeSpan now)
    {
        uint expired = 0;
        for (uint left = Running; left != 0; left &= left - 1)
        {
            int index = (int)uint.TrailingZeroCount(left);
            expired |= now >= _deadlines[index] ? 1u << index : 0;
        }

        Running &= ~expired;
        return expired & Eventful;
    }

    [InlineArray(Count)]
    private struct Deadlines
    {
        private TimeSpan _first;
    }
}
