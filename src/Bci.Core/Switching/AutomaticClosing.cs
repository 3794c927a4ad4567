namespace Bci.Core;

/// <summary>The only three ways in which the bank closes without a command, and the limit on how often.</summary>
internal static class AutomaticClosing
{
    /// <summary>Keeps the notes up to date while the contactors are open.</summary>
    public static void Note(ref SwitchingMemory memory, in Situation situation, in SwitchingPolicy policy, bool hasAlarm)
    {
        if (hasAlarm || situation.IsBatteryMissing)
        {
            memory.Set(Notes.AutoOnDue);
        }

        // A voltage that our own pre-charge left on the bus is not a charger.
        if (situation.IsBusLive is { } isLive && !memory.Timers.IsRunning(Wait.LowDelay))
        {
            memory.Notes |= isLive && memory.HasAny(Notes.BusWasDead) && situation.HasUndervoltage ? Notes.RecoveryTryDue : 0;
            memory.Set(Notes.BusWasDead, !isLive);
        }

        bool isKnownToBeCharged = situation is { HasUndervoltage: false, IsBatteryMissing: false, Obstacle: Refusal.None };
        if (isKnownToBeCharged || memory.HasAny(Notes.HeldOff) || !policy.AutoOn)
        {
            memory.Clear(Notes.RecoveryTryDue);
        }

        // Enabling Auto-On must not act on something that happened before.
        if (!policy.AutoOn)
        {
            memory.Clear(Notes.AutoOnDue);
        }

        bool isMissingForGood = situation.IsBatteryMissing && !memory.Timers.IsRunning(Wait.Missing);
        if (hasAlarm || isMissingForGood || !policy.Reconnect || memory.HasAny(Notes.HeldEmpty))
        {
            memory.Timers.Stop(Wait.Reconnect);
        }
    }

    public static Reason? Wanted(in SwitchingMemory memory, in Situation situation) =>
        memory.HasAny(Notes.HeldOff) || memory.Contactors != Contactors.None ? null
        : situation.HasUndervoltage ? (memory.HasAny(Notes.RecoveryTryDue) ? Reason.AutoOn : null)
        : memory.HasAny(Notes.HeldEmpty) ? null
        : memory.Timers.IsRunning(Wait.Reconnect) ? Reason.Reconnect
        : memory.HasAny(Notes.AutoOnDue) ? Reason.AutoOn
        : null;

    public static bool IsExhausted(in SwitchingMemory memory) => FreeSlot(memory) is null;

    /// <summary>False when three closes already count.</summary>
    public static bool TryCount(ref SwitchingMemory memory, TimeSpan now)
    {
        if (FreeSlot(memory) is not { } slot)
        {
            return false;
        }

        memory.Timers.Start(slot, now + SwitchingTimes.AutoCloseWindow);
        return true;
    }

    private static Wait? FreeSlot(in SwitchingMemory memory)
    {
        for (Wait slot = Wait.AutoClose1; slot <= Wait.AutoClose3; slot++)
        {
            if (!memory.Timers.IsRunning(slot))
            {
                return slot;
            }
        }

        return null;
    }
}
