namespace Bci.Core.Switching;

/// <summary>
/// Decides the bank's state, and with it the contactors. Every step checks for a reason to open before anything else.
/// </summary>
internal sealed partial class Switchgear(SwitchingMemory memory, SwitchingPolicy policy)
{
    private SwitchingMemory _memory = memory;
    private SwitchingInputs _inputs;
    private TimeSpan _now;
    private uint _expired;

    /// <summary>With nothing to open, undervoltage only stops the discharge. The inputs then do not show it.</summary>
    private bool _isEmptyWithoutContactors;

    public SwitchingPolicy Policy { get; set; } = policy;

    public ref SwitchingMemory Memory => ref _memory;

    public BankState State => _memory.State;

    public Reason Reason { get; private set; }

    /// <summary>Told of each new state.</summary>
    public Action? StateChanged { get; set; }

    /// <summary>Whether limits above 0 A may be published.</summary>
    public bool CarriesCurrent => State.IsConnected && !IsRunning(SwitchingTimer.WindDown);

    /// <summary>Whether missing batteries are waived, so that a charger can wake them.</summary>
    public bool IsWaking => IsRunning(SwitchingTimer.Wake);

    /// <summary>Whether an ON would find nothing in its way.</summary>
    public bool MayClose => WhyNotClose() == Refusal.None;

    /// <summary>Any alarm but undervoltage and a missing battery, which have rules of their own.</summary>
    private bool HasAlarm => _inputs.HasAlarm || _memory.HasAny(SwitchingFlags.Latches) || IsRunning(SwitchingTimer.CoolDown);

    private bool IsUndervoltageFatal => _inputs.HasUndervoltage && !_memory.HasAny(SwitchingFlags.Recovering);

    public void Step(in SwitchingInputs inputs, TimeSpan now)
    {
        Observe(inputs, now);
        OpenIfNeeded();
        Advance();
    }

    /// <summary>A step with a command in it. A refused command changes nothing, and is not remembered.</summary>
    public Refusal Execute(Command command, in SwitchingInputs inputs, TimeSpan now)
    {
        Observe(inputs, now);
        OpenIfNeeded();
        Refusal refusal = command switch
        {
            Command.Off => TurnOff(Reason.Command),
            Command.Stop => Stop(),
            Command.Wake => Wake(),
            Command.Reset => Reset(),
            Command.On or Command.Precharge => TurnOn(hold: command == Command.Precharge),
            _ => WhyNotScan(),
        };

        // An accepted scan becomes an interlock only in the next step, so nothing may close before then.
        if (command != Command.Scan || refusal != Refusal.None)
        {
            Advance();
        }

        return refusal;
    }

    /// <summary>For a replay: takes a recorded state, but keeps its own latches.</summary>
    public void Follow(in SwitchingMemory recorded, Reason reason)
    {
        bool isChange = recorded.State != State;
        _memory = recorded with { Flags = (recorded.Flags & ~SwitchingFlags.Latches) | (_memory.Flags & SwitchingFlags.Latches) };
        if (isChange)
        {
            Reason = reason;
            StateChanged?.Invoke();
        }
    }

    private void Observe(in SwitchingInputs inputs, TimeSpan now)
    {
        _isEmptyWithoutContactors = inputs.HasUndervoltage && !Policy.HasContactors;
        _inputs = _isEmptyWithoutContactors ? inputs with { HasUndervoltage = false } : inputs;
        _now = now;
        _expired = _memory.Timers.Expire(now, sampledAt: now - inputs.FeedbackAge);
        if (inputs.IsStopping)
        {
            _memory.Set(SwitchingFlags.StoppedInOrder);
        }

        ContactorWatch.Check(ref _memory, inputs, _expired, now);
        if (HasExpired(SwitchingTimer.PrechargeVoltage) && inputs.IsBusCharged == false)
        {
            Start(SwitchingTimer.CoolDown, SwitchingTimes.CoolDown);
        }

        if (inputs.IsBatteryMissing != _memory.HasAny(SwitchingFlags.BatteryWasMissing))
        {
            _memory.Set(SwitchingFlags.BatteryWasMissing, inputs.IsBatteryMissing);
            KeepRunning(SwitchingTimer.Missing, inputs.IsBatteryMissing, SwitchingTimes.Missing);
        }
    }

    private void Enter(BankState state, Reason reason)
    {
        if (state != State)
        {
            _memory.State = StateGraph.After(State, StateGraph.TriggerFor(state));
            Reason = reason;
            StateChanged?.Invoke();
        }
    }

    private bool IsRunning(SwitchingTimer timer) => _memory.Timers.IsRunning(timer);

    private bool HasExpired(SwitchingTimer timer) => (_expired & Timers.Bit(timer)) != 0;

    private void Start(SwitchingTimer timer, TimeSpan duration) => _memory.Timers.Start(timer, _now + duration);

    private void KeepRunning(SwitchingTimer timer, bool condition, TimeSpan duration) =>
        _memory.Timers.KeepRunning(timer, condition, _now + duration);
}
