using Bci.Core.Faults;

namespace Bci.Core.Events;

/// <summary>Records an event for each fault that has come into a list or left it.</summary>
internal sealed class FaultLog(FaultList faults, EventKind raised, EventKind cleared, IEventSink events)
{
    private readonly List<ActiveFault> _recorded = new(FaultList.UsualCapacity);
    private readonly FaultSet _recordedSubjects = new();

    public void RecordChanges(TimeSpan now)
    {
        foreach (ActiveFault fault in faults.Active)
        {
            if (_recordedSubjects.Add(fault))
            {
                _recorded.Add(fault);
                events.Record(new BankEvent(now, raised) { Fault = fault });
            }
        }

        for (int i = _recorded.Count - 1; i >= 0; i--)
        {
            ActiveFault fault = _recorded[i];
            if (!faults.Contains(fault))
            {
                _recordedSubjects.Remove(fault);
                _recorded.RemoveAt(i);
                events.Record(new BankEvent(now, cleared) { Fault = fault });
            }
        }
    }
}
