namespace Bci.Core;

/// <summary>What keeps Auto-On in check. It outlives a restart of the daemon, but not a boot, as its monotonic deadlines could not.</summary>
internal readonly record struct Holds(
    bool HeldOff,
    bool HeldEmpty,
    bool ShutdownDue,
    bool RecoveryTryUsed,
    TimeSpan? CoolDown,
    TimeSpan? AutoClose1,
    TimeSpan? AutoClose2,
    TimeSpan? AutoClose3)
{
    public static Holds Of(in SwitchingMemory memory) => new(
        memory.HasAny(Notes.HeldOff),
        memory.HasAny(Notes.HeldEmpty),
        memory.HasAny(Notes.ShutdownDue),
        !memory.HasAny(Notes.RecoveryTryDue),
        memory.Timers.DeadlineOf(Wait.CoolDown),
        memory.Timers.DeadlineOf(Wait.AutoClose1),
        memory.Timers.DeadlineOf(Wait.AutoClose2),
        memory.Timers.DeadlineOf(Wait.AutoClose3));

    /// <summary>The memory of a process that has just started.</summary>
    public SwitchingMemory AtStart(Notes latches)
    {
        var memory = new SwitchingMemory { Notes = Notes.AutoOnDue | (latches & Notes.Latches) };
        memory.Set(Notes.HeldOff, HeldOff);
        memory.Set(Notes.HeldEmpty, HeldEmpty);
        memory.Set(Notes.ShutdownDue, ShutdownDue);
        memory.Set(Notes.RecoveryTryDue, !RecoveryTryUsed);
        Resume(Wait.CoolDown, CoolDown);
        Resume(Wait.AutoClose1, AutoClose1);
        Resume(Wait.AutoClose2, AutoClose2);
        Resume(Wait.AutoClose3, AutoClose3);
        return memory;

        void Resume(Wait wait, TimeSpan? deadline)
        {
            if (deadline is { } due)
            {
                memory.Timers.Start(wait, due);
            }
        }
    }
}
