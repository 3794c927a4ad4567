using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Gateway.Serving;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Spectre.Console;

namespace Bci.Tests.Support;

internal sealed class BrokenRuleException(int rule, string what) : Exception($"Rule {rule} is broken: {what}");

/// <summary>Checks the nine rules after each step of a rig. It keeps its own account of what was heard and commanded.</summary>
internal sealed class RuleMonitor
{
    private const Contactors Live = Contactors.MainHigh | Contactors.Precharge;
    private static readonly TimeSpan Slack = TimeSpan.FromMilliseconds(5);

    private readonly Rig _rig;
    private readonly TimeSpan[] _heardAt = new TimeSpan[128];
    private readonly CanFrame[] _lastEmergencies = new CanFrame[128];
    private readonly Dictionary<Port, ReplyWatch> _replies = [];
    private readonly HashSet<CanFrame> _chargeRequests = [];
    private Controller _controller;
    private Contactors _before;
    private BankState _state;
    private TimeSpan _stateSince;
    private (TimeSpan Value, TimeSpan LastInForceAt) _longestLifetime;
    private TimeSpan _prechargeSince;
    private TimeSpan _liveUntil;
    private TimeSpan _connectedUntil;
    private TimeSpan _steppedAt;
    private TimeSpan _offPressedAt = TimeSpan.MaxValue;
    private TimeSpan _onAcceptedAt;
    private TimeSpan _offAcceptedAt;
    private TimeSpan _wakeUntil;
    private TimeSpan _openBy = TimeSpan.MaxValue;
    private int _hastySteps;
    private bool _isHeldOff;
    private bool _heardEmergency;
    private bool _mayReconnect;

    public RuleMonitor(Rig rig)
    {
        _rig = rig;
        rig.Stepped += CheckStep;
        rig.Hearing += Hear;
        rig.Sending += NoteSent;
        rig.Sending += (port, frame) => (port.HasBatteries ? RepliesAt(port) : null)?.NoteSent(frame);
        rig.Storage.Recorded += Note;
        rig.Lines.Changed += CheckLine;
        rig.SlaveBus.Observer += CheckPublished;
    }

    public HashSet<BankState> StatesSeen { get; } = [];

    /// <summary>A battery whose frames do not bear its node id.</summary>
    public int? ForeignIdsBelongTo { get; set; }

    private Supervisor Supervisor => _rig.Supervisor;

    private bool IsString => _rig.Installation.Mode == Mode.String;

    private TimeSpan Now => _rig.Now;

    private bool MayBeWaking => Now < _wakeUntil && _state is BankState.Precharge or BankState.UndervoltageRecovery;

    /// <summary>Whether so many batteries will do. While packs are woken, none need be there.</summary>
    private bool AreEnough(int count)
    {
        Bank bank = Supervisor.Bank;
        int all = bank.Layout.Series * bank.Layout.Parallel;
        return MayBeWaking || count >= (bank.HasOwnSwitches ? Supervisor.Settings[SettingTable.MinimumBatteries] : all);
    }

    public void NoteBoot() => _isHeldOff = false;

    private static bool IsUndervoltage(Fault fault) =>
        fault is Fault.Undervoltage or Fault.BatteryUndervoltage or Fault.CellUndervoltage;

    private void Require(int rule, bool holds, string what)
    {
        if (!holds)
        {
            IEnumerable<string> lastEvents = _rig
                .Storage.Events.TakeLast(12)
                .Select(e => $"{e.At} {e.Kind} {e.State} {e.Reason} {e.Command} {e.Fault}");
            throw new BrokenRuleException(rule, $"{what}, at {Now}. The last events:\n{string.Join('\n', lastEvents)}");
        }
    }

    private void Hear(Port port, CanFrame frame)
    {
        if (port.HasBatteries)
        {
            HearPacks(port, frame);
        }

        if (port != Port.Master || _rig.MasterBus.IsSerial || _rig.Bank.Models[0] is SimulatedStack)
        {
            return;
        }

        int nodeId = (int)frame.Id & 0x7F;
        if (port == Port.Master
            && frame is { IsExtended: false, IsRemote: false }
            && (frame.Id & 0x780) is 0x180 or 0x280 or 0x380 or 0x480 or 0x580)
        {
            _heardAt[nodeId] = Now;
        }

        if (port == Port.Master && ForeignIdsBelongTo is { } sender && frame.Id is < 0x580 or > 0x77F)
        {
            _heardAt[sender] = Now;
        }

        bool isEmergency =
            port == Port.Master
            && frame is { Id: > 0x80 and <= 0xFF, Length: 8, IsExtended: false }
            && frame[1] is not (0 or 0x81 or 0x82)
            && Supervisor.Mode != Mode.Controller
            && Supervisor.Bank.Layout.NodeIds.Contains(nodeId);
        if (isEmergency)
        {
            // A repeat is no new alarm, and need not end an undervoltage recovery.
            _heardEmergency |= _lastEmergencies[nodeId] != frame || _state == BankState.On;
            _lastEmergencies[nodeId] = frame;
        }
    }

    private Brand BrandAt(Port port)
    {
        int? id = port == Port.Master ? null : _rig.Installation.Groups[port - Port.FirstGroup].Ids[0];
        return (id is null ? _rig.Bank.Models[0] : _rig.Bank.Models.First(pack => pack.IdInGroup == id)).Kind.Brand;
    }

    private ReplyWatch RepliesAt(Port port) =>
        _replies.GetValueOrDefault(port) ?? (_replies[port] = new ReplyWatch(BrandAt(port)));

    /// <summary>A pack is heard when its reply ends, and a stack by any of its frames.</summary>
    private void HearPacks(Port port, CanFrame frame)
    {
        IEnumerable<int> addresses = BrandAt(port) switch
        {
            { Baud: not null } => RepliesAt(port).Hear(frame),
            { MaxBatteries: 1 } when frame.Id is > 0x350 and < 0x380 => [1],
            { MaxBatteries: > 1 } when port != Port.Master => [(int)frame.Id & 0x7F],
            _ => [],
        };
        foreach (int address in addresses)
        {
            _heardAt[_rig.Installation.Groups.FirstOrDefault(group => group.Port == port)?.IdOf(address) ?? address] = Now;
        }
    }

    private void Note(BankEvent happened)
    {
        if (happened is { Kind: EventKind.CommandAccepted, Command: Command.On or Command.Precharge or Command.Wake })
        {
            _onAcceptedAt = Now;
            _isHeldOff = _isHeldOff && happened.Command == Command.Precharge;
            _wakeUntil = happened.Command == Command.Wake ? Now + TimeSpan.FromSeconds(60) : _wakeUntil;
        }
        else if (happened is { Kind: EventKind.CommandAccepted, Command: Command.Stop })
        {
            _isHeldOff = true;
            _openBy = Deadline.Earliest(_openBy, Now + Supervisor.Settings.Seconds(SettingTable.WindDown));
        }
        else if (happened is { Kind: EventKind.CommandAccepted, Command: Command.Off or Command.Reset })
        {
            _offAcceptedAt = Now;
            _isHeldOff = _isHeldOff || happened.Command == Command.Off;
            _mayReconnect = false;
        }
        else if (happened.Kind == EventKind.StateChanged)
        {
            _mayReconnect |= _state.IsConnected && Supervisor.Alarms.Has(Fault.BatteryMissing);
            if (_state.IsLive)
            {
                _liveUntil = Now;
            }

            _state = happened.State;
            _stateSince = Now;
            StatesSeen.Add(_state);
        }
    }

    private void CheckStep()
    {
        if (_controller != _rig.Controller)
        {
            Require(6, Supervisor.Contactors == Contactors.None, "a new process has a contactor closed");
            Require(
                6,
                _rig.IoModule is not null
                    || !Enum.GetValues<Line>().Except(_rig.Lines.Broken).Any(line => line.IsContactor && _rig.Lines[line]),
                "a new process has left a line closed that it can write");
            _controller = _rig.Controller;
            _before = Contactors.None;
            _state = Supervisor.State;
            _mayReconnect = false;
            _steppedAt = Now;
            _offPressedAt = TimeSpan.MaxValue;
        }

        Contactors contactors = Supervisor.Contactors;
        CheckSequence(contactors, closing: contactors & ~_before);
        CheckOpening(contactors);
        CheckValues();
        Require(
            9,
            _state != BankState.Precharge || Now - _stateSince <= TimeSpan.FromSeconds(60) + Slack,
            "pre-charge has lasted more than 60 s");
        Require(9, Supervisor.NextEvaluationAt - Now <= TimeSpan.FromSeconds(1), "the next evaluation has no near deadline");
        _hastySteps = Now - _steppedAt < TimeSpan.FromMicroseconds(50) ? _hastySteps + 1 : 0;
        Require(9, _hastySteps < 1000, "the controller spins");
        _before = contactors;
        _steppedAt = Now;
    }

    private void CheckSequence(Contactors contactors, Contactors closing)
    {
        Settings settings = Supervisor.Settings;
        if ((closing & Contactors.MainHigh) != 0 && _rig.Installation.HasContactors)
        {
            Require(1, _before == (Contactors.MainLow | Contactors.Precharge), "main high closes without pre-charge");
            Require(1, HasPrechargeSucceeded(), "main high closes before pre-charge has succeeded");
        }

        if ((closing & Contactors.Precharge) != 0)
        {
            _prechargeSince = Now;
            bool mayCloseItself =
                !IsString && (settings.IsOn(SettingTable.AutoOn) || (settings.IsOn(SettingTable.Reconnect) && _mayReconnect));
            Require(5, _onAcceptedAt == Now || (mayCloseItself && !_isHeldOff), "the bank closes by itself");
            _mayReconnect = false;
        }

        Require(4, closing == 0 || AreEnough(Supervisor.Bank.PresentCount), "something closes with a battery unknown");
        if (((_before | contactors) & Live) != 0)
        {
            _liveUntil = Now;
        }

        bool isLowClosed = (contactors & Contactors.MainLow) != 0;
        Require(
            2,
            isLowClosed || (_before & Contactors.MainLow) == 0 || Now - _liveUntil >= TimeSpan.FromMilliseconds(100),
            "main low opens too early");
        Require(2, !isLowClosed || Now - _liveUntil <= TimeSpan.FromMilliseconds(100), "main low opens too late");
    }

    private bool HasPrechargeSucceeded()
    {
        if (IsString)
        {
            return Supervisor.Alarms.Active.ToArray().All(alarm => IsUndervoltage(alarm.Fault));
        }

        if (!_rig.Installation.IsWired(Line.BusVoltage))
        {
            return Now - _prechargeSince >= TimeSpan.FromSeconds(3);
        }

        double? busVolts = _rig.Controller.Io.BusVoltage?.Volts;
        return Supervisor.Bank.Values.Voltage is { } bank
            ? Math.Abs(busVolts - bank.Volts ?? double.NaN) < Supervisor.Settings[SettingTable.PrechargeMaxDelta]
            : MayBeWaking && busVolts >= Supervisor.Settings[SettingTable.LockoutVoltage];
    }

    private void CheckOpening(Contactors contactors)
    {
        bool isLive = (contactors & Live) != 0;
        bool isRecovering = _state is BankState.UndervoltageRecovery or BankState.Precharge;
        foreach (ActiveFault alarm in Supervisor.Alarms.Active)
        {
            bool isWaived = (isRecovering && IsUndervoltage(alarm.Fault)) || (MayBeWaking && alarm.Fault == Fault.BatteryMissing);
            Require(3, !isLive || isWaived, "an alarm stands on a live bank");
        }

        Require(5, !isLive || Now < _openBy, "stop has not opened the bank in time");
        _openBy = isLive ? _openBy : TimeSpan.MaxValue;

        Require(3, !(_heardEmergency && isLive), "an EMCY did not open the bank in its step");
        _heardEmergency = false;
        Require(
            3,
            isLive
                || _rig.IoModule is not null
                || !_rig.Lines.Written(Line.MainHigh)
                || _rig.Lines.Broken.Contains(Line.MainHigh)
                || Supervisor.Alarms.Has(Fault.IoFault),
            "main high's line is closed against its command");

        _offPressedAt =
            !_rig.Lines[Line.OffInput] || Now - _steppedAt > TimeSpan.FromMilliseconds(60)
                ? TimeSpan.MaxValue
                : Deadline.Earliest(_offPressedAt, Now);
        Require(5, !isLive || _offAcceptedAt != Now, "OFF did not beat ON");
        Require(
            5,
            !isLive || _rig.IoModule is not null || Now - TimeSpan.FromMilliseconds(100) < _offPressedAt,
            "the bank is live while OFF is held");
    }

    private void CheckValues()
    {
        TimeSpan lifetime = LongestLifetime();
        int heard = Supervisor.Bank.Batteries.Length;
        for (int i = 0; i < Supervisor.Bank.Batteries.Length; i++)
        {
            ref readonly BatteryValues battery = ref Supervisor.Bank.Batteries[i];
            TimeSpan ofGroup = Supervisor.Bank.Members[i].GroupSettings?.Seconds(SettingTable.MissingAfter) ?? default;
            if (_heardAt[battery.NodeId] < Now - Deadline.Latest(lifetime, ofGroup) - Slack)
            {
                heard--;
                Require(4, !_state.IsLive || AreEnough(heard), "the bank is live with a battery silent");
                bool hasTotals = Supervisor.Bank.Values is not { Voltage: null, Current: null, Soc: null };
                Require(
                    7,
                    battery is { Voltage: null, Current: null, Soc: null } && (!hasTotals || AreEnough(heard)),
                    "a stale value is shown");
            }
        }

        Limits limits = Supervisor.Limits;
        if (_state.IsConnected)
        {
            _connectedUntil = Now;
        }

        Require(
            8,
            _state.IsConnected || (limits.Charge == Current.Zero && limits.Discharge == Current.Zero),
            "an open bank has a limit above 0 A");
        Require(
            8,
            _state != BankState.UndervoltageRecovery || limits.Discharge == Current.Zero,
            "a recovering bank may be discharged");
        bool isFed = Supervisor.Settings.Is(SettingTable.HeaterStrategy, "on_charger");
        bool mayHeat = Supervisor.Alarms.Active.IsEmpty || (isFed && _state == BankState.UndervoltageRecovery);
        Require(3, !Supervisor.Heating.IsOn || mayHeat, "the heaters run during an alarm");
        double lowestVolts = 0.49 * Supervisor.Settings[SettingTable.NominalVoltage] * Supervisor.Bank.BatteriesInSeries;
        if (limits.DischargeVoltage.Volts < lowestVolts || limits.ChargeVoltage.Volts <= limits.DischargeVoltage.Volts)
        {
            Require(8, false, $"the limits of {limits.DischargeVoltage.Volts} to {limits.ChargeVoltage.Volts} V are implausible");
        }
    }

    /// <summary>A reading keeps the lifetime that it was taken with, also when the setting is lowered.</summary>
    private TimeSpan LongestLifetime()
    {
        TimeSpan present = Supervisor.Settings.Seconds(SettingTable.MissingAfter);
        if (present >= _longestLifetime.Value || Now > _longestLifetime.LastInForceAt + _longestLifetime.Value)
        {
            _longestLifetime = (present, Now);
        }

        return _longestLifetime.Value;
    }

    private void CheckLine(Line line, bool level)
    {
        // It takes a moment to read a line back, so a stray write may not have been seen yet.
        bool isJustOverwritten = _rig.Lines.OverwrittenAt > Now - TimeSpan.FromMilliseconds(200);
        bool isPrecharging = _rig.Lines[Line.MainLow] && _rig.Lines[Line.Precharge] != IsString;
        Require(
            1,
            line != Line.MainHigh || !level || isPrecharging || isJustOverwritten,
            "main high's line closes without pre-charge");
        Require(4, !line.IsContactor || !level || _state.IsLive || _rig.IoModule is not null, "a line closes on an open bank");
    }

    private void CheckPublished(CanFrame frame, TimeSpan now) =>
        Require(
            8,
            IsString || !_chargeRequests.Contains(frame) || now - _connectedUntil < TimeSpan.FromSeconds(2),
            "an open bank asks for charge on J2");

    /// <summary>A master may map the request into any PDO, and anything else onto its usual identifier.</summary>
    private void NoteSent(Port port, CanFrame frame)
    {
        if (port != Port.Slave || !_rig.IsRunning || _rig.Controller.Ports[port] is not ServedPort served)
        {
            return;
        }

        if (PdoContents.AsksForCharge(frame, served.Dictionary))
        {
            _chargeRequests.Add(frame);
        }
        else
        {
            _chargeRequests.Remove(frame);
        }
    }
}
