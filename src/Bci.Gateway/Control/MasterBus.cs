using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Nmt;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Substrings;
using Bci.Gateway.Io;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Gateway.Substrings;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>Shares J1 among the batteries' protocol, the I/O modules and a controller's strings. A group has one too.</summary>
internal sealed class MasterBus : IBusService, IFrameSink
{
    private readonly SdoMaster _sdo;
    private readonly IoModule?[] _modules = new IoModule?[CobId.MaxNodeId + 1];
    private readonly List<StringLink> _links = [];
    private readonly IReadOnlyList<int> _ignored;
    private readonly int _masterNodeId;
    private TimeSpan _now;
    private bool _hasOtherMaster;

    /// <param name="installation">What is on the bus.</param>
    /// <param name="profile">That of the bank's members, which for a controller are strings.</param>
    /// <param name="wire">The bus.</param>
    /// <param name="somethingUrgent">Asks for an evaluation in this very step.</param>
    /// <param name="now">The time.</param>
    /// <param name="group">The group whose bus it is, and the controller's watch for stalls.</param>
    public MasterBus(
        Installation installation,
        BatteryProfile profile,
        IFrameSink wire,
        Action somethingUrgent,
        TimeSpan now,
        (Group Group, StallWatch Stalls)? group = null)
    {
        Group = group?.Group;
        _now = now;
        _ignored = installation.IgnoredBatteries;
        _sdo = new SdoMaster(wire, installation.MasterBitsPerSecond, now);
        Protocol = installation.Protocol;
        _masterNodeId = installation.MasterNodeId;

        // A watcher is no node, so a battery may have any id.
        int ownNodeId = installation.Role is Role.Listen or Role.Ask ? 0 : installation.MasterNodeId;
        var context = new DriverContext(profile, _sdo, ownNodeId, installation.MasterBitsPerSecond, somethingUrgent)
        {
            Role = installation.Role,
            ControllerNodeId = installation.MasterNodeId,
            Asks = installation.Role is Role.Control or Role.Ask && !installation.Listens,
            ReplaysOwnQuestions = installation is { Role: Role.Review, Listens: false },
            IdOf = address => Group?.IdOf(address) ?? address,
            Stalls = group?.Stalls ?? new StallWatch(),
        };
        Batteries = context.Asks ? Protocol.Open(context) : Protocol.Listen(context);

        IEnumerable<WiredLine> onModules = installation.Lines.Where(line => line.At is ModuleLine);
        foreach (IGrouping<int, WiredLine> lines in onModules.GroupBy(line => ((ModuleLine)line.At).NodeId))
        {
            var module = new IoModule(lines.Key, lines, installation.MasterNodeId, _sdo, Stalls, somethingUrgent, now);
            _modules[lines.Key] = module;
            _sdo.Scheduler.Add(module);
        }

        Modules = [.. _modules.OfType<IoModule>()];
    }

    /// <summary>Null for J1.</summary>
    public Group? Group { get; }

    public BatteryProtocol Protocol { get; }

    public BatteryBus Batteries { get; }

    public Discovery Discovery => Batteries.Discovery;

    public BatteryProfile Profile => Batteries.Context.Profile;

    public IoModule[] Modules { get; }

    public long MalformedFrames { get; private set; }

    /// <summary>Frames that are not CANopen's, or come from no battery or module of ours.</summary>
    public long UnknownFrames { get; private set; }

    public StallWatch Stalls => Batteries.Context.Stalls;

    /// <summary>For a controller, once: the supervised nodes are string BCIs, and get commands.</summary>
    public Cascade CommandStrings(IEventSink events, TimeSpan now)
    {
        Battery[] strings = [.. Batteries.Drivers.Select(driver => driver.Battery)];
        foreach (Battery each in strings)
        {
            _links.Add(new StringLink(each, now));
            _sdo.Scheduler.Add(_links[^1]);
        }

        return new Cascade(strings, events, now);
    }

    public void OrderStrings(ReadOnlySpan<StringValues> strings, bool heat, TimeSpan now)
    {
        for (int i = 0; i < strings.Length; i++)
        {
            _links[i].Order(strings[i].Phase, heat, now);
        }
    }

    public void ResetBatteries()
    {
        foreach (IBatteryDriver driver in Batteries.Drivers)
        {
            driver.AcceptWhatIsLacking();
        }

        foreach (IBatteryDriver driver in Batteries.Drivers.Where(driver => driver.Battery.Condition != BatteryCondition.Healthy))
        {
            if (_links.Find(link => link.NodeId == driver.Battery.NodeId) is { } link)
            {
                link.Reset(_now);
            }
            else
            {
                Batteries.Reset(driver, _now);
            }
        }
    }

    /// <summary>A battery whose own contactor is open shows that as an alarm.</summary>
    public void ConnectBatteries(TimeSpan now)
    {
        foreach (IBatteryDriver driver in Batteries.Drivers.Where(driver => driver.Battery.Condition != BatteryCondition.Healthy))
        {
            if (Profile.States?.MayConnectWith(driver.Battery.AlarmBits.At(now)) != false)
            {
                Batteries.Connect(driver, now);
            }
        }
    }

    public void ReportUnexpectedBatteries(FaultList alarms, FaultList warnings, TimeSpan now)
    {
        bool isController = _links.Count > 0;
        Batteries.ReleaseLostStrangers();
        foreach (Device device in Discovery.Devices)
        {
            if (!device.IsBattery || Batteries.Driver(device.NodeId) is not null || IsIgnored(device.NodeId))
            {
                continue;
            }

            if (isController && !device.IsBci)
            {
                alarms.Raise(Fault.BatteryOnControllerBus, device.NodeId);
            }
            else
            {
                bool hasOurId = Protocol.HasCanOpen && device.NodeId == Batteries.Context.OwnNodeId;
                Fault fault = hasOurId ? Fault.BatteryHasOwnId : Fault.UnexpectedBattery;
                warnings.Raise(fault, Batteries.Context.IdOf(device.NodeId), Group is null ? 0 : device.NodeId);
            }

            if (!isController && Batteries.WatchStranger(device.NodeId, now) is var stranger && stranger.IsPresent(now))
            {
                BatteryFaults.ReportAlarms(stranger, alarms);
            }

            bool hasFactoryId = Group is null && !Profile.HasFixedIds && device.NodeId == Layout.FactoryNodeId;
            warnings.RaiseIf(!isController && hasFactoryId, Fault.DefaultNodeId, device.NodeId);
            Discovery.Investigate(device.NodeId, now);
        }
    }

    public void Send(in CanFrame frame) => _sdo.Send(frame);

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        _now = now;
        if (!Protocol.HasCanOpen)
        {
            Reception verdict = Batteries.Receive(frame, now);
            MalformedFrames += verdict == Reception.Malformed ? 1 : 0;
            UnknownFrames += verdict == Reception.Foreign ? 1 : 0;
            return;
        }

        _sdo.Count(frame, now);
        _hasOtherMaster |= CobId.Function(frame) == CobId.SdoRequest;
        if (NmtFrame.StateIn(frame) == NmtState.BootUp)
        {
            Batteries.NoteBootUp(CobId.Node(frame));
        }

        Reception reception = Batteries.Receive(frame, now);
        if (reception == Reception.Malformed)
        {
            MalformedFrames++;
        }
        else if (reception == Reception.Foreign)
        {
            ReceiveForeign(frame, now);
        }

        if (CobId.Function(frame) >= 0)
        {
            _sdo.Scheduler.Receive(frame, now);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        _now = now;
        return Deadline.Earliest(Batteries.Step(now), _sdo.Step(now));
    }

    public void ResetString(int index) => _links[index].Reset(_now);

    public bool IsIgnored(int nodeId)
    {
        for (int i = 0; i < _ignored.Count; i++)
        {
            if (_ignored[i] == nodeId)
            {
                return true;
            }
        }

        // The BCI beside which a watcher asks would answer like a battery.
        return nodeId == _masterNodeId && _hasOtherMaster && Batteries.Context.Role == Role.Ask;
    }

    private void ReceiveForeign(in CanFrame frame, TimeSpan now)
    {
        int nodeId = CobId.Node(frame);
        if (CobId.Function(frame) < 0)
        {
            UnknownFrames += ToolRoute.Owns(frame) ? 0 : 1;
        }
        else if (_modules[nodeId] is { } module)
        {
            module.Receive(frame, now);
        }
        else if (NmtFrame.StateIn(frame) is not null || Emergency.In(frame) is not null)
        {
            Discovery.Investigate(nodeId, now);
        }
        else if (CobId.Function(frame) is not (CobId.SdoRequest or CobId.SdoResponse) && nodeId != 0)
        {
            UnknownFrames++;
        }
    }
}
