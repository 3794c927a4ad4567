namespace Bci.Core;

/// <summary>Compares the auxiliary contacts with what the contactors were told, and latches a lasting disagreement.</summary>
internal static class ContactorWatch
{
    public static void Check(ref SwitchingMemory memory, in Situation situation, uint expired, TimeSpan now)
    {
        Check(ref memory, Contactors.MainHigh, situation.IsHighClosed, Wait.HighDisagrees, Notes.HighWelded, Notes.HighStuckOpen);
        Check(ref memory, Contactors.MainLow, situation.IsLowClosed, Wait.LowDisagrees, Notes.LowWelded, Notes.LowStuckOpen);

        void Check(ref SwitchingMemory memory, Contactors contactor, bool? isClosed, Wait wait, Notes welded, Notes stuckOpen)
        {
            bool disagrees = isClosed is { } closed && closed != ((memory.Contactors & contactor) != 0);
            if (disagrees && (expired & Timers.Bit(wait)) != 0)
            {
                memory.Set(isClosed == true ? welded : stuckOpen);
            }

            memory.Timers.KeepRunning(wait, disagrees, now + SwitchingTimes.FeedbackTolerance);
        }
    }

    /// <summary>The latches whose cause is not gone. A contactor that is stuck open cannot be seen while it is told to be open.</summary>
    public static Notes StillWelded(in Situation situation) =>
        (situation.IsHighClosed == true ? Notes.HighWelded : 0) | (situation.IsLowClosed == true ? Notes.LowWelded : 0);
}
