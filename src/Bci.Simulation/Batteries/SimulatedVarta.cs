using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Eds;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Core.Quantities;
using Bci.Simulation.Bus;
using Bci.Simulation.Time;
using static Bci.CanOpen.DataType;

namespace Bci.Simulation.Batteries;

/// <summary>
/// A VARTA Easy Block, by its handbook. Node 1 is the master, and also sends the summary and the charger's frame.
/// </summary>
internal sealed class SimulatedVarta : BatteryModel
{
    private static readonly DataType[] ParameterTypes =
    [
        VisibleString,
        Unsigned32,
        Unsigned16,
        Unsigned32,
        Unsigned32,
        Unsigned32,
        Unsigned32,
        Unsigned16,
        Unsigned32,
    ];
    private static readonly long[] ParameterDefaults = [0, 0, 0, 10_800, 5000, 11_000, 5000, 250, 300];

    private readonly Func<IReadOnlyList<BatteryModel>> _system;
    private readonly SdoServer _sdo;
    private int _ticks;
    private bool _isUnlocked;

    public SimulatedVarta(
        VirtualClock clock,
        SimulatedBus bus,
        int nodeId,
        BatteryKind kind,
        Func<IReadOnlyList<BatteryModel>> system)
        : base(bus, kind)
    {
        NodeId = nodeId;
        Switches = new OwnSwitches(clock, Cells, Bms) { SleepsIdleAfter = TimeSpan.FromHours(3), IdleAmperes = 5 };
        _system = system;
        _ticks = nodeId;
        Cells.CapacityAh = 22.8 * 8 / kind.Cells;
        Cells.OhmsAt20Celsius = 0.004 * kind.Cells;
        Bms.MaxChargeAmperes = 11;
        Dictionary = new ObjectDictionary(
            [
                .. StandardObjects.Identity(new Identity(0, 0, 0, (uint)nodeId)),
                StandardObjects.Element(0x2010, 1, "Customer", "Key", Unsigned16, ObjectAccess.ReadWrite),
                .. Enumerable
                    .Range(1, 16)
                    .Select(sub =>
                        StandardObjects.Element(0x2018, sub, "Error history", $"{sub}", Unsigned8, ObjectAccess.ReadOnly)),
                .. Enumerable
                    .Range(1, 64)
                    .Select(sub =>
                        StandardObjects.Element(0x201A, sub, "Error counter", $"{sub}", Unsigned16, ObjectAccess.ReadOnly)),
                .. ParameterTypes.Select(
                    (type, i) => StandardObjects.Element(0x3F00, i + 1, "Customer", $"{i + 1}", type, ObjectAccess.ReadWrite)),
            ],
            nodeId);
        foreach ((DictionaryEntry entry, long value) in Dictionary.Elements(0x3F00).Zip(ParameterDefaults).Skip(1))
        {
            entry.Set((ulong)value);
            entry.Guard = _ => _isUnlocked ? SdoAbortCode.None : SdoAbortCode.DeviceState;
        }

        Dictionary[0x2010, 1].Written = () => TakeKey(Dictionary[0x2010, 1].Raw);
        _sdo = new SdoServer(Dictionary, Cable);
        _sdo.Reset(nodeId);
        clock.Add(Step);
    }

    public override int NodeId { get; }

    public override OwnSwitches Switches { get; }

    public ObjectDictionary Dictionary { get; }

    public int Saves { get; private set; }

    /// <summary>
    /// Set besides what the cells give rise to: the information, warning, error and charge control registers, from the lowest
    /// bits up.
    /// </summary>
    public ulong MoreRegisters { get; set; }

    private ulong Registers => MoreRegisters | Information | ((ulong)Errors << 32);

    private uint Information
    {
        get
        {
            uint bits = (Switches.Off & Flow.Charge) == 0 ? 0x04u : 0;
            bits |= (Switches.Off & Flow.Discharge) == 0 ? 0x08u : 0;
            return bits | (Cells.Soc >= 1 ? 0x40u : 0);
        }
    }

    private int Errors
    {
        get
        {
            int errors = Switches.HasOvervoltage ? 1 << 11 : 0;
            errors |= Switches.HasUndervoltage ? 1 << 10 : 0;
            errors |= Switches.IsTooHot ? 1 << 13 : 0;
            errors |= Switches.HasInternalFault ? 1 << 14 : 0;
            return errors;
        }
    }

    protected override void Receive(in CanFrame frame, TimeSpan now)
    {
        if (frame.RawId == CobId.SdoRequest + NodeId)
        {
            _sdo.Receive(frame, now);
        }
    }

    private static ulong Words(double a, double b, double c, double d) =>
        (ushort)(int)a | ((ulong)(ushort)(int)b << 16) | ((ulong)(ushort)(int)c << 32) | ((ulong)(ushort)(int)d << 48);

    private static ulong Longs(double a, double b) => (uint)(long)a | ((ulong)(uint)(long)b << 32);

    private void Send(int id, ulong payload)
    {
        if (!Switches.IsAsleep)
        {
            Cable.Send(CanFrame.Data(id, 8, payload));
        }
    }

    private TimeSpan Step(TimeSpan now)
    {
        Send(0x480 + NodeId, Registers);
        if (_ticks++ % 10 == 0)
        {
            double volts = TakeFalseValue(Sensor.Volts) ?? Cells.Volts;
            double amperes = TakeFalseValue(Sensor.Amperes) ?? Cells.Amperes;
            double celsius = TakeFalseValue(Sensor.Celsius) ?? Cells.Celsius;
            double soc = TakeFalseValue(Sensor.SocPercent) / 100 ?? Cells.Soc;
            Send(0x180 + NodeId, Longs(volts * 1000, amperes * 1000));
            Send(0x280 + NodeId, Words(celsius * 10, celsius * 10, Cells.CellCount * 3600, Bms.RequestAmperes * 1000));
            Send(
                0x380 + NodeId,
                Words(Cells.CapacityAh * 1000, Cells.CapacityAh * 950, Cells.CapacityAh * 950 * Math.Max(0, soc), 0));
            if (NodeId == 1)
            {
                SendSummary([.. _system().Cast<SimulatedVarta>()]);
            }
        }

        return now + TimeSpan.FromMilliseconds(100);
    }

    private void SendSummary(SimulatedVarta[] modules)
    {
        double designMah = modules.Sum(module => module.Cells.CapacityAh) * 1000;
        Send(
            0x19B,
            Longs(modules.Max(module => module.Cells.Volts) * 1000, modules.Sum(module => module.Cells.Amperes) * 1000));
        Send(0x29B, Words(Cells.Celsius * 10, modules.Max(module => module.Cells.Celsius) * 10, 0, 0) | Longs(0, designMah));
        Send(0x39B, Longs(designMah * 0.95, designMah * 0.95 * modules.Average(module => module.Cells.Soc)));
        Send(0x49B, modules.Aggregate(0UL, (bits, module) => bits | module.Registers));
        double requestAmperes = modules.Sum(module => module.Bms.RequestAmperes);
        ulong request = Words(Cells.CellCount * 3.6 * 256, requestAmperes * 16, 1, 0);
        Send(0x264, 1 | ((ulong)(Cells.Soc * 100) << 8) | (request << 24));
    }

    private void TakeKey(ulong key)
    {
        if (_isUnlocked && key == 0x1C2B)
        {
            Saves++;
        }

        _isUnlocked = key == 0x0717;
    }
}

internal sealed partial class Brand
{
    public static readonly Brand Varta = new("varta", slot => new SimulatedVarta(
        slot.Clock,
        slot.Bus,
        slot.NodeId,
        slot.Kind,
        slot.System))
    {
        Cells = 16,
        TellsCells = false,
        MaxBatteries = 25,
        // Node 2 becomes the master, and takes id 1.
        NodeIds = (_, parallel) => Enumerable.Range(2, parallel).Select(id => id == 2 ? 1 : id),
        ControllerNodeId = 30,
        SuitsDemo = true,
    };
}
