namespace Bci.Core;

/// <summary>Decides the bank's state, and with it the contactors. Every step looks for a reason to open before anything else.</summary>
internal sealed class Switchgear(SwitchingMemory memory, SwitchingPolicy policy)
{
    private SwitchingMemory _memory = memory;
    private Situation _situation;
    private TimeSpan _now;
    private uint _expired;

    public SwitchingPolicy Policy { get; set; } = policy;

    public ref SwitchingMemory Memory => ref _memory;

    public BankState State => _memory.State;

    public Reason Reason { get; private set; }

    /// <summary>Told of each new state.</summary>
    public Action? StateChanged { get; set; }

    /// <summary>Whether limits above 0 A may be published.</summary>
    public bool CarriesCurrent => State.IsConnected && !IsRunning(Wait.WindDown);

    /// <summary>Whether an ON would find nothing in its way.</summary>
    public bool MayClose => WhyNotClose() == Refusal.None;

    /// <summary>Any alarm but undervoltage and a missing battery, which have rules of their own.</summary>
    private bool HasAlarm => _situation.HasAlarm || _memory.HasAny(Notes.Latches) || IsRunning(Wait.CoolDown);

    private bool IsUndervoltageFatal => _situation.HasUndervoltage && !_memory.HasAny(Notes.Recovering);

    public void Step(in Situation situation, TimeSpan now)
    {
        Observe(situation, now);
        OpenIfNeeded();
        Advance();
    }

    /// <summary>A step with a command in it. A refused command changes nothing, and is not remembered.</summary>
    public Refusal Execute(Command command, in Situation situation, TimeSpan now)
    {
        Observe(situation, now);
        OpenIfNeeded();
        Refusal refusal = command switch
        {
            Command.Off => TurnOff(Reason.Command),
            Command.Reset => Reset(),
            Command.On or Command.Precharge => TurnOn(hold: command == Command.Precharge),
            _ when _memory.Contactors != Contactors.None => Refusal.ContactorsClosed,
            _ => situation.Obstacle is Refusal.Scanning or Refusal.Busy ? situation.Obstacle : Refusal.None,
        };

        // An accepted scan becomes an obstacle only in the next situation, so nothing may close before then.
        if (command != Command.Scan || refusal != Refusal.None)
        {
            Advance();
        }

        return refusal;
    }

    private void Observe(in Situation situation, TimeSpan now)
    {
        (_situation, _now) = (situation, now);
        _expired = _memory.Timers.Expire(now);
        ContactorWatch.Check(ref _memory, situation, _expired, now);
        if (HasExpired(Wait.PrechargeVoltage) && situation.IsBusCharged == false)
        {
            Start(Wait.CoolDown, SwitchingTimes.CoolDown);
        }

        if (situation.IsBatteryMissing != _memory.HasAny(Notes.BatteryWasMissing))
        {
            _memory.Set(Notes.BatteryWasMissing, situation.IsBatteryMissing);
            KeepRunning(Wait.Missing, situation.IsBatteryMissing, SwitchingTimes.Missing);
        }
    }

    private void OpenIfNeeded()
    {
        if (State.IsLive && (HasAlarm || _situation.IsBatteryMissing || IsUndervoltageFatal))
        {
            Trip();
        }
        else if (State.IsLive && _situation.IsStopping)
        {
            Rest(Reason.Stopping);
        }
        else if (HasExpired(Wait.PrechargeLimit))
        {
            Rest(Reason.HoldExpired);
        }
        else if (HasExpired(Wait.WindDown))
        {
            RestEmpty(Reason.SocSwitchOff);
        }
        else if (State == BankState.UndervoltageRecovery && _situation.Recovery != RecoveryProgress.Charged
            && (HasExpired(Wait.Recovery) || _situation.Recovery == RecoveryProgress.Discharged))
        {
            RestEmpty(Reason.RecoveryEnded);
        }

        if (_situation.IsOffHeld)
        {
            TurnOff(Reason.OffInput);
        }

        if (!State.IsLive)
        {
            Rest(WhyRestChanges());
        }
    }

    private void Advance()
    {
        switch (State)
        {
            case BankState.Precharge:
                Precharge();
                break;
            case BankState.On when _situation.Soc == SocLevel.Low && !IsRunning(Wait.WindDown):
                _memory.Set(Notes.HeldEmpty);
                Start(Wait.WindDown, SwitchingTimes.WindDown);
                break;
            case BankState.SocRecovery when _situation.Soc == SocLevel.Sufficient:
                Fire(Trigger.Connect, Reason.Recovered);
                break;
            case BankState.UndervoltageRecovery when _situation.Recovery == RecoveryProgress.Charged:
                EndOrRepeatRecovery();
                break;
            case BankState.Off when WhyNotClose() == Refusal.None && AutomaticClosing.Wanted(_memory, _situation) is { } reason:
                CloseAutomatically(reason);
                break;
        }

        // New commands to the contactors start their tolerance now.
        ContactorWatch.Check(ref _memory, _situation, expired: 0, _now);
    }

    private Refusal TurnOff(Reason reason)
    {
        _memory.Set(Notes.HeldOff);
        return OpenOnRequest(reason);
    }

    private Refusal Reset()
    {
        _memory.Notes &= ~Notes.Latches | ContactorWatch.StillWelded(_situation);
        _memory.Clear(Notes.ShutdownDue);
        _memory.Timers.Stop(Wait.AutoClose1, Wait.AutoClose2, Wait.AutoClose3);
        KeepRunning(Wait.StayAwake, Policy.IsBankPowered, SwitchingTimes.StayAwake);
        return OpenOnRequest(Reason.Command);
    }

    private Refusal OpenOnRequest(Reason reason)
    {
        _memory.Timers.Stop(Wait.Reconnect);

        // A held input prevails by itself. Starting this wait at each of its steps would ask for the next step at once, for ever.
        KeepRunning(Wait.OffPrevails, reason == Reason.Command || IsRunning(Wait.OffPrevails), TimeSpan.FromTicks(1));
        Rest(reason);
        return Refusal.None;
    }

    private Refusal TurnOn(bool hold)
    {
        if (State.IsConnected)
        {
            return hold ? Refusal.ContactorsClosed : IsRunning(Wait.WindDown) ? Refusal.Opening : Refusal.None;
        }

        if (State != BankState.Precharge && WhyNotClose() is not Refusal.None and var refusal)
        {
            return refusal;
        }

        // Pre-charge alone is not the ON that these holds wait for.
        _memory.Clear(hold ? Notes.None : Notes.HeldOff | Notes.HeldEmpty | Notes.ShutdownDue);
        if (State != BankState.Precharge)
        {
            BeginPrecharge(Reason.Command);
        }

        _memory.Set(Notes.HoldingPrecharge, hold);
        return Refusal.None;
    }

    private Refusal WhyNotClose() =>
        _situation.IsOffHeld ? Refusal.OffInputHeld
        : HasAlarm ? Refusal.Alarm
        : _situation.IsBatteryMissing ? Refusal.BatteryMissing
        : _situation.IsStopping ? Refusal.Busy
        : _situation.Obstacle != Refusal.None ? _situation.Obstacle

        // With main high still closed, main low would connect the bank without any pre-charge.
        : IsRunning(Wait.OffPrevails) || _situation.IsHighClosed == true ? Refusal.Opening
        : Refusal.None;

    private void CloseAutomatically(Reason reason)
    {
        if (AutomaticClosing.TryCount(ref _memory, _now))
        {
            BeginPrecharge(reason);
        }
        else
        {
            _memory.Set(Notes.RecloseLimit);
            Rest(Reason.Alarm);
        }
    }

    private void BeginPrecharge(Reason reason)
    {
        if (State == BankState.Shutdown)
        {
            Fire(Trigger.Open, reason);
        }

        _memory.Set(Notes.Recovering, _situation.HasUndervoltage);
        _memory.Clear(Notes.AutoOnDue | Notes.RecoveryTryDue | Notes.BusWasDead);
        _memory.Timers.Stop(Wait.LowDelay, Wait.Reconnect, Wait.StayAwake);
        StartDwell();
        Start(Wait.PrechargeLimit, SwitchingTimes.LongestPrecharge);
        KeepRunning(Wait.PrechargeVoltage, _situation.IsBusCharged == false, Policy.PrechargeTimeout);
        Fire(Trigger.Close, reason);
    }

    private void StartDwell() => Start(Wait.PrechargeDwell, _situation.IsBusCharged is null ? Policy.PrechargeDuration : SwitchingTimes.ShortestPrecharge);

    private void Precharge()
    {
        if (_situation.IsPrechargePending)
        {
            StartDwell();
        }

        // Also while held: a bus that collapses later heats the resistor just the same.
        KeepRunning(Wait.PrechargeVoltage, _situation.IsBusCharged == false, Policy.PrechargeTimeout);
        bool hasSucceeded = !IsRunning(Wait.PrechargeDwell) && _situation is { IsBusCharged: not false, IsLowClosed: not false, IsHighClosed: not true };
        if (!hasSucceeded || _memory.HasAny(Notes.HoldingPrecharge) || _situation.Obstacle != Refusal.None)
        {
            return;
        }

        _memory.Timers.Stop(Wait.PrechargeLimit);
        Start(Wait.Overlap, SwitchingTimes.Overlap);
        if (_memory.HasAny(Notes.Recovering))
        {
            Start(Wait.Recovery, SwitchingTimes.Recovery);
            Fire(Trigger.ConnectUnderVoltage, Reason.PrechargeDone);
        }
        else
        {
            Connect(Reason.PrechargeDone);
        }
    }

    private void EndOrRepeatRecovery()
    {
        if (_situation.HasUndervoltage)
        {
            Start(Wait.Recovery, SwitchingTimes.Recovery);
            return;
        }

        _memory.Clear(Notes.Recovering | Notes.HeldEmpty | Notes.ShutdownDue);
        _memory.Timers.Stop(Wait.Recovery);
        Connect(Reason.Recovered);
    }

    private void Connect(Reason reason) => Fire(_situation.Soc == SocLevel.Low ? Trigger.ConnectAtLowSoc : Trigger.Connect, reason);

    private void Trip()
    {
        bool isOnlyUndervoltage = !HasAlarm && !_situation.IsBatteryMissing;
        if (!isOnlyUndervoltage && AutomaticClosing.IsExhausted(_memory))
        {
            _memory.Set(Notes.RecloseLimit);
        }

        KeepRunning(Wait.Reconnect, State.IsConnected, SwitchingTimes.Reconnect);
        Rest(isOnlyUndervoltage ? Reason.Undervoltage : Reason.Alarm);
    }

    private void RestEmpty(Reason reason)
    {
        _memory.Set(Notes.HeldEmpty | Notes.ShutdownDue);
        Rest(reason);
    }

    /// <summary>Goes to whichever open state fits the situation. It is the only way out of a live state.</summary>
    private void Rest(Reason reason)
    {
        if (State.IsLive)
        {
            _memory.Clear(Notes.HoldingPrecharge | Notes.Recovering);
            _memory.Timers.Stop(Wait.PrechargeDwell, Wait.PrechargeVoltage, Wait.PrechargeLimit, Wait.Overlap, Wait.Recovery, Wait.WindDown);
            Start(Wait.LowDelay, SwitchingTimes.LowDelay);
        }

        if (_situation.HasUndervoltage)
        {
            _memory.Set(Notes.HeldEmpty | Notes.ShutdownDue);
        }

        AutomaticClosing.Note(ref _memory, _situation, Policy, HasAlarm);
        bool isAboutToTryRecovery = _memory.HasAny(Notes.RecoveryTryDue) && !HasAlarm && !_situation.IsBatteryMissing;
        bool mustShutDown = Policy.IsBankPowered && _memory.HasAny(Notes.ShutdownDue) && _situation.IsBusLive != true
            && !IsRunning(Wait.StayAwake) && !isAboutToTryRecovery;
        BankState rest = mustShutDown ? BankState.Shutdown : HasAlarm || IsRunning(Wait.Missing) ? BankState.Alarm : BankState.Off;
        if (rest != State)
        {
            Fire(StateGraph.TriggerFor(rest), reason);
        }
    }

    private Reason WhyRestChanges() =>
        State == BankState.Shutdown ? Reason.BusVoltage
        : HasAlarm || IsRunning(Wait.Missing) ? Reason.Alarm
        : _situation.HasUndervoltage ? Reason.Undervoltage
        : _situation.IsBatteryMissing ? Reason.BatteryStillMissing
        : State == BankState.Alarm ? Reason.AlarmCleared
        : Reason.BusVoltage;

    private void Fire(Trigger trigger, Reason reason)
    {
        _memory.State = StateGraph.After(State, trigger);
        Reason = reason;
        StateChanged?.Invoke();
    }

    private bool IsRunning(Wait wait) => _memory.Timers.IsRunning(wait);

    private bool HasExpired(Wait wait) => (_expired & Timers.Bit(wait)) != 0;

    private void Start(Wait wait, TimeSpan duration) => _memory.Timers.Start(wait, _now + duration);

    private void KeepRunning(Wait wait, bool condition, TimeSpan duration) => _memory.Timers.KeepRunning(wait, condition, _now + duration);
}
