namespace Bci.Simulation;

/// <summary>A battery on a CAN bus: cells, BMS and CANopen node.</summary>
internal sealed class SimulatedBattery : BatteryModel
{
    private const ushort AlarmEmergency = 0xFF00;

    private static readonly TimeSpan MeasuringInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan BootTime = TimeSpan.FromMilliseconds(300);

    private readonly BatteryKind _kind;
    private readonly (BatteryDictionary.Value Value, DictionaryEntry Entry)[] _values;
    private readonly VirtualClock _clock;
    private readonly Actor _actor;
    private ushort _announcedAlarms;
    private bool _hasEmergency;
    private TimeSpan _nextMeasurement;
    private TimeSpan _bootedAt;

    public SimulatedBattery(VirtualClock clock, SimulatedBus bus, int nodeId, uint serialNumber, BatteryKind kind)
        : base(bus, kind)
    {
        (_clock, _kind) = (clock, kind);
        var dictionary = new ObjectDictionary(BatteryDictionary.Describe(kind, serialNumber), nodeId);
        Node = new LocalNode(dictionary, nodeId, Cable, withLss: true) { WasReset = OnReset };
        Node.Lss?.StoreNodeId = _ => true;
        _values = [.. BatteryDictionary.ValuesOf(kind).Select(value => (value, dictionary[value.Index, value.Sub]))];
        dictionary[BatteryDictionary.Controls, 1].Written = () => Inject((ushort)dictionary[BatteryDictionary.Controls, 1].Raw);
        dictionary[BatteryDictionary.Controls, 2].Written = () => Cells.IsHeaterOn = dictionary[BatteryDictionary.Controls, 2].Raw != 0;
        dictionary[BatteryDictionary.Controls, 3].Guard = id => id is >= 1 and <= CobId.MaxNodeId ? SdoAbortCode.None : SdoAbortCode.ValueNotAllowed;
        dictionary[BatteryDictionary.Controls, 3].Written = () => Node.Lss?.PendingNodeId = (int)dictionary[BatteryDictionary.Controls, 3].Raw;
        foreach (BatteryDictionary.Value cell in BatteryDictionary.CellValuesOf(kind))
        {
            dictionary[cell.Index, cell.Sub].Reading = () => dictionary[cell.Index, cell.Sub].Set((ulong)(long)Math.Round(cell.Of(this)));
        }

        _actor = clock.Add(Step);

        // Real batteries do not beat in step.
        _bootedAt = clock.Now + TimeSpan.FromMilliseconds(serialNumber * 7 % 200);
    }

    public override int NodeId => Node.NodeId;

    public LocalNode Node { get; }

    /// <summary>What its current sensor reads too much.</summary>
    public double CurrentErrorAmperes { get; set; }

    /// <summary>Objects that show these raw values instead of the truth.</summary>
    public Dictionary<ObjectAddress, long> Overrides { get; } = [];

    public override void Inject(ushort alarms)
    {
        base.Inject(alarms);
        _nextMeasurement = _clock.Now;
        _actor.Wake();
    }

    public void Reboot()
    {
        Node.Reset(NmtCommand.ResetCommunication);
        _actor.Wake();
    }

    private void OnReset(NmtCommand kind)
    {
        Bms.InjectedAlarms = kind == NmtCommand.ResetNode ? default : Bms.InjectedAlarms;
        Cells.IsHeaterOn &= Node.Dictionary[BatteryDictionary.Controls, 2].Raw != 0;
        _bootedAt = _clock.Now + BootTime;
    }

    protected override void Receive(in CanFrame frame, TimeSpan now)
    {
        // The acceptance filter of its CAN controller.
        if (now >= _bootedAt && (frame.RawId is CobId.Nmt or CobId.Sync || (frame.RawId == CobId.LssRequest && _kind.HasLss) || frame.RawId == CobId.SdoRequest + Node.NodeId))
        {
            Node.Receive(frame, now);
            _actor.Wake();
        }
    }

    private TimeSpan Step(TimeSpan now)
    {
        if (now < _bootedAt)
        {
            return _bootedAt;
        }

        if (now >= _nextMeasurement)
        {
            _nextMeasurement = now + MeasuringInterval;
            Measure();
        }

        return Deadline.Earliest(Node.Step(now), _nextMeasurement);
    }

    private void Measure()
    {
        Bms.Check();
        foreach ((BatteryDictionary.Value value, DictionaryEntry entry) in _values)
        {
            long raw = Overrides.Count > 0 && Overrides.TryGetValue(entry.Address, out long shown) ? shown : (long)Math.Round(value.Of(this));
            entry.Set((ulong)raw, triggersPdo: value.Index is 0x2004 or 0x6000);
        }

        if (!_kind.SendsEmergencies)
        {
            Node.Dictionary[0x1001].Set(Bms.Alarms == 0 ? 0u : 0x81);
        }
        else if (Bms.Alarms != _announcedAlarms)
        {
            // A further alarm is announced anew.
            if (_hasEmergency && (Bms.Alarms & ~_announcedAlarms) != 0)
            {
                Node.Emergencies.Raise(AlarmEmergency, Bms.Alarms);
                Node.Emergencies.Clear(AlarmEmergency);
            }

            Node.Emergencies.Track(ref _hasEmergency, Bms.Alarms != 0, AlarmEmergency, Bms.Alarms);
            _announcedAlarms = Bms.Alarms;
        }
    }
}
