using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Substrings;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Io;
using Bci.Gateway.Persistence;
using Bci.Gateway.Recording;
using Bci.Gateway.Setup;
using Bci.Gateway.Substrings;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>Steps the whole controller, which is a deterministic function of frames, inputs and time.</summary>
/// <remarks>
/// Hand it what has happened, then call <see cref="Step"/>. Openings are written as they are decided, and closings at the
/// end of the step.
/// </remarks>
internal sealed class Controller(TimeSpan start, RetainedState stored)
{
    private bool _isStopping;
    private bool _mustEvaluate = true;
    private bool _hasEvaluated;
    private RetainedState _retainedBySupervisor = stored;
    private PlcMemory _storedPlc = stored.Plc;
    private int _alarmCount;

    public required Installation Installation { get; init; }

    public required Supervisor Supervisor { get; init; }

    public required BatteryBuses Buses { get; init; }

    public MasterBus Master => Buses.Master;

    public required PortServices Ports { get; init; }

    public required PlantIo Io { get; init; }

    public required Interlocks Interlocks { get; init; }

    public required NominalVoltageLearner Learner { get; init; }

    public required IPersistence Persistence { get; init; }

    /// <summary>Null unless this is a string BCI.</summary>
    public required ControllerWatch? ControllerAbove { get; init; }

    public required IFlightLog? FlightLog { get; init; }

    /// <summary>Null unless there is a flight log, and a bank of its own to explain.</summary>
    public required FlightJournal? Journal { get; init; }

    /// <summary>Null unless it only listens or asks.</summary>
    public required Watcher? Watcher { get; init; }

    /// <summary>Takes the place of the lines in the replay of a recording.</summary>
    public required RecordedPlant? Recorded { get; init; }

    public TimeSpan StartedAt { get; } = start;

    /// <summary>The time of the frame or step that is being handled.</summary>
    public TimeSpan Now { get; private set; } = start;

    public ref readonly BankValues Values => ref Supervisor.Bank.Values;

    public bool IsScanning => Master.Discovery.IsScanning;

    public bool? IsChargerReady => Ports.IsChargerReady(Now);

    /// <summary>
    /// After <see cref="Stop"/>: the contactors are open, whoever switches them has confirmed it, and chargers have been told.
    /// </summary>
    public bool HasStopped => _isStopping && IsOpen && AreHeatersOff && Ports.HaveSentLimits;

    public required PlcWatch Plc { get; init; }

    public required ModbusWatchdog Watchdog { get; init; }

    private bool IsOpen => Supervisor.Contactors == Contactors.None && Io.Lines.IsSettled(Now);

    private bool AreHeatersOff => !Supervisor.Heating.IsOn && Buses.HaveHeatersAnswered;

    /// <summary>An input has changed, so the next step must evaluate the bank.</summary>
    public void NoteChange() => _mustEvaluate = true;

    public void NoteBus(Port port, bool isDown)
    {
        _mustEvaluate |= Ports.NoteBus(port, isDown);
        Master.Discovery.NoteBus(isDown: Ports.IsDown(Port.Master));
    }

    public void NoteService(HostService service, bool isDown) => _mustEvaluate |= Ports.NoteService(service, isDown);

    public void Receive(Port port, in CanFrame frame, TimeSpan now)
    {
        // Before the frames that have piled up in a stall: they are old, and must not hide that the bank went unwatched.
        if (AdvanceTo(now))
        {
            Evaluate();
        }

        FlightLog?.Add(port, frame, now);
        Buses.At(port)?.Receive(frame, now);
        Ports[port]?.Receive(frame, now);

        // Now, and not at the end of the step: the next frame may take the alarm back.
        if (_mustEvaluate)
        {
            OpenForBatteryAlarm();
            Evaluate();
        }
    }

    public CommandResult Execute(Command command, Source source, TimeSpan now)
    {
        AdvanceTo(now);
        PlantInputs inputs = ReadInputs();
        CommandResult result = Supervisor.Execute(command, source, inputs, now);
        Journal?.NoteInputs(inputs, now);
        Journal?.NoteCommand(command, source, result.Refusal);

        // Such a battery has an alarm until it has closed, so ON is refused. It must never close on a bus that is not charged.
        if (command == Command.On && result.Refusal == Refusal.Alarm && IsOpen && HasOnlyBatteryAlarms())
        {
            Buses.ConnectBatteries(now);
        }

        Evaluate();
        return result;
    }

    public CommandResult SetHeater(HeaterControl control, Source source, TimeSpan now)
    {
        CommandResult result = Supervisor.SetHeater(control, source, now);
        EvaluateAt(now);
        return result;
    }

    /// <summary>For a controller. The index is that of <see cref="Cascade.Strings"/>.</summary>
    public CommandResult RequestString(int index, Command command, Source source, TimeSpan now)
    {
        EvaluateAt(now);
        CommandResult result = Supervisor.RequestString(index, command, source, ReadInputs(), now);
        if (command == Command.Reset)
        {
            Master.ResetString(index);
        }

        Evaluate();
        return result;
    }

    /// <summary>
    /// Winds the current down and opens, for the end of the process. Unlike a command, it does not hold Auto-On back.
    /// </summary>
    public void Stop()
    {
        _isStopping = true;
        _mustEvaluate = true;
    }

    /// <summary>Evaluates the bank at once. It opens what has to open, and closes nothing.</summary>
    public void EvaluateAt(TimeSpan now)
    {
        AdvanceTo(now);
        Evaluate();
    }

    /// <summary>Does what is due, and returns when it next needs a step.</summary>
    public TimeSpan Step(TimeSpan now)
    {
        AdvanceTo(now);
        if (_mustEvaluate || now >= Supervisor.NextEvaluationAt)
        {
            Evaluate();
        }

        if (_hasEvaluated)
        {
            _hasEvaluated = false;
            WriteOutputs();
        }

        TimeSpan next = Deadline.Earliest(Buses.Step(now), Ports.Step(now));
        _mustEvaluate |= Io.Lines.HasNewFault;
        return _mustEvaluate ? now : Deadline.Earliest(next, Supervisor.NextEvaluationAt);
    }

    /// <summary>Any other may mean that a contactor is welded, or that the battery must stay apart.</summary>
    private bool HasOnlyBatteryAlarms() =>
        Supervisor.Alarms.Active is [_, ..] alarms && alarms.ToArray().All(alarm => alarm.Fault == Fault.BatteryAlarm);

    /// <summary>The evaluation comes to the same, but only after it has gone through every battery.</summary>
    private void OpenForBatteryAlarm()
    {
        if (Supervisor.State.IsLive && Watcher is null && Supervisor.Bank.HasBatteryInAlarm(Now))
        {
            Io.Contactors.Open(Supervisor.Contactors & Contactors.MainLow, Now);
        }
    }

    private void Evaluate()
    {
        _mustEvaluate = false;
        AdoptWatchedBatteries();
        Learner.Learn(Supervisor.Settings, Now);
        PlantInputs inputs = ReadInputs();
        Supervisor.Evaluate(inputs, Now);
        if (Supervisor.Alarms.Active.Length > _alarmCount)
        {
            Io.Lines.DistrustOpenLines();
        }

        _alarmCount = Supervisor.Alarms.Active.Length;
        Io.Contactors.Open(Supervisor.Contactors, Now);
        _hasEvaluated = true;
        StoreWhatHasChanged();
        Journal?.NoteInputs(inputs, Now);
        Journal?.NoteOutcome();
        Ports.Publish();
    }

    private void AdoptWatchedBatteries()
    {
        IReadOnlyList<int>? found = Watcher?.FindMore(Now);
        if (found is not null || Watcher?.HasFirstVoltage() == true)
        {
            this.Supervise(found ?? Master.Batteries.NodeIds, Supervisor.Settings, Now);
        }
    }

    private PlantInputs ReadInputs() =>
        Recorded?.InputsAt(Now) ?? Io.Read(Now) with
        {
            IsStopping = _isStopping,
            MayCommandsBeOld = Master.Stalls.MayCommandsBeOld(Now),
            IsToldToHeat = ControllerAbove?.IsToldToHeat(Now) == true,
            IsChargerReady = IsChargerReady,
            Interlock = Interlocks.Find(Supervisor.Settings, Now),
        };

    private void WriteOutputs()
    {
        Io.DeadMan.Feed(Supervisor.Alarms, Supervisor.Contactors, Now);
        Io.Contactors.Close(Supervisor.Contactors, Now);
        if (Supervisor.Cascade is { } cascade)
        {
            Master.OrderStrings(cascade.Strings, Supervisor.Heating.IsOn, Now);
        }

        Buses.TellBatteries(Supervisor.Heating.IsOn, IsChargerReady, Now);
        Io.Signals.Write(Supervisor, IsScanning, _isStopping, Now);
    }

    /// <summary>True if that ends a stall.</summary>
    private bool AdvanceTo(TimeSpan now)
    {
        Now = now;
        return Master.Stalls.NoteActivity(now);
    }

    private void StoreWhatHasChanged()
    {
        PlcMemory plc = Plc.Memory with { Modbus = Watchdog.State };
        if (!ReferenceEquals(Supervisor.Retained, _retainedBySupervisor) || plc != _storedPlc)
        {
            _retainedBySupervisor = Supervisor.Retained;
            _storedPlc = plc;
            Persistence.Store(_retainedBySupervisor with { Plc = _storedPlc });
        }
    }
}
