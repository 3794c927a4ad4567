using Bci.CanOpen.Frames;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Recording;

/// <summary>The lines and the neighbours of a controller, as its recording gives them.</summary>
internal sealed class RecordedPlant : IFaultSource
{
    private readonly List<ActiveFault> _alarms = [];
    private readonly List<ActiveFault> _warnings = [];
    private PlantInputs _inputs;
    private TimeSpan _notedAt;

    /// <summary>Null for one that makes no sense.</summary>
    public static ActiveFault? FaultIn(Note note)
    {
        if (note.First >= FaultTable.Rows.Length || note.Second > CobId.MaxNodeId)
        {
            return null;
        }

        FaultRow row = FaultTable.Rows[note.First];
        int? bit = (note.Third & FlightJournal.IsAlarm) != 0 ? row.AlarmBit : row.WarningBit;
        int parts = row.Fault is Fault.BusDown or Fault.InverterSilent ? PortList.Count : Lines.Count;
        parts = row.Fault == Fault.ServiceDown ? Enum.GetValues<HostService>().Length : parts;
        bool isPossible = bit is not null && (row.Subject != Subject.Part || note.Second < parts);
        return isPossible ? new ActiveFault(row.Fault, note.Second, (long)note.Value) : null;
    }

    public void TakeInputs(Note note, TimeSpan now)
    {
        _inputs = InputNotes.Read(note, now);
        _notedAt = now;
    }

    public void TakeFault(Note note, ActiveFault fault)
    {
        List<ActiveFault> faults = (note.Third & FlightJournal.IsAlarm) != 0 ? _alarms : _warnings;
        faults.RemoveAll(known => known.Fault == fault.Fault && known.Subject == fault.Subject);
        if ((note.Third & FlightJournal.IsRaised) != 0 && FlightJournal.IsNoted(fault.Fault))
        {
            faults.Add(fault);
        }
    }

    /// <summary>Nothing may close by these, since a replay closes only where the recording did.</summary>
    public PlantInputs InputsAt(TimeSpan now) =>
        _inputs with
        {
            OnInput = null,
            PrechargeInput = null,
            Interlock = Refusal.NotReady,
            FeedbackAge = _inputs.FeedbackAge + (now - _notedAt),
        };

    public void Report(BankState state, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        _alarms.ForEach(alarm => alarms.Raise(alarm.Fault, alarm.Subject, alarm.Detail));
        _warnings.ForEach(warning => warnings.Raise(warning.Fault, warning.Subject, warning.Detail));
    }
}
