using Bci.CanOpen.Frames;
using Bci.CanOpen.Pdos;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Protection;
using Bci.Core.Quantities;
using Bci.Gateway.Control;
using Bci.Gateway.Protocols;
using Bci.Gateway.Recording;

namespace Bci.Gateway.Replaying;

/// <summary>The notes that give a controller's state at one moment.</summary>
internal sealed class Checkpoint(CheckpointCause cause)
{
    private const int MaxNotes = 10_000;

    private readonly List<Note> _notes = [];

    public CheckpointCause Cause => cause;

    public Dictionary<Setting, double> Settings { get; } = [];

    public int[] NodeIds => [.. Notes(NoteKind.Battery).Select(note => note.First).Distinct()];

    public ActiveFault[] Latched => [.. Notes(NoteKind.Latch).Select(RecordedPlant.FaultIn).OfType<ActiveFault>()];

    /// <summary>Those that mean the same outside a checkpoint.</summary>
    public IEnumerable<Note> Running =>
        _notes.Where(note => note.Kind is NoteKind.Fault or NoteKind.StringConnected or NoteKind.Timer or NoteKind.State);

    /// <summary>False if it makes no sense.</summary>
    public bool Add(Note note)
    {
        if (note.Kind == NoteKind.Setting)
        {
            double value = BitConverter.UInt64BitsToDouble(note.Value);
            Setting? setting = SettingTable.All.FirstOrDefault(setting => setting.Object == note.Subject);
            return setting is not null && setting.Accepts(value) && Settings.TryAdd(setting, value);
        }

        bool isPossible = note.Kind switch
        {
            NoteKind.Battery => note.First <= CobId.MaxNodeId,
            NoteKind.PdoField => note is { First: <= CobId.MaxNodeId, Second: < PdoLayout.PredefinedPdos, Third: <= 8 },
            NoteKind.RuleDelay => note.First <= CobId.MaxNodeId && note.Second < SettingTable.Protection.Count,
            NoteKind.Latch => (note.Third & FlightJournal.IsAlarm) != 0 && RecordedPlant.FaultIn(note) is not null,
            _ => true,
        };
        if (!isPossible || _notes.Count == MaxNotes)
        {
            return false;
        }

        _notes.Add(note);
        return true;
    }

    /// <summary>Gives a new controller what the recorded one knew of its batteries.</summary>
    public void Remind(Controller controller, TimeSpan now)
    {
        BatteryBuses batteries = controller.Buses;
        foreach (Note note in Notes(NoteKind.Battery))
        {
            if (batteries.Driver(note.First)?.Battery is not { } battery)
            {
                continue;
            }

            battery.Capacity = (uint)note.Value > 0 ? new Charge((uint)note.Value) : null;
            battery.CellCount = note.Second > 0 ? note.Second : null;
            battery.WasVerified = note.Third != 0;
        }

        foreach (Note note in Notes(NoteKind.PdoField))
        {
            int offset = (int)(note.Value >> 32) & 63;
            batteries.Driver(note.First)?.RecallPdo(note.Second, note.Third, PdoMapping.FromRaw((uint)note.Value), offset);
        }

        foreach (Note note in Notes(NoteKind.RuleDelay))
        {
            var past = TimeSpan.FromMilliseconds((uint)note.Value);
            var charged = TimeSpan.FromMilliseconds((uint)(note.Value >> 32));
            controller.Supervisor.Rules.Resume(note.First, note.Second, new RuleProgress(past, charged), now);
        }
    }

    private IEnumerable<Note> Notes(NoteKind kind) => _notes.Where(note => note.Kind == kind);
}
