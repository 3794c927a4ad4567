namespace Bci.Tests;

internal sealed class BrokenRuleException(int rule, string what) : Exception($"Rule {rule} is broken: {what}");

/// <summary>Checks the nine rules after each step of a rig. It keeps its own account of what was heard and commanded.</summary>
internal sealed class RuleMonitor
{
    private const Contactors Live = Contactors.MainHigh | Contactors.Precharge;
    private static readonly TimeSpan Slack = TimeSpan.FromMilliseconds(5);

    private readonly Rig _rig;
    private readonly TimeSpan[] _heardAt = new TimeSpan[128];
    private Controller _controller;
    private Contactors _before;
    private BankState _state;
    private TimeSpan _stateSince;
    private TimeSpan _prechargeSince;
    private TimeSpan _liveUntil;
    private TimeSpan _connectedUntil;
    private TimeSpan _steppedAt;
    private TimeSpan _offPressedAt = TimeSpan.MaxValue;
    private TimeSpan _onAcceptedAt;
    private TimeSpan _offAcceptedAt;
    private int _hastySteps;
    private int _replyingPack;
    private bool _isHeldOff;
    private bool _heardEmergency;
    private bool _mayReconnect;

    public RuleMonitor(Rig rig)
    {
        _rig = rig;
        rig.Stepped += CheckStep;
        rig.Hearing += Hear;
        rig.Office.Recorded += Note;
        rig.Lines.Changed += CheckLine;
        rig.SlaveBus.Observer += CheckPublished;
    }

    public HashSet<BankState> StatesSeen { get; } = [];

    private Supervisor Supervisor => _rig.Supervisor;

    private bool IsString => _rig.Installation.Mode == Mode.String;

    private TimeSpan Now => _rig.Now;

    public void NoteBoot() => _isHeldOff = false;

    private static bool IsUndervoltage(Fault fault) => fault is Fault.Undervoltage or Fault.BatteryUndervoltage or Fault.CellUndervoltage;

    private void Require(int rule, bool holds, string what)
    {
        if (!holds)
        {
            throw new BrokenRuleException(rule, $"{what}, at {Now}. The last events:\n{string.Join('\n', _rig.Office.Events.TakeLast(12).Select(e => $"{e.At} {e.Kind} {e.State} {e.Reason} {e.Command} {e.Fault}"))}");
        }
    }

    private void Hear(Port port, CanFrame frame)
    {
        if (port == Port.Master && _rig.MasterBus.IsSerial)
        {
            HearReply(frame);
            return;
        }

        int nodeId = (int)frame.Id & 0x7F;
        if (port == Port.Master && frame is { IsExtended: false, IsRemote: false } && (frame.Id & 0x780) is 0x180 or 0x280 or 0x380 or 0x480 or 0x580)
        {
            _heardAt[nodeId] = Now;
        }

        _heardEmergency |= port == Port.Master && frame is { Id: > 0x80 and <= 0xFF, Length: 8, IsExtended: false } && frame[1] is not (0 or 0x81 or 0x82)
            && Supervisor.Mode != Mode.Controller && Supervisor.Bank.Layout.NodeIds.Contains(nodeId);
    }

    /// <summary>A pack is heard when its reply ends.</summary>
    private void HearReply(CanFrame bytes)
    {
        string text = System.Text.Encoding.ASCII.GetString(bytes.ToArray());
        _replyingPack = text.StartsWith("~20", StringComparison.Ordinal) ? Convert.ToInt32(text[3..5], 16) : _replyingPack;
        _heardAt[_replyingPack] = text.EndsWith('\r') ? Now : _heardAt[_replyingPack];
    }

    private void Note(BankEvent happened)
    {
        if (happened is { Kind: EventKind.CommandAccepted, Command: Command.On or Command.Precharge })
        {
            (_onAcceptedAt, _isHeldOff) = (Now, _isHeldOff && happened.Command != Command.On);
        }
        else if (happened is { Kind: EventKind.CommandAccepted, Command: Command.Off or Command.Reset })
        {
            (_offAcceptedAt, _isHeldOff, _mayReconnect) = (Now, _isHeldOff || happened.Command == Command.Off, false);
        }
        else if (happened.Kind == EventKind.StateChanged)
        {
            _mayReconnect |= _state.IsConnected && Supervisor.Alarms.Has(Fault.BatteryMissing);
            _liveUntil = _state.IsLive ? Now : _liveUntil;
            (_state, _stateSince) = (happened.State, Now);
            StatesSeen.Add(_state);
        }
    }

    private void CheckStep()
    {
        if (_controller != _rig.Controller)
        {
            Require(6, Supervisor.Contactors == Contactors.None, "a new process has a contactor closed");
            Require(6, _rig.IoModule is not null || !Enum.GetValues<Line>().Except(_rig.Lines.Broken).Any(line => line.IsContactor && _rig.Lines[line]),
                "a new process has left a line closed that it can write");
            (_controller, _before, _state, _mayReconnect, _steppedAt) = (_rig.Controller, Contactors.None, Supervisor.State, false, Now);
            _offPressedAt = TimeSpan.MaxValue;
        }

        Contactors contactors = Supervisor.Contactors;
        CheckSequence(contactors, closing: contactors & ~_before);
        CheckOpening(contactors);
        CheckValues();
        Require(9, _state != BankState.Precharge || Now - _stateSince <= TimeSpan.FromSeconds(60) + Slack, "pre-charge has lasted more than 60 s");
        Require(9, Supervisor.NextLook - Now <= TimeSpan.FromSeconds(1), "the next look has no near deadline");
        _hastySteps = Now - _steppedAt < TimeSpan.FromMicroseconds(50) ? _hastySteps + 1 : 0;
        Require(9, _hastySteps < 1000, "the controller spins");
        (_before, _steppedAt) = (contactors, Now);
    }

    private void CheckSequence(Contactors contactors, Contactors closing)
    {
        Settings settings = Supervisor.Settings;
        if ((closing & Contactors.MainHigh) != 0)
        {
            Require(1, _before == (Contactors.MainLow | Contactors.Precharge), "main high closes without pre-charge");
            Require(1, IsString ? Supervisor.Alarms.Standing.IsEmpty : _rig.Installation.IsWired(Line.BusVoltage)
                ? Math.Abs((_rig.Controller.BusVoltage - Supervisor.Bank.Values.Voltage)?.Volts ?? double.NaN) < settings[SettingTable.PrechargeMaxDelta]
                : Now - _prechargeSince >= TimeSpan.FromSeconds(3), "main high closes before pre-charge has succeeded");
        }

        if ((closing & Contactors.Precharge) != 0)
        {
            _prechargeSince = Now;
            bool mayCloseItself = !IsString && (settings.IsOn(SettingTable.AutoOn) || (settings.IsOn(SettingTable.Reconnect) && _mayReconnect));
            Require(5, _onAcceptedAt == Now || (mayCloseItself && !_isHeldOff), "the bank closes by itself");
            _mayReconnect = false;
        }

        Require(4, closing == 0 || Supervisor.Bank.PresentCount == Supervisor.Bank.Layout.Series * Supervisor.Bank.Layout.Parallel, "something closes with a battery unknown");
        _liveUntil = ((_before | contactors) & Live) != 0 ? Now : _liveUntil;
        bool isLowClosed = (contactors & Contactors.MainLow) != 0;
        Require(2, isLowClosed || (_before & Contactors.MainLow) == 0 || Now - _liveUntil >= TimeSpan.FromMilliseconds(100), "main low opens too early");
        Require(2, !isLowClosed || Now - _liveUntil <= TimeSpan.FromMilliseconds(100), "main low opens too late");
    }

    private void CheckOpening(Contactors contactors)
    {
        bool isLive = (contactors & Live) != 0;
        bool isRecovering = _state is BankState.UndervoltageRecovery or BankState.Precharge;
        foreach (ActiveFault alarm in Supervisor.Alarms.Standing)
        {
            Require(3, !isLive || (isRecovering && IsUndervoltage(alarm.Fault)), "an alarm stands on a live bank");
        }

        Require(3, !(_heardEmergency && isLive), "an EMCY did not open the bank in its step");
        _heardEmergency = false;
        Require(3, isLive || _rig.IoModule is not null || !_rig.Lines[Line.MainHigh] || _rig.Lines.Broken.Contains(Line.MainHigh) || Supervisor.Alarms.Has(Fault.IoFault),
            "main high's line is closed against its command");

        _offPressedAt = !_rig.Lines[Line.OffInput] || Now - _steppedAt > TimeSpan.FromMilliseconds(60) ? TimeSpan.MaxValue : Deadline.Earliest(_offPressedAt, Now);
        Require(5, !isLive || _offAcceptedAt != Now, "OFF did not beat ON");
        Require(5, !isLive || _rig.IoModule is not null || Now - TimeSpan.FromMilliseconds(100) < _offPressedAt, "the bank is live while OFF is held");
    }

    private void CheckValues()
    {
        TimeSpan staleBefore = Now - Supervisor.Settings.Seconds(SettingTable.MissingAfter) - Slack;
        foreach (ref readonly BatteryValues battery in Supervisor.Bank.Batteries)
        {
            if (_heardAt[battery.NodeId] < staleBefore)
            {
                Require(4, !_state.IsLive, "the bank is live with a battery silent");
                Require(7, battery is { Voltage: null, Current: null, Soc: null } && Supervisor.Bank.Values is { Voltage: null, Current: null, Soc: null }, "a stale value is shown");
            }
        }

        Limits limits = Supervisor.Limits;
        _connectedUntil = _state.IsConnected ? Now : _connectedUntil;
        Require(8, _state.IsConnected || (limits.Charge == Current.Zero && limits.Discharge == Current.Zero), "an open bank has a limit above 0 A");
        Require(8, _state != BankState.UndervoltageRecovery || limits.Discharge == Current.Zero, "a recovering bank may be discharged");
        Require(3, !Supervisor.Heating.IsOn || Supervisor.Alarms.Standing.IsEmpty, "the heaters run during an alarm");
        Require(8, limits.DischargeVoltage.Volts > 1 && limits.ChargeVoltage > limits.DischargeVoltage, "a voltage limit is not plausible");
    }

    private void CheckLine(Line line, bool level)
    {
        Require(1, line != Line.MainHigh || !level || (_rig.Lines[Line.MainLow] && _rig.Lines[Line.Precharge] != IsString), "main high's line closes without pre-charge");
        Require(4, !line.IsContactor || !level || _state.IsLive || _rig.IoModule is not null, "a line closes on an open bank");
    }

    private void CheckPublished(CanFrame frame, TimeSpan now) =>
        Require(8, IsString || frame.Id != 0x381 || frame.Length != 3 || frame.UInt16At(0) == 0 || now - _connectedUntil < TimeSpan.FromSeconds(2), "an open bank asks for charge on J2");
}
