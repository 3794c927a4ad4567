using Bci.CanOpen;
using Bci.CanOpen.Frames;

namespace Bci.Simulation.Batteries;

/// <summary>A stack of the 0x351 family, which sends all of its frames unasked once a second.</summary>
internal sealed class SimulatedStack : RackPack
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Dialect _dialect;
    private TimeSpan _dueAt;

    public SimulatedStack(BatterySlot slot, Dialect dialect)
        : base(slot)
    {
        _dialect = dialect;
        _dueAt = slot.Clock.Now + (Period / 10);
        slot.Clock.Add(Step);
    }

    public enum Dialect
    {
        Pylontech,
        Discover,
        Deye,
    }

    /// <summary>The identifiers of all frames that it has heard.</summary>
    public HashSet<uint> Heard { get; } = [];

    /// <summary>The identifiers of frames that it leaves out, as another make would.</summary>
    public HashSet<uint> Omits { get; } = [];

    private bool AllowsCharge => IsChargeSwitchOn && Bms.AllowsCharging;

    protected override void Receive(in CanFrame frame, TimeSpan now) => Heard.Add(frame.RawId);

    /// <summary>Two bits for each: 1 is raised, and 2 is not.</summary>
    private static int Pairs(params bool[] flags) => flags.Select((isRaised, i) => (isRaised ? 1 : 2) << (2 * i)).Sum();

    private TimeSpan Step(TimeSpan now)
    {
        if (now < _dueAt)
        {
            return _dueAt;
        }

        if (!Switches.IsAsleep)
        {
            SendMeasurements();
            SendFlags();
        }

        return _dueAt = now + Period;
    }

    private void SendMeasurements()
    {
        double chargeAmperes = AllowsCharge ? Bms.RequestAmperes : 0;
        double dischargeAmperes = IsDischargeSwitchOn ? 100 : 0;
        double celsius = TellCelsius();
        (double lowest, double highest) = (Cells.LowestCellVolts * 1000, Cells.HighestCellVolts * 1000);
        Send(0x351, 35.2 * Cells.CellCount, Math.Ceiling(chargeAmperes * 10), dischargeAmperes * 10, 29 * Cells.CellCount);
        Send(0x355, TellSocPercent(), 100);
        Send(0x356, TellVolts() * (_dialect == Dialect.Discover ? 10 : 100), TellAmperes() * 10, celsius * 10);
        switch (_dialect)
        {
            case Dialect.Pylontech:
                Send(0x373, lowest, highest, celsius + 273.15, celsius + 273.15);
                Send(0x379, Cells.CapacityAh, 0);
                break;
            case Dialect.Discover:
                Send(0x354, Cells.CapacityAh, RemainingAh, 0, 0);
                Send(0x373, 1, 0);
                break;
            default:
                Send(0x361, highest, lowest, celsius * 10, celsius * 10);
                break;
        }
    }

    private void SendFlags()
    {
        (bool isHigh, bool isLow, bool isHot) = (Switches.HasOvervoltage, Switches.HasUndervoltage, Switches.IsTooHot);
        bool hasFault = Switches.HasInternalFault;
        if (_dialect == Dialect.Deye)
        {
            Send(0x359, Bit(0, isHigh) | Bit(1, isLow) | Bit(6, isHot) | Bit(7, IsTooCold), 0, 0, Bit(0, hasFault));
        }
        else
        {
            bool isAny = isHigh || isLow || isHot || IsTooCold || hasFault;
            int alarms = Pairs(isAny, isHigh, isLow, isHot, false, false, IsTooCold, false);
            Send(0x35A, alarms, Pairs(false, false, false, hasFault), Pairs(false, WarnsOfHighCell()), 0);
        }

        if (_dialect == Dialect.Pylontech)
        {
            Send(0x359, Bit(1, isHigh) | Bit(2, isLow) | Bit(3, isHot) | Bit(4, IsTooCold) | Bit(11, hasFault), 0, 0x5001, 0x4E);
        }

        if (_dialect != Dialect.Discover)
        {
            Send(0x35C, Bit(7, AllowsCharge) | Bit(6, IsDischargeSwitchOn));
        }
    }

    private void Send(uint id, params double[] words)
    {
        if (!Omits.Contains(id))
        {
            Cable.Send(new CanFrame(id, [.. words.SelectMany(word => LittleEndian.ToBytes((ulong)Round(word), 2))]));
        }
    }
}

internal sealed partial class Brand
{
    public static readonly Brand PylontechCan = OfStack("pylontech-can", SimulatedStack.Dialect.Pylontech);
    public static readonly Brand DiscoverCan = OfStack("discover-can", SimulatedStack.Dialect.Discover);
    public static readonly Brand DeyeCan = OfStack("deye-can", SimulatedStack.Dialect.Deye);

    private static Brand OfStack(string profileName, SimulatedStack.Dialect dialect) =>
        new(profileName, slot => new SimulatedStack(slot, dialect))
        {
            Cells = 16,
            TellsCells = dialect != SimulatedStack.Dialect.Discover,
            MaxBatteries = 1,
            NodeIds = (_, _) => [1],
            SuitsDemo = true,
        };
}
