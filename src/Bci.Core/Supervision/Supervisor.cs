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
    private readonly ChargeControl _charging = new();
    private readonly Button _on = new(), _off = new(), _precharge = new(), _reset = new();

    private Counters _counters;
    private Contactors _countedContactors;
    private BankState _countedState;
    private (Notes Latches, int SecondLine) _retainedLatches;
    private Source _source;
    private TimeSpan _now;
    private TimeSpan _regulatedAt;

    public Supervisor(Settings settings, Bank bank, Retained retained, Counters counters, IFaultSource outside, IEventSink events, TimeSpan now)
    {
        (Settings, Bank, Retained, _counters, _outside, _events, _now) = (settings, bank, retained, counters, outside, events, now);
        _switchgear = new Switchgear(retained.Holds.AtStart(SwitchingAlarms.ToNotes(retained.Latched)), SwitchingPolicy.From(settings)) { StateChanged = NoteState };
        Heating = new Heating(retained.IsHeatingDisabled);
        _secondLine = new SecondLine(retained.Latched);
        _secondLine.Apply(settings);
    }

    public Settings Settings { get; private set; }

    public Bank Bank { get; private set; }

    public FaultBoard Alarms { get; } = new(holdsAlarms: true);

    public FaultBoard Warnings { get; } = new(holdsAlarms: false);

    public BankState State => _switchgear.State;

    public Reason Reason => _switchgear.Reason;

    public Contactors Contactors => _switchgear.Memory.Contactors;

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
        _switchgear.Policy = SwitchingPolicy.From(settings);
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
            if (pressed)
            {
                Execute(command, Source.Input, surroundings, now);
            }
        }

        _switchgear.Step(Assess(surroundings, now), now);
        Conclude(surroundings);
    }

    public Verdict Execute(Command command, Source source, in Surroundings surroundings, TimeSpan now)
    {
        if (command == Command.Reset)
        {
            _secondLine.Reset();
        }

        Situation situation = Assess(surroundings, now);
        _source = source;
        Refusal refusal = _switchgear.Execute(command, situation, now);
        _source = Source.Controller;
        Conclude(surroundings);

        Verdict verdict = Explain(refusal);
        _events.Record(new BankEvent(now, verdict.IsAccepted ? EventKind.CommandAccepted : EventKind.CommandRefused) { Command = command, Source = source, Verdict = verdict });
        LastRefusal = verdict.IsAccepted ? LastRefusal : verdict;
        if (verdict.IsAccepted)
        {
            Accepted?.Invoke(command);
        }

        return verdict;
    }

    /// <summary>It takes effect at the next look.</summary>
    public Verdict SetHeater(HeaterControl control, Source source, TimeSpan now)
    {
        Verdict verdict = Heating.TrySet(control, now) ? default : new Verdict(Refusal.HeaterBlocked, Heating.Obstacle, Heating.Obstacle?.Subject ?? 0);
        _events.Record(new BankEvent(now, EventKind.HeaterCommand) { Heater = control, Source = source, Verdict = verdict });
        LastRefusal = verdict.IsAccepted ? LastRefusal : verdict;
        return verdict;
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
        Bank.Look(Settings, Alarms, Warnings, now);
        _secondLine.Look(Bank, Alarms, Warnings, now);
        _outside.Report(Alarms, Warnings);

        (bool hasAlarm, bool hasUndervoltage) = (false, false);
        foreach (ActiveFault alarm in Alarms.Standing)
        {
            hasUndervoltage |= IsUndervoltage(alarm.Fault);
            hasAlarm |= !IsUndervoltage(alarm.Fault) && alarm.Fault != Fault.BatteryMissing;
        }

        Voltage? acrossMainHigh = Bank.Values.Voltage - surroundings.BusVoltage;
        bool? isBusCharged = surroundings.MeasuresBusVoltage ? acrossMainHigh is { } across && Math.Abs(across.Volts) < Settings[SettingTable.PrechargeMaxDelta] : null;
        _resistor.Count(isLoaded: State == BankState.Precharge && isBusCharged == false, elapsed, _switchgear.Policy.PrechargeTimeout);
        return new Situation
        {
            HasAlarm = hasAlarm,
            HasUndervoltage = hasUndervoltage,
            IsBatteryMissing = Alarms.Has(Fault.BatteryMissing),
            Obstacle = surroundings.Obstacle != Refusal.None ? surroundings.Obstacle
                : UnreadyNode is not null ? Refusal.NotReady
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
            surroundings.HasHeaterLine,
            MayRun: State != BankState.Shutdown && !surroundings.IsStopping,
            CanBeFed: (allowed & Flow.Charge) != 0 && ChargeControl.HasLoop(Bank, Settings),
            surroundings.IsChargerReady ?? (_charging.IsChargerThere ? true : null),
            _charging.Drains);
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
        _counters.CountCloses(Contactors & ~_countedContactors);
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
