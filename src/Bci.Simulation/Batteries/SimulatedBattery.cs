using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Nodes;
using Bci.CanOpen.Pdos;
using Bci.CanOpen.Sdo;
using Bci.Simulation.Bus;
using Bci.Simulation.Time;

namespace Bci.Simulation.Batteries;

/// <summary>A battery on a CAN bus: cells, BMS and CANopen node.</summary>
internal sealed class SimulatedBattery : BatteryModel
{
    private const ushort AlarmEmergency = 0xFF00;
    private const ushort UndervoltageEmergency = 0x3220;

    private static readonly TimeSpan MeasuringInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan BootTime = TimeSpan.FromMilliseconds(300);
    private static readonly Dictionary<ObjectAddress, (Sensor Sensor, double PerUnit)> Sensors = new()
    {
        [new(0x6060)] = (Sensor.Volts, 1024),
        [new(0x2010)] = (Sensor.Amperes, 1000),
        [new(0x6010)] = (Sensor.Celsius, 8),
        [new(0x6081)] = (Sensor.SocPercent, 1),
    };

    private readonly (BatteryDictionary.Value Value, DictionaryEntry Entry)[] _values;
    private readonly Measurement _last = new();
    private readonly VirtualClock _clock;
    private readonly Actor _actor;
    private readonly Queue<(TimeSpan At, CanFrame Request)> _slowRequests = new();
    private ushort _announcedAlarms;
    private ushort _emergency;
    private TimeSpan _nextMeasurement;
    private TimeSpan _bootedAt;

    public SimulatedBattery(VirtualClock clock, SimulatedBus bus, int nodeId, uint serialNumber, BatteryKind kind)
        : base(bus, kind)
    {
        _clock = clock;
        BatteryDictionary.Value[] values = [.. BatteryDictionary.ValuesOf(kind), .. BatteryDictionary.CellValuesOf(kind, Cells)];
        var dictionary = new ObjectDictionary(BatteryDictionary.Describe(kind, serialNumber, values), nodeId);
        Node = new LocalNode(dictionary, nodeId, new Transmitter(this), withLss: true) { WasReset = OnReset };
        Node.Lss?.StoreNodeId = _ => true;
        Cable.FilteredNodeId = nodeId;
        BindControls(dictionary.Elements(BatteryDictionary.Controls));
        _values = [.. values.Select(value => (value, dictionary[value.Index, value.Sub]))];
        foreach ((BatteryDictionary.Value value, DictionaryEntry entry) in _values)
        {
            entry.Reading = () => Show(value, entry);
        }

        _actor = clock.Add(Step);

        // Real batteries do not beat in step.
        _bootedAt = clock.Now + TimeSpan.FromMilliseconds(serialNumber * 7 % 200);
    }

    public override int NodeId => Node.NodeId;

    public LocalNode Node { get; }

    public bool MeasuresCurrent => !Kind.IsPlainCia418;

    /// <summary>What its current sensor reads too much.</summary>
    public double CurrentErrorAmperes { get; set; }

    /// <summary>Objects that show these raw values instead of the truth.</summary>
    public Dictionary<ObjectAddress, long> Overrides { get; } = [];

    /// <summary>
    /// Objects whose reads it aborts with this code, or leaves unanswered where that is <see cref="SdoAbortCode.Timeout"/>.
    /// </summary>
    public Dictionary<ObjectAddress, SdoAbortCode> Refusals { get; } = [];

    /// <summary>How long each SDO request waits for its answer.</summary>
    public TimeSpan AnswerDelay { get; set; }

    public bool Has(ObjectAddress address) => Node.Dictionary.Find(address.Index, address.Sub) is not null;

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

    public static SimulatedBattery In(BatterySlot slot)
    {
        uint serialNumber = 260_000 + (uint)slot.NodeId;
        var battery = new SimulatedBattery(slot.Clock, slot.Bus, slot.FactoryNodeId ?? slot.NodeId, serialNumber, slot.Kind);
        battery.Cable.IsPluggedIn = slot.FactoryNodeId is null;
        return battery;
    }

    /// <summary>11 to 14, 21 to 24 and so on, as the BCI's manual advises, where the ids allow that.</summary>
    public static IEnumerable<int> AdvisedNodeIds(int series, int parallel)
    {
        int count = series * parallel;
        if (series <= 9 && parallel <= 9)
        {
            return Enumerable.Range(0, count).Select(i => 11 + (i / series * 10) + (i % series));
        }

        return Enumerable.Range(count <= 116 ? 11 : 2, count);
    }

    private void OnReset(NmtCommand kind)
    {
        if (kind == NmtCommand.ResetNode)
        {
            Bms.InjectedAlarms = default;
        }

        Cable.FilteredNodeId = NodeId;
        Cells.IsHeaterOn &= Node.Dictionary[BatteryDictionary.Controls, 2].Raw != 0;
        _bootedAt = _clock.Now + BootTime;
    }

    protected override void Receive(in CanFrame frame, TimeSpan now)
    {
        bool isBroadcast = frame.RawId != CobId.SdoRequest + NodeId;
        if (now >= _bootedAt && (Kind.HasLss || frame.RawId != CobId.LssRequest))
        {
            if (isBroadcast || AnswerDelay == TimeSpan.Zero)
            {
                Answer(frame, now);
            }
            else
            {
                _slowRequests.Enqueue((now + AnswerDelay, frame));
            }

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

        while (_slowRequests.TryPeek(out (TimeSpan At, CanFrame Request) slow) && now >= slow.At)
        {
            Answer(_slowRequests.Dequeue().Request, now);
        }

        TimeSpan nextAnswer = _slowRequests.Count > 0 ? _slowRequests.Peek().At : Deadline.Never;
        return Deadline.Earliest(Node.Step(now), Deadline.Earliest(_nextMeasurement, nextAnswer));
    }

    private void Measure()
    {
        Bms.Check();
        _last.Take(Cells, Bms, CurrentErrorAmperes);
        foreach ((BatteryDictionary.Value value, DictionaryEntry entry) in _values)
        {
            // Any other is worked out when it is read.
            if (entry.TransmitPdoCount > 0)
            {
                Show(value, entry);
            }
        }

        // Without alarm bits of its own, the code is all that can tell of undervoltage.
        ushort code = Kind.IsPlainCia418 && Bms.Alarms == Bms.CellUndervoltage ? UndervoltageEmergency : AlarmEmergency;
        if (!Kind.SendsEmergencies)
        {
            byte register = code == UndervoltageEmergency ? (byte)0x05 : (byte)0x81;
            Node.Dictionary[0x1001].Set(Bms.Alarms == 0 ? 0u : register);
        }
        else if (Bms.Alarms != _announcedAlarms)
        {
            Announce(Bms.Alarms == 0 ? default : code);
        }
    }

    private void Show(BatteryDictionary.Value value, DictionaryEntry entry)
    {
        long raw = Overrides.TryGetValue(entry.Address, out long shown) ? shown : (long)Math.Round(value.Of(_last));
        entry.Set((ulong)raw, triggersPdo: value.Index is 0x2004 or 0x6000);
    }

    /// <summary>A further alarm is announced anew.</summary>
    private void Announce(ushort code)
    {
        bool isNews = code != _emergency || (Bms.Alarms & ~_announcedAlarms) != 0;
        if (isNews && code != 0)
        {
            Node.Emergencies.Raise(code, Bms.Alarms);
        }

        if (isNews && _emergency != 0)
        {
            Node.Emergencies.Clear(_emergency);
        }

        _emergency = code;
        _announcedAlarms = Bms.Alarms;
    }

    private void BindControls(DictionaryEntry[] controls)
    {
        DictionaryEntry alarms = controls[0];
        alarms.Written = () => Inject((ushort)alarms.Raw);

        DictionaryEntry heater = controls[1];
        heater.Written = () => Cells.IsHeaterOn = heater.Raw != 0;

        DictionaryEntry nodeId = controls[2];
        nodeId.Guard = id => id is >= 1 and <= CobId.MaxNodeId ? SdoAbortCode.None : SdoAbortCode.ValueNotAllowed;
        nodeId.Written = () => Node.Lss?.PendingNodeId = (int)nodeId.Raw;
    }

    private void Answer(in CanFrame frame, TimeSpan now)
    {
        bool isRead = frame.RawId == CobId.SdoRequest + NodeId && frame.Length == 8 && frame[0] == SdoFrame.Upload;
        ObjectAddress address = isRead ? SdoFrame.Address(frame) : default;
        if (Refusals.TryGetValue(address, out SdoAbortCode code))
        {
            if (code != SdoAbortCode.Timeout)
            {
                Respond(SdoFrame.Initiate(SdoFrame.Abort, address, (uint)code));
            }
        }
        else if (HasFalseValue
            && Sensors.TryGetValue(address, out (Sensor Sensor, double PerUnit) source)
            && Node.Dictionary.Find(address.Index) is not null
            && TakeFalseValue(source.Sensor) is { } value)
        {
            Respond(SdoFrame.ExpeditedData(SdoFrame.Upload, address, 4, (uint)(long)(value * source.PerUnit)));
        }
        else
        {
            Node.Receive(frame, now);
        }
    }

    private void Respond(ulong payload) => Cable.Send(CanFrame.Data(CobId.SdoResponse + NodeId, 8, payload));

    /// <summary>A PDO with each false value that is due in place of the true one.</summary>
    private CanFrame Falsified(in CanFrame pdo, int slot)
    {
        int index = Pdo.FirstTransmitIndex + Pdo.MappingOffset + slot;
        ulong payload = pdo.Payload;
        int offset = 0;
        for (int sub = 1; sub <= (int)Node.Dictionary.RawOrZero(index); sub++)
        {
            var mapping = PdoMapping.FromRaw(Node.Dictionary.RawOrZero(index, sub));
            if (Sensors.TryGetValue(mapping.Address, out (Sensor Sensor, double PerUnit) source)
                && TakeFalseValue(source.Sensor) is { } value)
            {
                ulong mask = LittleEndian.Mask(mapping.Bits) << offset;
                payload = (payload & ~mask) | (((ulong)(long)(value * source.PerUnit) << offset) & mask);
            }

            offset += mapping.Bits;
        }

        return new CanFrame(pdo.RawId, pdo.Length, payload);
    }

    private sealed class Transmitter(SimulatedBattery battery) : IFrameSink
    {
        public void Send(in CanFrame frame) =>
            battery.Cable.Send(
                battery.HasFalseValue && CobId.TransmitPdoSlot(frame) is { } slot ? battery.Falsified(frame, slot) : frame);
    }
}

internal sealed partial class Brand
{
    public static readonly Brand SuperB = new("super-b", SimulatedBattery.In)
    {
        Cells = 4,
        MaxBatteries = 126,
        NodeIds = SimulatedBattery.AdvisedNodeIds,
        SuitsDemo = true,
    };

    /// <summary>
    /// Its state is where its manual has it. The other objects are Super B's, since Cegasa's map is not public.
    /// </summary>
    public static readonly Brand Cegasa = new("cegasa", SimulatedBattery.In)
    {
        Cells = 15,
        MaxBatteries = 1,
        NodeIds = (_, _) => [2],
    };
}
