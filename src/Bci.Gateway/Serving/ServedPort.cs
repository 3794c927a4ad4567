using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Nmt;
using Bci.CanOpen.Nodes;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Io;
using Bci.Gateway.Persistence;
using Bci.Gateway.Substrings;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Serving;

/// <summary>
/// The controller as a CANopen device on one port. NMT affects this alone, never the contactors or the polling.
/// </summary>
internal sealed class ServedPort : IPortService
{
    private readonly Controller _controller;
    private readonly LocalNode _node;
    private readonly (BankObject Row, DictionaryEntry Entry)[] _bankObjects;
    private readonly (BankObject Row, DictionaryEntry Entry)[] _liveObjects;
    private readonly SettingObjects _settings;
    private readonly ToolChannel _tools;
    private readonly bool _hasIoModules;
    private readonly bool _isSlave;
    private readonly bool[] _isAnnounced = new bool[FaultTable.Rows.Length];
    private TimeSpan _stepDueAt;
    private int? _lostPlc;
    private int? _lostBeforeReset;
    private (uint First, uint Second) _announcedAlarmBits;

    public ServedPort(
        Controller controller,
        Source source,
        int nodeId,
        IFrameSink sink,
        IRequestHandler requests,
        bool hasIoModules)
    {
        _controller = controller;
        _hasIoModules = hasIoModules;
        _isSlave = source == Source.SlaveBus;
        var dictionary = ControllerEds.File.ToDictionary(nodeId);
        _node = new LocalNode(dictionary, nodeId, sink) { StartsItself = true, WasReset = _ => Preset() };
        _bankObjects =
        [
            .. BankObjects.Rows.Select(row => (row, dictionary[row.Description.Address.Index, row.Description.Address.Sub])),
        ];
        _liveObjects = [.. _bankObjects.Where(each => each.Entry.Description.IsPdoMappable)];
        foreach ((BankObject row, DictionaryEntry entry) in _bankObjects)
        {
            entry.Reading = () => row.Publish(entry, controller);
        }

        _settings = new SettingObjects(_node, controller.Supervisor, requests, source);
        Charger = new ChargerWatch(_node, sink);
        _tools = new ToolChannel(_node, sink, requests, source);
        EventObjects.Bind(_node, requests);
        BatteryObjects.Bind(dictionary, controller.Supervisor, requests);
        TextObject.Bind(dictionary[ControllerEds.BankName.Description.Address.Index, 0], () => requests.Names.Bank);
        StringObjects.Bind(dictionary, controller, source);

        BindCommands(dictionary, source);
        if (hasIoModules)
        {
            dictionary[0x1017].Guard = periodMs =>
                periodMs is >= 10 and <= IoModule.HeartbeatMs ? SdoAbortCode.None : SdoAbortCode.InternalIncompatibility;
        }

        Preset();
    }

    public ObjectDictionary Dictionary => _node.Dictionary;

    public ChargerWatch Charger { get; }

    public long MalformedFrames => _node.MalformedFrames;

    private (uint First, uint Second) AlarmBits =>
        (_controller.Supervisor.Alarms.WireBits, _controller.Supervisor.Alarms.SecondWireBits);

    private int? LostPlc
    {
        get
        {
            bool isStillWatched = _lostBeforeReset == _controller.Supervisor.Settings[SettingTable.PlcNodeId];
            return _node.Heartbeats.LostNode ?? (isStillWatched ? _lostBeforeReset : null);
        }
    }

    public bool? IsChargerReady(TimeSpan now) => Charger.IsReady(now);

    public void Report(FaultList alarms, FaultList warnings, TimeSpan now)
    {
        warnings.RaiseIf(Charger.IsSilent(now), Fault.ChargerSilent, Charger.NodeId);
        if (LostPlc is not { } nodeId)
        {
            return;
        }

        if (_controller.Supervisor.Settings.Is(SettingTable.PlcLoss, "alarm"))
        {
            _controller.Plc.NoteLoss(nodeId);
        }
        else
        {
            warnings.Raise(Fault.PlcLost, nodeId);
        }
    }

    public void NoteSettings(Settings before)
    {
        Settings now = _controller.Supervisor.Settings;
        if (now[SettingTable.PlcNodeId] != before[SettingTable.PlcNodeId]
            || now[SettingTable.PlcTimeout] != before[SettingTable.PlcTimeout])
        {
            WatchPlc();
        }

        if (now[SettingTable.ChargerNodeId] != before[SettingTable.ChargerNodeId])
        {
            WatchCharger();
        }
    }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        // On the master bus, most frames are the batteries' answers.
        if (CobId.Function(frame) == CobId.SdoResponse)
        {
            return;
        }

        _stepDueAt = TimeSpan.Zero;
        if (NmtFrame.StateIn(frame) is not null)
        {
            _lostBeforeReset = CobId.Node(frame) == _lostBeforeReset ? null : _lostBeforeReset;
            _controller.Plc.NoteHeartbeat(CobId.Node(frame), _controller.Supervisor.Settings);
        }

        _settings.ForgetAbandoned(now);
        Charger.Receive(frame, now);
        _tools.Receive(frame, now);
        _node.Receive(frame, now);
    }

    public TimeSpan Step(TimeSpan now)
    {
        if (now < _stepDueAt)
        {
            return _stepDueAt;
        }

        _stepDueAt = Deadline.Earliest(_node.Step(now), _tools.Step(now));
        if (LostPlc != _lostPlc)
        {
            _lostPlc = LostPlc;
            _controller.NoteChange();
        }

        return _stepDueAt;
    }

    /// <summary>Brings what the PDOs carry up to the last evaluation. Any other object is worked out when it is read.</summary>
    public void Publish()
    {
        _stepDueAt = TimeSpan.Zero;
        foreach ((BankObject row, DictionaryEntry entry) in _liveObjects)
        {
            if (entry.TransmitPdoCount > 0)
            {
                row.Publish(entry, _controller);
            }
        }

        // Before the boot-up, an EMCY would be lost.
        if (_node.State != NmtState.BootUp && AlarmBits != _announcedAlarmBits)
        {
            SendEmergencies(_controller.Supervisor.Alarms);
        }
    }

    public void ForgetLostPlc()
    {
        if (LostPlc is not null)
        {
            _lostBeforeReset = null;
            _node.Heartbeats.Reset();
        }
    }

    /// <summary>One EMCY for each kind of alarm. Its vendor bytes are the alarm's bit number, and the battery or part.</summary>
    private void SendEmergencies(FaultList alarms)
    {
        _announcedAlarmBits = AlarmBits;
        foreach (ActiveFault alarm in alarms.Active)
        {
            FaultRow row = FaultTable.Of(alarm.Fault);
            uint vendorBytes = (uint)((row.AlarmNumber ?? 0) | (alarm.Subject << 8));
            _node.Emergencies.Track(ref _isAnnounced[(int)alarm.Fault], true, row.EmergencyCode, vendorBytes);
        }

        foreach (FaultRow row in FaultTable.Rows)
        {
            _node.Emergencies.Track(ref _isAnnounced[(int)row.Fault], alarms.Has(row.Fault), row.EmergencyCode, 0);
        }
    }

    private void Preset()
    {
        // An NMT reset starts the watch afresh, but must not end an alarm, and so let Auto-On close.
        _lostBeforeReset = _lostPlc;
        _settings.Discard();
        WatchPlc();
        WatchCharger();
        if (_hasIoModules)
        {
            _node.Dictionary[0x1017].Set(IoModule.HeartbeatMs);
        }
    }

    private void WatchPlc()
    {
        Settings settings = _controller.Supervisor.Settings;
        _controller.Plc.Expect(settings, _controller.Now);
        ulong nodeId = (ulong)settings[SettingTable.PlcNodeId];
        _node.Dictionary[0x1016, 1].Write(nodeId == 0 ? 0 : (nodeId << 16) | (ulong)settings[SettingTable.PlcTimeout]);
    }

    private void WatchCharger()
    {
        if (_isSlave)
        {
            Charger.PointAt((int)_controller.Supervisor.Settings[SettingTable.ChargerNodeId]);
        }
    }

    private static SdoAbortCode AbortFor(CommandResult result) => result.Refusal switch
    {
        Refusal.None => SdoAbortCode.None,
        Refusal.OffInputHeld or Refusal.StringMode => SdoAbortCode.LocalControl,
        _ => SdoAbortCode.DeviceState,
    };

    private void BindCommands(ObjectDictionary dictionary, Source source)
    {
        // Until a string binds them to its controller.
        foreach (DictionaryEntry entry in dictionary.Elements(CascadeObjects.Orders.Index))
        {
            entry.Guard = _ => SdoAbortCode.DeviceState;
        }

        DictionaryEntry heater = dictionary[0x3102, 1];
        heater.Reading = () => heater.Set((ulong)_controller.Supervisor.Heating.Control);
        heater.Guard = control => SetHeater((HeaterControl)control, source);
        dictionary[0x3100].Guard = command => Execute((Command)command, source);
    }

    private SdoAbortCode SetHeater(HeaterControl control, Source source) =>
        Enum.IsDefined(control)
            ? AbortFor(_controller.SetHeater(control, source, _controller.Now))
            : SdoAbortCode.ValueNotAllowed;

    private SdoAbortCode Execute(Command command, Source source) =>
        Enum.IsDefined(command)
            ? AbortFor(_controller.Execute(command, source, _controller.Now))
            : SdoAbortCode.ValueNotAllowed;
}
