using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Protection;
using Bci.Core.Quantities;
using Bci.Core.Substrings;
using Bci.Core.Switching;

namespace Bci.Core.Supervision;

/// <summary>
/// Runs each evaluation of the bank in its order: the faults, then the switchgear, then heating and the limits.
/// </summary>
internal sealed class Supervisor
{
    /// <summary>For what changes by degrees. An alarm, an input or a command is evaluated as it comes.</summary>
    private static readonly TimeSpan EvaluationInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>How soon a timer is looked at again that has run out, and waits for a sample.</summary>
    private static readonly TimeSpan SampleWait = TimeSpan.FromMilliseconds(5);

    private readonly IFaultSource _outside;
    private readonly IEventSink _events;
    private readonly FaultLog _alarmLog;
    private readonly FaultLog _warningLog;
    private readonly WiredButtons _buttons;
    private readonly Switchgear _switchgear;
    private readonly SwitchingAssessor _assessor;
    private readonly Regulator _regulator;
    private readonly CounterKeeper _counters;
    private readonly RetainedStateKeeper _retained;
    private readonly AlarmLatches _latches;
    private readonly Guards _guards;

    private Source _commandSource;
    private TimeSpan _now;
    private WakeBudget _wakes;
    private bool _hasFailedToOpen;

    public Supervisor(
        Mode mode,
        Settings settings,
        Bank bank,
        RetainedState retained,
        Counters counters,
        IFaultSource outside,
        IEventSink events,
        TimeSpan now)
    {
        Mode = mode;
        Settings = settings;
        Bank = bank;
        _outside = outside;
        _events = events;
        _now = now;
        _wakes = retained.Holds.Wakes;

        SwitchingMemory memory = retained.Holds.AtStart(SwitchingAlarms.ToFlags(retained.Latched));
        _switchgear = new Switchgear(memory, SwitchingPolicy.From(settings, mode)) { StateChanged = RecordState };
        _latches = new AlarmLatches(retained.Latched.Where(alarm => !SwitchingAlarms.IsOwn(alarm)));
        _guards = new Guards(mode, _latches);
        _guards.Rules.Apply(settings);
        _assessor = new SwitchingAssessor(mode, _switchgear, _guards, Alarms, Warnings);
        _regulator = new Regulator(mode, retained.IsHeatingDisabled, _switchgear, _guards, events);
        _buttons = new WiredButtons(mode);
        _counters = new CounterKeeper(counters);
        _retained = new RetainedStateKeeper(retained);
        _alarmLog = new FaultLog(Alarms, EventKind.AlarmRaised, EventKind.AlarmCleared, events);
        _warningLog = new FaultLog(Warnings, EventKind.WarningRaised, EventKind.WarningCleared, events);
    }

    public Mode Mode { get; }

    /// <summary>A controller's strings, of which its bank is made.</summary>
    public Cascade? Cascade { get; init; }

    /// <summary>Without them the bus stays live, and the states act through the limits alone.</summary>
    public bool HasContactors
    {
        get => _switchgear.Policy.HasContactors;
        init => _switchgear.Policy = _switchgear.Policy with { HasContactors = value };
    }

    public Settings Settings { get; private set; }

    public Bank Bank { get; private set; }

    public FaultList Alarms { get; } = new(holdsAlarms: true);

    public FaultList Warnings { get; } = new(holdsAlarms: false);

    public BankState State => _switchgear.State;

    public Reason Reason => _switchgear.Reason;

    public Contactors Contactors => _switchgear.Memory.Contactors;

    /// <summary>The states are the same without some of the contactors. A string BCI has none for pre-charge.</summary>
    public Contactors ShownContactors =>
        (HasContactors, Mode) switch
        {
            (false, _) => Contactors.None,
            (_, Mode.String) => Contactors & ~Contactors.Precharge,
            _ => Contactors,
        };

    public StringStatus StringStatus =>
        new(
            Mode,
            Bank.BatteriesInSeries,
            isConnected: _switchgear.CarriesCurrent,
            isClosed: State.IsLive || CannotOpen,
            mayClose: _switchgear.MayClose || State.IsLive,
            hasHeater: Heating.Interlock?.Fault != Fault.HeaterUnavailable,
            mayHeat: Heating.Interlock is null);

    public ref readonly SwitchingMemory Memory => ref _switchgear.Memory;

    public ProtectionMonitor Rules => _guards.Rules;

    public Limits Limits => _regulator.Limits;

    public HeatingControl Heating => _regulator.Heating;

    public Counters Counters
    {
        get => _counters.Counters;
        set => _counters.Counters = value;
    }

    /// <summary>A new object after each change.</summary>
    public RetainedState Retained => _retained.State;

    public CommandResult LastRefusal { get; private set; }

    public TimeSpan NextEvaluationAt { get; private set; }

    /// <summary>Told of each command that was accepted, from any source.</summary>
    public Action<Command>? Accepted { get; set; }

    /// <summary>Why an ON would be refused now.</summary>
    public Refusal WhyNotOn => _switchgear.WhyNotOn;

    /// <summary>The directions of current that would make a standing alarm worse.</summary>
    public Flow HarmfulFlow
    {
        get
        {
            Flow harmful = Flow.None;
            foreach (ActiveFault alarm in Alarms.Active)
            {
                harmful |= alarm.Fault.HarmfulFlow;
            }

            return harmful;
        }
    }

    /// <summary>The bank is open and lacks packs that may be asleep, and nothing is in the way of a wake.</summary>
    public bool MayWake =>
        Mode == Mode.Standalone
        && Bank.HasOwnSwitches
        && !State.IsLive
        && Alarms.Has(Fault.BatteryMissing)
        && _wakes.Allows(_now)
        && _switchgear.WhyNotClose(waivesMissing: true) == Refusal.None;

    private bool CannotOpen => _hasFailedToOpen || Alarms.Has(Fault.ContactorWelded) || Warnings.Has(Fault.CurrentNotStopped);

    /// <summary>Adds the alarm or the battery that is behind a refusal.</summary>
    public CommandResult Explain(Refusal refusal) => _assessor.Explain(refusal, Bank) with { MayWake = MayWake };

    /// <summary>Call it once, before the first evaluation.</summary>
    public void RecallDoubts() => _retained.RecallDoubts(Bank, Cascade);

    /// <summary>For a replay.</summary>
    public void Follow(in SwitchingMemory recorded, Reason reason, TimeSpan now)
    {
        _now = now;
        _switchgear.Follow(recorded, reason);
    }

    public void Reconfigure(Settings settings, Bank bank)
    {
        Settings = settings;
        Bank = bank;
        _switchgear.Policy = SwitchingPolicy.From(settings, Mode) with { HasContactors = HasContactors };
        _guards.Rules.Apply(settings);
    }

    public void Evaluate(in PlantInputs plant, TimeSpan now)
    {
        foreach (Command command in _buttons.Read(plant, now))
        {
            Execute(command, Source.Input, plant, now);
        }

        _switchgear.Step(Assess(plant, now), now);
        Conclude(plant);
    }

    public CommandResult Execute(Command command, Source source, in PlantInputs plant, TimeSpan now)
    {
        bool isAllowed = TakesCommandsFrom(source) || command == Command.Scan;
        if (command == Command.Reset && isAllowed)
        {
            _latches.Release();
            _guards.Reset(Bank, now);
            Cascade?.Reset();
        }

        SwitchingInputs inputs = Assess(plant, now);
        _commandSource = source;
        Refusal refusal = isAllowed ? Pass(command, inputs, plant, now) : Refusal.StringMode;
        _commandSource = Source.Controller;
        Conclude(plant);

        // Batteries of another voltage set off alarms, which would only mislead.
        bool isOtherModel = refusal == Refusal.Alarm && plant.Interlock == Refusal.OtherModel;
        CommandResult result = Explain(isOtherModel ? Refusal.OtherModel : refusal);
        EventKind kind = result.IsAccepted ? EventKind.CommandAccepted : EventKind.CommandRefused;
        RecordCommand(new BankEvent(now, kind) { Command = command }, source, result);
        if (result.IsAccepted)
        {
            Accepted?.Invoke(command);
        }

        return result;
    }

    /// <summary>It takes effect at the next evaluation.</summary>
    public CommandResult SetHeater(HeaterControl control, Source source, TimeSpan now)
    {
        CommandResult result = default;
        if (!TakesCommandsFrom(source))
        {
            result = new CommandResult(Refusal.StringMode);
        }
        else if (!Heating.TrySet(control, now))
        {
            result = new CommandResult(Refusal.HeaterBlocked, Heating.Interlock, Heating.Interlock?.Subject ?? 0);
        }

        RecordCommand(new BankEvent(now, EventKind.HeaterCommand) { Heater = control }, source, result);
        return result;
    }

    /// <summary>It takes effect at the next evaluation.</summary>
    public CommandResult RequestString(int index, Command command, Source source, in PlantInputs plant, TimeSpan now)
    {
        CommandResult result = command switch
        {
            Command.On when plant.MayCommandsBeOld => new(Refusal.TooLate, NodeId: Cascade!.Strings[index].Values.NodeId),
            Command.Reset => Cascade!.ResetString(index, now),
            _ => Cascade!.Request(index, connect: command == Command.On, now),
        };
        RecordCommand(new BankEvent(now, EventKind.StringCommand) { Command = command }, source, result);
        return result;
    }

    private bool TakesCommandsFrom(Source source) => Mode != Mode.String || source is Source.Cascade or Source.Input;

    /// <summary>Hands a command to the switchgear, unless something that it does not know of is in the way.</summary>
    private Refusal Pass(Command command, in SwitchingInputs inputs, in PlantInputs plant, TimeSpan now)
    {
        bool wouldWake = command == Command.Wake && inputs.IsBatteryMissing && !State.IsLive;
        Refusal refusal = command switch
        {
            Command.On or Command.Precharge or Command.Wake when plant.MayCommandsBeOld => Refusal.TooLate,
            Command.Wake when !Bank.HasOwnSwitches => Refusal.NothingToWake,
            _ when wouldWake && !_wakes.Allows(now) => Refusal.WakeLimit,
            _ => _switchgear.Execute(command, inputs, now),
        };
        if (wouldWake && refusal == Refusal.None)
        {
            _wakes = _wakes.After(now);
        }

        return refusal;
    }

    private SwitchingInputs Assess(in PlantInputs plant, TimeSpan now)
    {
        TimeSpan elapsed = now - _now;
        _now = now;
        _hasFailedToOpen = plant.HasFailedToOpen;
        CountFlow(elapsed);
        FindFaults(new GuardedPlant(State.IsConnected, State.IsLive, plant.BusVoltage, elapsed, HasContactors));
        return _assessor.Assess(Bank, Settings, plant, _buttons.IsOffHeld, elapsed, now);
    }

    private void FindFaults(in GuardedPlant plant)
    {
        Alarms.Clear();
        Warnings.Clear();
        if (Cascade is not null)
        {
            Cascade.Evaluate(Settings, State.IsLive, Alarms, Warnings, _now);
            Bank = Cascade.Bank;
        }

        Bank.Evaluate(Settings, Alarms, Warnings, _now);
        _guards.Evaluate(Bank, Settings, plant, Alarms, Warnings, _now);
        Warnings.RaiseIf(Settings.Ignored.Count > 0, Fault.SettingIgnored);
        _outside.Report(State, Alarms, Warnings, _now);
        _latches.Apply(Alarms);
    }

    private void Conclude(in PlantInputs plant)
    {
        RecordAlarms();
        _regulator.Step(Bank, Settings, plant, Cascade?.Stops ?? default, Alarms, Warnings, _now);
        _assessor.NoteHeating(Heating.HeaterFeed == HeaterFeed.HeatersAndLoads ? Bank.Values.TemperatureMin?.Celsius : null);
        _warningLog.RecordChanges(_now);
        _counters.NoteContactors(ShownContactors);
        _retained.Update(_switchgear.Memory, _wakes, _latches, Heating.IsDisabled);
        _retained.UpdateDoubts(Bank, Cascade);

        TimeSpan timer = _switchgear.Memory.Timers.NextDeadline;
        TimeSpan next = Times.Earliest(_now + EvaluationInterval, timer > _now ? timer : _now + SampleWait);
        next = Times.Earliest(next, Bank.NextDeadline);
        NextEvaluationAt = Times.Earliest(next, _buttons.NextDeadline);
    }

    private void RecordAlarms()
    {
        SwitchingAlarms.Report(_switchgear.Memory, Alarms, _assessor.WasBusAbove);
        _alarmLog.RecordChanges(_now);
    }

    private void RecordState()
    {
        // The cause goes into the log before its effect.
        RecordAlarms();
        if (_counters.NoteState(State, Reason))
        {
            _guards.Rules.NoteTrip(_now);
        }

        Source source = Reason switch
        {
            Reason.Command => _commandSource,
            Reason.OffInput => Source.Input,
            _ => Source.Controller,
        };
        _events.Record(
            new BankEvent(_now, EventKind.StateChanged)
            {
                State = State,
                Reason = Reason,
                Source = source,
            });
    }

    private void RecordCommand(in BankEvent command, Source source, in CommandResult result)
    {
        _events.Record(command with { Source = source, Result = result });
        if (!result.IsAccepted)
        {
            LastRefusal = result;
        }
    }

    /// <summary>With the values that held until now. Through open contactors, a current is only a sensor's offset.</summary>
    private void CountFlow(TimeSpan elapsed)
    {
        double amperes = State.IsConnected || !HasContactors ? Bank.Values.Current?.Amperes ?? 0 : 0;
        _counters.CountFlow(amperes * elapsed.TotalHours, Bank.Values);
        _assessor.CountFlow(amperes * elapsed.TotalHours);
    }
}
