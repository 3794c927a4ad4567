using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;
using Bci.Gateway.Profiles;
using Bci.Gateway.Recording;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Replaying;

/// <summary>
/// Goes through a flight recording. It evaluates the bank when the controller did, and with the same inputs. It closes where
/// the recording says so, but finds the alarms, and opens for them, by itself.
/// </summary>
/// <param name="installation">As the recording's header gives it.</param>
/// <param name="otherSettings">Count in place of the recorded ones, to see what they would have done.</param>
/// <param name="happened">Told of each event.</param>
internal sealed class RecordingReplay(
    Installation installation,
    IReadOnlyDictionary<Setting, double> otherSettings,
    Action<BankEvent> happened) : IReplay
{
    private const long MaxTimerUs = 3_600_000_000;

    private readonly ReplayStorage _storage = new(happened);
    private RecordedPlant _plant = new();
    private Checkpoint? _checkpoint;
    private Timers _timers;

    /// <summary>A controller of strings would open at once without them, so it hears them for one checkpoint first.</summary>
    private bool _isWarmingUp;

    public Controller? Controller { get; private set; }

    public bool Take(in CanFrame frame, TimeSpan now, Port port = Port.Master)
    {
        if (_isWarmingUp)
        {
            Controller!.Master.Receive(frame, now);
        }
        else
        {
            Controller?.Receive(port, frame, now);
        }

        // What was malformed on the bus is no damage to the file.
        return true;
    }

    public bool TakeNote(Note note, TimeSpan now)
    {
        switch (note.Kind)
        {
            case NoteKind.Checkpoint:
                _checkpoint = new Checkpoint((CheckpointCause)note.First);
                return true;
            case NoteKind.CheckpointEnd when _checkpoint is { } complete:
                _checkpoint = null;
                return Adopt(complete, now);
            case NoteKind.Evaluation when _checkpoint is not null:
                // Its end is lost.
                _checkpoint = null;
                return false;
            default:
                return _checkpoint?.Add(note) ?? (Controller is null || _isWarmingUp || Follow(note, isStart: false, now));
        }
    }

    public void Finish()
    {
        // The last evaluation was the recording's.
    }

    private bool Adopt(Checkpoint checkpoint, TimeSpan now)
    {
        Dictionary<Setting, double> chosen = new(checkpoint.Settings);
        foreach ((Setting setting, double value) in otherSettings)
        {
            chosen[setting] = value;
        }

        Installation recorded = installation with { Profile = installation.Profile.Completed(chosen), Role = Role.Review };
        var defaults = DemandedLimits.Assumed(recorded.Profile, recorded.Defaults, volts: null);
        var settings = new Settings(defaults, chosen, new Dictionary<Setting, double>());
        if (Controller is null || checkpoint.Cause == CheckpointCause.Start)
        {
            _plant = new RecordedPlant();
            var stored = new StoredState(checkpoint.NodeIds, new RetainedState(checkpoint.Latched, default), default);
            Controller = _storage.Build(recorded, settings, stored, _plant, now);
            checkpoint.Remind(Controller, now);
            _isWarmingUp = recorded.Mode == Mode.Controller && checkpoint.Cause != CheckpointCause.Start;
            return _isWarmingUp || FollowAll(checkpoint, now);
        }

        if (checkpoint.Cause == CheckpointCause.Change)
        {
            bool hasStrings = recorded.Mode == Mode.Controller;
            Controller.Supervise(hasStrings ? Controller.Master.Batteries.NodeIds : checkpoint.NodeIds, settings, now);
        }

        bool isWarm = _isWarmingUp;
        _isWarmingUp = false;
        return !isWarm || FollowAll(checkpoint, now);
    }

    private bool FollowAll(Checkpoint checkpoint, TimeSpan now)
    {
        bool areAllSound = true;
        foreach (Note note in checkpoint.Running)
        {
            areAllSound &= Follow(note, isStart: true, now);
        }

        return areAllSound;
    }

    private bool Follow(Note note, bool isStart, TimeSpan now)
    {
        Supervisor supervisor = Controller!.Supervisor;
        switch (note.Kind)
        {
            case NoteKind.Evaluation:
                _plant.TakeInputs(note, now);
                Controller.EvaluateAt(now);
                return true;
            case NoteKind.Fault when RecordedPlant.FaultIn(note) is { } fault:
                _plant.TakeFault(note, fault);
                return true;
            case NoteKind.StringConnected when note.First < supervisor.Cascade?.Strings.Length:
                supervisor.Cascade.FollowJoin(note.First, now);
                return true;
            case NoteKind.Timeout when note.First < PortList.Count && Controller.Buses.At((Port)note.First) is { } bus:
                bus.Batteries.FollowTimeout();
                return true;
            case NoteKind.Timer when note.First < Timers.Count && (long)note.Value is > -MaxTimerUs and < MaxTimerUs:
                _timers.Start((SwitchingTimer)note.First, now + TimeSpan.FromMicroseconds((long)note.Value));
                return true;
            case NoteKind.State when Enum.IsDefined((BankState)note.First) && Enum.IsDefined((Reason)note.Second):
                FollowState(note, isStart, now);
                return true;
            case NoteKind.Command when Enum.IsDefined((Command)note.First) && Enum.IsDefined((Refusal)note.Third):
                FollowCommand((Command)note.First, (Source)note.Second, (Refusal)note.Third, now);
                return true;
            default:
                return note.Kind is NoteKind.Header or NoteKind.CheckpointEnd;
        }
    }

    private void FollowState(Note note, bool isStart, TimeSpan now)
    {
        var memory = new SwitchingMemory { State = (BankState)note.First, Flags = (SwitchingFlags)note.Value, Timers = _timers };
        var reason = (Reason)note.Second;
        _timers = default;

        // Some openings rest on more than a recording holds, such as the charge that a recovery has drawn.
        bool isPlannedOpening = Controller!.Supervisor.State.IsLive && reason is not (Reason.Alarm or Reason.Undervoltage);
        if (isStart || memory.State.IsLive || isPlannedOpening)
        {
            Controller.Supervisor.Follow(memory, reason, now);
        }
    }

    private void FollowCommand(Command command, Source source, Refusal refusal, TimeSpan now)
    {
        if (refusal == Refusal.None && command is Command.Off or Command.Stop or Command.Reset)
        {
            Controller!.Execute(command, source, now);
            return;
        }

        EventKind kind = refusal == Refusal.None ? EventKind.CommandAccepted : EventKind.CommandRefused;
        CommandResult result = Controller!.Supervisor.Explain(refusal);
        happened(new BankEvent(now, kind) { Command = command, Source = source, Result = result });
    }
}
