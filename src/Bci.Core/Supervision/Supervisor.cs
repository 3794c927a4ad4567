namespace Bci.Core;

/// <summary>Looks at the batteries and the wiring, and decides the state, the contactors, the alarms and the limits.</summary>
internal sealed class Supervisor
{
    /// <summary>For what changes by degrees. An alarm, an input or a command is looked at as it comes.</summary>
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(50);
    private static readonly Voltage LiveBusVoltage = Voltage.FromVolts(7.5);

    private readonly IFaultSource _outside;
    private readonly IEventSink _events;
    private readonly Switchgear _switchgear;
    private readonly SecondLine _secondLine;
    private readonly RecoveryBudget _recovery = new();
    private readonly ResistorHeat _resistor = new();
    private readonly ChargeControl _charging;
    private readonly Button _on = new(), _off = new(), _precharge = new(), _reset = new();

    private Counters _counters;
    private Contactors _countedContactors;
    private BankState _countedState;
    private (Notes Latches, int SecondLine) _retainedLatches;
    private Source _source;
    private TimeSpan _now;
    private TimeSpan _regulatedAt;

    public Supervisor(Mode mode, Settings settings, Bank bank, Retained retained, Counters counters, IFaultSource outside, IEventSink events, TimeSpan now)
    {
        (Mode, _charging) = (mode, new ChargeControl(mode));
        (Settings, Bank, Retained, _counters, _outside, _events, _now) = (settings, bank, retained, counters, outside, events, now);
        _switchgear = new Switchgear(retained.Holds.AtStart(SwitchingAlarms.ToNotes(retained.Latched)), SwitchingPolicy.From(settings, mode)) { StateChanged = NoteState };
        Heating = new Heating(retained.IsHeatingDisabled);
        _secondLine = new SecondLine(retained.Latched);
        _secondLine.Apply(settings);
    }

    public Mode Mode { get; }

    /// <summary>A controller's strings, of which its bank is made.</summary>
    public Cascade? Cascade { get; init; }

    public Settings Settings { get; private set; }

    public Bank Bank { get; private set; }

    public FaultBoard Alarms { get; } = new(holdsAlarms: true);

    public FaultBoard Warnings { get; } = new(holdsAlarms: false);

    public BankState State => _switchgear.State;

    public Reason Reason => _switchgear.Reason;

    public Contactors Contactors => _switchgear.Memory.Contactors;

    /// <summary>A string BCI goes through the same states, but has no pre-charge contactor.</summary>
    public Contactors ShownContactors => Mode == Mode.String ? Contactors & ~Contactors.Precharge : Contactors;

    public StringStatus StringStatus => new(
        Mode, Bank.BatteriesInSeries, _switchgear.CarriesCurrent, State.IsLive || Alarms.Has(Fault.ContactorWelded),
        mayClose: _switchgear.MayClose || State.IsLive, hasHeater: Heating.Obstacle?.Fault != Fault.HeaterUnavailable, mayHeat: Heating.Obstacle is null);

    public Limits Limits => _charging.Limits;

    public Heating Heating { get; }

    public Counters Counters => _counters;

    /// <summary>A new object after each change.</summary>
    public Retained Retained { get; private set; }

    public Verdict LastRefusal { get; private set; }

    public TimeSpan NextLook { get; private set; }

    /// <summary>Told of each command that was accepted, from any source.</summary>
    public Action<Command>? Accepted { get; set; }

    private int? UnreadyNode => Bank.UnreadyNode ?? _secondLine.SuspectNode;

    public void Reconfigure(Settings settings, Bank bank)
    {
        (Settings, Bank) = (settings, bank);
        _switchgear.Policy = SwitchingPolicy.From(settings, Mode);
        _secondLine.Apply(settings);
    }

    public void Look(in Surroundings surroundings, TimeSpan now)
    {
        bool reset = _reset.WasPressed(surroundings.ResetInput, now);
        bool off = _off.WasPressed(surroundings.OffInput, now);
        bool precharge = _precharge.WasPressed(surroundings.PrechargeInput, now);
        bool on = _on.WasPressed(surroundings.OnInput, now);

        // In order of priority: an opening makes the step refuse a closing.
        foreach ((bool pressed, Command command) in (ReadOnlySpan<(bool, Command)>)[(reset, Command.Reset), (off, Command.Off), (precharge, Command.Precharge), (on, Command.On)])
        {
            if (pressed && (Mode != Mode.String || command is Command.Reset or Command.Off))
            {
                Execute(command, Source.Input, surroundings, now);
            }
        }

        _switchgear.Step(Assess(surroundings, now), now);
        Conclude(surroundings);
    }

    public Verdict Execute(Command command, Source source, in Surroundings surroundings, TimeSpan now)
    {
        bool isAllowed = TakesCommandsFrom(source) || command == Command.Scan;
        if (command == Command.Reset && isAllowed)
        {
            _secondLine.Reset();
            Cascade?.Reset();
        }

        Situation situation = Assess(surroundings, now);
        _source = source;
        Refusal refusal = isAllowed ? _switchgear.Execute(command, situation, now) : Refusal.StringMode;
        _source = Source.Controller;
        Conclude(surroundings);

        Verdict verdict = Explain(refusal);
        Record(new BankEvent(now, verdict.IsAccepted ? EventKind.CommandAccepted : EventKind.CommandRefused) { Command = command, Source = source, Verdict = verdict });
        if (verdict.IsAccepted)
        {
            Accepted?.Invoke(command);
        }

        return verdict;
    }

    /// <summary>It takes effect at the next look.</summary>
    public Verdict SetHeater(HeaterControl control, Source source, TimeSpan now)
    {
        Verdict verdict = !TakesCommandsFrom(source) ? new Verdict(Refusal.StringMode)
            : Heating.TrySet(control, now) ? default
            : new Verdict(Refusal.HeaterBlocked, Heating.Obstacle, Heating.Obstacle?.Subject ?? 0);
        return Record(new BankEvent(now, EventKind.HeaterCommand) { Heater = control, Source = source, Verdict = verdict });
    }

    /// <summary>It takes effect at the next look.</summary>
    public Verdict RequestString(int index, bool connect, Source source, TimeSpan now) =>
        Record(new BankEvent(now, EventKind.StringCommand) { Command = connect ? Command.On : Command.Off, Source = source, Verdict = Cascade!.Request(index, connect, now) });

    private bool TakesCommandsFrom(Source source) => Mode != Mode.String || source is Source.Cascade or Source.Input;

    private Verdict Record(in BankEvent command)
    {
        _events.Record(command);
        LastRefusal = command.Verdict.IsAccepted ? LastRefusal : command.Verdict;
        return command.Verdict;
    }

    private static bool IsUndervoltage(Fault fault) => fault is Fault.Undervoltage or Fault.BatteryUndervoltage or Fault.CellUndervoltage;

    private Situation Assess(in Surroundings surroundings, TimeSpan now)
    {
        // With the values that held until now.
        TimeSpan elapsed = now - _now;
        double ampereHours = (Bank.Values.Current?.Amperes ?? 0) * elapsed.TotalHours;
        _counters.CountFlow(ampereHours, Bank.Values);
        _recovery.Count(_switchgear.Memory.Timers.DeadlineOf(Wait.Recovery), ampereHours);
        _now = now;

        Alarms.Wipe();
        Warnings.Wipe();
        Cascade?.Look(Settings, State.IsLive, Alarms, Warnings, now);
        Bank = Cascade?.Bank ?? Bank;
        Bank.Look(Settings, Alarms, Warnings, now);
        if (Cascade is null)
        {
            _secondLine.Look(Bank, Alarms, Warnings, now);
        }

        _outside.Report(Alarms, Warnings);

        (bool hasAlarm, bool hasUndervoltage) = (false, false);
        foreach (ActiveFault alarm in Alarms.Standing)
        {
            hasUndervoltage |= IsUndervoltage(alarm.Fault);
            hasAlarm |= !IsUndervoltage(alarm.Fault) && alarm.Fault != Fault.BatteryMissing;
        }

        Voltage? acrossMainHigh = Bank.Values.Voltage - surroundings.BusVoltage;

        // A string's controller has compared the voltages.
        bool? isBusCharged = Mode == Mode.String ? true
            : surroundings.MeasuresBusVoltage ? acrossMainHigh is { } across && Math.Abs(across.Volts) < Settings[SettingTable.PrechargeMaxDelta] : null;
        _resistor.Count(isLoaded: State == BankState.Precharge && isBusCharged == false, elapsed, _switchgear.Policy.PrechargeTimeout);
        return new Situation
        {
            HasAlarm = hasAlarm,
            HasUndervoltage = hasUndervoltage,
            IsBatteryMissing = Alarms.Has(Fault.BatteryMissing),
            Obstacle = surroundings.Obstacle != Refusal.None ? surroundings.Obstacle
                : UnreadyNode is not null ? Refusal.NotReady
                : Cascade?.Bank.Batteries.IsEmpty == true ? Refusal.NoString
                : Mode == Mode.String && hasUndervoltage ? Refusal.Alarm
                : _resistor.IsHot && !State.IsLive ? Refusal.ResistorHot : Refusal.None,
            IsOffHeld = _off.IsHeld,
            IsStopping = surroundings.IsStopping,
            IsBusCharged = isBusCharged,
            IsPrechargePending = surroundings.IsPrechargePending,
            IsBusLive = surroundings.BusVoltage is { } bus ? bus > LiveBusVoltage : null,
            IsHighClosed = surroundings.IsHighClosed,
            IsLowClosed = surroundings.IsLowClosed,
            Soc = AssessSoc(),
            Recovery = _recovery.Progress,
        };
    }

    private SocLevel AssessSoc()
    {
        if (!Settings.IsOn(SettingTable.SocSwitchOff))
        {
            return SocLevel.Sufficient;
        }

        double? pointsAbove = Bank.Values.Soc?.Percent - Settings[SettingTable.SocLevel];
        Warnings.RaiseIf(pointsAbove <= 10, Fault.SocLow);
        return pointsAbove <= 0 ? SocLevel.Low : pointsAbove >= 1 ? SocLevel.Sufficient : SocLevel.Marginal;
    }

    private void Regulate(in Surroundings surroundings)
    {
        Flow allowed = !_switchgear.CarriesCurrent ? Flow.None : ~_secondLine.Stopped & (State == BankState.UndervoltageRecovery ? Flow.Charge : Flow.Charge | Flow.Discharge);
        var context = new HeatingContext(
            surroundings.HasHeaterLine && Cascade is null,
            MayRun: State != BankState.Shutdown && !surroundings.IsStopping,
            CanBeFed: (allowed & Flow.Charge) != 0 && _charging.HasLoop(Bank, Settings),
            surroundings.IsChargerReady ?? (_charging.IsChargerThere ? true : null),
            _charging.Drains)
        { IsToldToHeat = surroundings.IsToldToHeat };
        bool wasHeating = Heating.IsOn;
        Heating.Step(Bank, Settings, context, Alarms, Warnings, _now);
        if (Heating.IsOn != wasHeating)
        {
            _events.Record(new BankEvent(_now, EventKind.HeaterSwitched) { Heater = Heating.IsOn ? HeaterControl.On : HeaterControl.Off });
        }

        allowed &= _secondLine.IsTooColdToCharge && Heating.Feeding == Feeding.No ? ~Flow.Charge : allowed;
        _charging.Step(Bank, Settings, allowed, Heating.Feeding, Warnings, _now - _regulatedAt);
        _regulatedAt = _now;
    }

    private void Conclude(in Surroundings surroundings)
    {
        SwitchingAlarms.Report(_switchgear.Memory, Alarms);
        Alarms.ReportChanges(_events, _now);
        Regulate(surroundings);
        Warnings.ReportChanges(_events, _now);
        _counters.CountCloses(ShownContactors & ~_countedContactors);
        _countedContactors = Contactors;
        Retain();

        NextLook = _now + LookInterval;
        foreach (TimeSpan deadline in (ReadOnlySpan<TimeSpan>)
            [_switchgear.Memory.Timers.NextDeadline, Bank.NextDeadline, _on.NextDeadline, _off.NextDeadline, _precharge.NextDeadline, _reset.NextDeadline])
        {
            NextLook = deadline < NextLook ? deadline : NextLook;
        }
    }

    private void Retain()
    {
        var holds = Holds.Of(_switchgear.Memory);
        (Notes Latches, int) latches = (_switchgear.Memory.Notes & Notes.Latches, _secondLine.LatchVersion);
        if (holds != Retained.Holds || latches != _retainedLatches || Heating.IsDisabled != Retained.IsHeatingDisabled)
        {
            _retainedLatches = latches;
            Retained = new Retained([.. SwitchingAlarms.Latched(latches.Latches), .. _secondLine.Latched], holds, Heating.IsDisabled);
        }
    }

    private void NoteState()
    {
        // The cause goes into the log before its effect.
        SwitchingAlarms.Report(_switchgear.Memory, Alarms);
        Alarms.ReportChanges(_events, _now);
        _counters.Trips += _countedState.IsLive && Reason is Reason.Alarm or Reason.Undervoltage ? 1 : 0;
        _countedState = State;
        Source source = Reason == Reason.Command ? _source : Reason == Reason.OffInput ? Source.Input : Source.Controller;
        _events.Record(new BankEvent(_now, EventKind.StateChanged) { State = State, Reason = Reason, Source = source });
    }

    private Verdict Explain(Refusal refusal)
    {
        foreach (ActiveFault alarm in refusal is Refusal.Alarm or Refusal.BatteryMissing ? Alarms.Standing : [])
        {
            if (!IsUndervoltage(alarm.Fault) && (alarm.Fault == Fault.BatteryMissing) == (refusal == Refusal.BatteryMissing))
            {
                return new Verdict(refusal, alarm, FaultTable.Of(alarm.Fault).Subject == Subject.Node ? alarm.Subject : 0);
            }
        }

        return new Verdict(refusal, NodeId: refusal == Refusal.NotReady ? UnreadyNode ?? 0 : 0);
    }
}
