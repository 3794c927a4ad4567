namespace Bci.Tests;

/// <summary>One step of the real switchgear, and the rules that it must keep. Each rule speaks of one step, and by induction of every run.</summary>
internal ref struct Move
{
    private const Contactors Live = Contactors.MainHigh | Contactors.Precharge;

    private readonly ref readonly SwitchingMemory _before;
    private readonly ref readonly SwitchingMemory _after;
    private readonly ref readonly Situation _situation;
    private readonly Switchgear _switchgear;
    private readonly Command? _command;
    private readonly TimeSpan _now;
    private bool _isAccepted;

    private Move(Switchgear switchgear, ref readonly SwitchingMemory before, ref readonly Situation situation, Command? command, TimeSpan now)
    {
        (_switchgear, _command, _now) = (switchgear, command, now);
        _before = ref before;
        _after = ref switchgear.Memory;
        _situation = ref situation;
    }

    private readonly bool IsToldOn => _isAccepted && _command is Command.On or Command.Precharge;

    /// <summary>Steps from a memory in which only eventful waits may be due, and leaves the result in the switchgear.</summary>
    public static void Make(Switchgear switchgear, in SwitchingMemory before, in Situation situation, Command? command, TimeSpan now)
    {
        var move = new Move(switchgear, in before, in situation, command, now);
        switchgear.Memory = before;
        if (command is { } given)
        {
            move._isAccepted = switchgear.Execute(given, situation, now) == Refusal.None;
        }
        else
        {
            switchgear.Step(situation, now);
        }

        (Contactors was, Contactors @is) = (before.Contactors, switchgear.Memory.Contactors);
        move.CheckAlways(was, @is);
        if ((@is & ~was) != 0)
        {
            move.CheckClosing(was, @is & ~was);
        }
    }

    private readonly void CheckAlways(Contactors was, Contactors @is)
    {
        bool isLive = (@is & Live) != 0;
        Require(1, _after.State != BankState.Precharge || !Ran(Wait.PrechargeDwell) || Runs(Wait.PrechargeDwell), "the least time in pre-charge is cut short");
        Require(2, (@is & Contactors.MainLow) != 0 || (!isLive && (was & Contactors.MainLow) == 0), "main low opens in a step, and not by its delay");
        Require(2, isLive || (was & Live) == 0 || _after.Timers.DeadlineOf(Wait.LowDelay) == _now + TimeSpan.FromMilliseconds(100), "main low is not due in 100 ms");

        bool hasAlarm = _situation.HasAlarm || _situation.IsBatteryMissing || _after.HasAny(Notes.Latches) || Runs(Wait.CoolDown);
        bool isRecovering = _after.State == BankState.UndervoltageRecovery || (_after.State == BankState.Precharge && _after.HasAny(Notes.Recovering));
        Require(3, !isLive || !hasAlarm, "an alarm does not open");
        Require(3, !isLive || !_situation.HasUndervoltage || isRecovering, "undervoltage does not open");
        Require(3, !isRecovering || _before.HasAny(Notes.Recovering) || ((was & Live) == 0 || IsToldOn) && _situation.HasUndervoltage, "a recovery begins without undervoltage");
        Require(3, _command == Command.Reset || (_before.Notes & ~_after.Notes & Notes.Latches) == 0, "a latch ends without Reset");

        bool isToldOff = _command == Command.Off || _situation.IsOffHeld;
        bool endsHolds = IsToldOn && _command == Command.On;
        bool isToldToOpen = isToldOff || _command == Command.Reset;
        Require(5, !isToldToOpen || (!isLive && (Runs(Wait.OffPrevails) || _command is not (Command.Off or Command.Reset)) && !Runs(Wait.Reconnect)), "OFF or Reset does not open");
        Require(5, _after.HasAny(Notes.HeldOff) || (!isToldOff && (!_before.HasAny(Notes.HeldOff) || endsHolds)), "a person's OFF is forgotten");
        Require(5, _after.HasAny(Notes.HeldEmpty) || isLive || !_situation.HasUndervoltage, "an undervoltage is forgotten");
        Require(5, _after.HasAny(Notes.HeldEmpty) || !_before.HasAny(Notes.HeldEmpty) || endsHolds || _before.State == BankState.UndervoltageRecovery, "an empty bank is forgotten");
        Require(5, !Runs(Wait.Reconnect) || Ran(Wait.Reconnect) || (_before.State.IsConnected && _situation.IsBatteryMissing), "reconnecting is armed without a missing battery");

        Require(6, !isLive || !_situation.IsStopping, "the process would end with the bank live");
        Require(7, _situation.Soc == SocLevel.Low || !Runs(Wait.WindDown) || Ran(Wait.WindDown), "an unknown SoC switches off");
        Require(8, !_switchgear.CarriesCurrent || (@is & Contactors.MainHigh) != 0, "an open bank has limits");
        Require(9, _after.State != BankState.Precharge || Runs(Wait.PrechargeLimit), "pre-charge has no deadline");
        Require(9, _after.State != BankState.UndervoltageRecovery || Runs(Wait.Recovery), "recovery has no deadline");
    }

    private readonly void CheckClosing(Contactors was, Contactors closing)
    {
        Require(4, _situation.Obstacle == Refusal.None, "something closes before all is known");
        if ((closing & Contactors.MainHigh) != 0)
        {
            Require(1, was == (Contactors.MainLow | Contactors.Precharge) && !Ran(Wait.PrechargeDwell), "main high closes before pre-charge has had its time");
            Require(1, _situation is { IsBusCharged: not false, IsLowClosed: not false, IsPrechargePending: false }, "main high closes although pre-charge has not succeeded");
            Require(5, !_before.HasAny(Notes.HoldingPrecharge) || _command == Command.On, "a held pre-charge goes on without ON");
            return;
        }

        TimeSpan dwell = _situation.IsBusCharged is null ? _switchgear.Policy.PrechargeDuration : TimeSpan.FromMilliseconds(200);
        Require(1, _after.State == BankState.Precharge && _after.Timers.DeadlineOf(Wait.PrechargeDwell) >= _now + dwell, "pre-charge is too short");
        Require(1, _situation.IsHighClosed != true, "main low closes on a closed main high");
        Require(5, !Ran(Wait.OffPrevails), "ON beats an OFF of the same moment");
        if (!IsToldOn)
        {
            SwitchingPolicy policy = _switchgear.Policy;
            Require(5, policy.AutoOn || (policy.Reconnect && Ran(Wait.Reconnect)), "the bank closes by itself");
            Require(5, !_before.HasAny(Notes.HeldOff) && (!_before.HasAny(Notes.HeldEmpty) || _situation.HasUndervoltage), "Auto-On undoes a hold");
            Require(5, !(Ran(Wait.AutoClose1) && Ran(Wait.AutoClose2) && Ran(Wait.AutoClose3)), "a fourth automatic close");
        }
    }

    private readonly bool Ran(Wait wait) => _before.Timers.IsRunning(wait);

    private readonly bool Runs(Wait wait) => _after.Timers.IsRunning(wait);

    private readonly void Require(int rule, bool holds, string what)
    {
        if (!holds)
        {
            Fail(rule, what);
        }
    }

    private readonly void Fail(int rule, string what) =>
        throw new BrokenRuleException(rule, $"{what}.\nFrom {StateKey.Show(_before)}\nby {_command} in {_situation}\nwith {_switchgear.Policy}\nto {StateKey.Show(_after)}");
}
