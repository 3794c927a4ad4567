namespace Bci.Core;

/// <summary>The switchgear's own latches, as the alarms that users see and that are stored.</summary>
internal static class SwitchingAlarms
{
    private static readonly (Notes Note, ActiveFault Alarm)[] Latches =
    [
        (Notes.HighWelded, new(Fault.ContactorWelded, (int)Line.MainHigh)),
        (Notes.LowWelded, new(Fault.ContactorWelded, (int)Line.MainLow)),
        (Notes.HighStuckOpen, new(Fault.ContactorStuckOpen, (int)Line.MainHigh)),
        (Notes.LowStuckOpen, new(Fault.ContactorStuckOpen, (int)Line.MainLow)),
        (Notes.RecloseLimit, new(Fault.RecloseLimit)),
    ];

    public static void Report(in SwitchingMemory memory, FaultBoard alarms)
    {
        alarms.RaiseIf(memory.Timers.IsRunning(Wait.CoolDown), Fault.PrechargeFailed);
        foreach ((Notes note, ActiveFault alarm) in Latches)
        {
            alarms.RaiseIf(memory.HasAny(note), alarm.Fault, alarm.Subject);
        }
    }

    public static IEnumerable<ActiveFault> Latched(Notes notes) => Latches.Where(latch => (notes & latch.Note) != 0).Select(latch => latch.Alarm);

    public static Notes ToNotes(IReadOnlyCollection<ActiveFault> latched) =>
        Latches.Where(latch => latched.Contains(latch.Alarm)).Aggregate(Notes.None, (notes, latch) => notes | latch.Note);
}
