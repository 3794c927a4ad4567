namespace Bci.Gateway;

/// <summary>The controller as master of J1: the battery drivers, the I/O modules and the scan.</summary>
internal sealed class MasterBus : IBusService, IFrameSink
{
    private readonly IFrameSink _wire;
    private readonly BusBudget _budget;
    private readonly SdoScheduler _scheduler;
    private readonly DriverContext _context;
    private readonly IBatteryDriver?[] _drivers = new IBatteryDriver?[CobId.MaxNodeId + 1];
    private readonly IoModule?[] _modules = new IoModule?[CobId.MaxNodeId + 1];
    private readonly List<StringLink> _links = [];
    private readonly SeplosBus? _seplos;
    private bool _areHeatersOn;
    private TimeSpan _now;

    public MasterBus(Installation installation, IFrameSink wire, Action somethingUrgent, TimeSpan now)
    {
        (_wire, _now) = (wire, now);
        _budget = new BusBudget(installation.MasterBitsPerSecond);
        _scheduler = new SdoScheduler(this, _budget);
        BatteryProfile profile = installation.Mode == Mode.Controller ? StringProfile.Over(installation.Profile) : installation.Profile;
        _context = new DriverContext(profile, this, installation.MasterBitsPerSecond, somethingUrgent);
        _seplos = profile.Protocol == Protocol.Seplos ? new SeplosBus(wire, installation.MasterBitsPerSecond, address => _drivers[address] as SeplosDriver) : null;
        Discovery = profile.Protocol == Protocol.Sdo ? new AskingDiscovery(profile, _scheduler, installation.MasterNodeId) : _seplos ?? (Discovery)new ListeningDiscovery(profile);
        Errands = new Errands(_scheduler, this);
        foreach (IGrouping<int, WiredLine> lines in installation.Lines.Where(line => line.At is ModuleLine).GroupBy(line => ((ModuleLine)line.At).NodeId))
        {
            _scheduler.Add(_modules[lines.Key] = new IoModule(lines.Key, lines, installation.MasterNodeId, this, somethingUrgent, now));
        }

        Modules = [.. _modules.OfType<IoModule>()];
    }

    public Discovery Discovery { get; }

    public Errands Errands { get; }

    public BatteryProfile Profile => _context.Profile;

    public IoModule[] Modules { get; }

    public long MalformedFrames { get; private set; }

    /// <summary>Frames that are not CANopen's, or come from no battery or module of ours.</summary>
    public long UnknownFrames { get; private set; }

    public bool HaveHeatersAnswered => !_drivers.Any(driver => driver?.Heater?.IsPending == true);

    /// <summary>The nominal voltage that all of the bank's batteries point to, or null.</summary>
    public double? NominalVolts
    {
        get
        {
            double? volts = null;
            foreach (IBatteryDriver? driver in _drivers)
            {
                if (driver is not null && (driver.Battery.NominalVolts is null || (volts ??= driver.Battery.NominalVolts) != driver.Battery.NominalVolts))
                {
                    return null;
                }
            }

            return volts;
        }
    }

    public IBatteryDriver? Driver(int nodeId) => _drivers[nodeId];

    /// <summary>Makes these the bank's batteries. Those that were already keep what is known of them.</summary>
    public Bank Supervise(IReadOnlyList<int> nodeIds, Settings settings, TimeSpan now)
    {
        _context.Apply(settings, nodeIds.Count);
        foreach (IBatteryDriver gone in _drivers.OfType<IBatteryDriver>().Where(driver => !nodeIds.Contains(driver.Battery.NodeId)))
        {
            _drivers[gone.Battery.NodeId] = null;
            gone.Tasks.ToList().ForEach(_scheduler.Remove);
        }

        foreach ((int position, int nodeId) in nodeIds.Index().Where(listed => _drivers[listed.Item] is null))
        {
            // Five periods make one round of the slow objects. This spreads the batteries over both.
            double phase = ((position % 5) + ((double)position / nodeIds.Count)) / 5;
            (_drivers[nodeId] = DriverFor(nodeId, phase, now)).Tasks.ToList().ForEach(_scheduler.Add);
            _drivers[nodeId]!.Heater?.Want(_areHeatersOn, now);
        }

        nodeIds.ToList().ForEach(nodeId => _drivers[nodeId]!.Battery.IsSlow = SeplosBus.IsSlow(settings));

        var layout = new Layout(nodeIds, (int)settings[SettingTable.Series], (int)settings[SettingTable.Parallel]);
        return new Bank(layout, [.. nodeIds.Select(nodeId => _drivers[nodeId]!.Battery)]);
    }

    /// <summary>For a controller, once: the supervised nodes are string BCIs, and get commands.</summary>
    public Cascade CommandStrings(IEventSink events, TimeSpan now)
    {
        Battery[] strings = [.. _drivers.OfType<IBatteryDriver>().Select(driver => driver.Battery)];
        _links.AddRange(strings.Select(each => new StringLink(each, now)));
        _links.ForEach(_scheduler.Add);
        return new Cascade(strings, events, now);
    }

    public void OrderStrings(ReadOnlySpan<StringValues> strings, bool heat, TimeSpan now)
    {
        for (int i = 0; i < strings.Length; i++)
        {
            _links[i].Order(strings[i].Phase, heat, now);
        }
    }

    public void SwitchHeaters(bool on, TimeSpan now)
    {
        foreach (IBatteryDriver? driver in on == _areHeatersOn ? [] : _drivers)
        {
            driver?.Heater?.Want(on, now);
        }

        _areHeatersOn = on;
    }

    public void ResetBatteriesInAlarm()
    {
        foreach (IBatteryDriver driver in _drivers.OfType<IBatteryDriver>().Where(driver => driver.Battery.Condition != BatteryCondition.Healthy))
        {
            if (_links.Find(link => link.NodeId == driver.Battery.NodeId) is { } link)
            {
                link.Reset(_now);
            }
            else
            {
                driver.Reset();
            }
        }
    }

    public void ReportStrangers(FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        foreach (Device device in Discovery.Devices)
        {
            if (device.IsBattery && _drivers[device.NodeId] is null)
            {
                bool isMisplaced = _links.Count > 0 && !device.IsBci;
                (isMisplaced ? alarms : warnings).Raise(isMisplaced ? Fault.BatteryOnControllerBus : Fault.UnexpectedBattery, device.NodeId);
                warnings.RaiseIf(_links.Count == 0 && !Profile.HasFixedIds && device.NodeId == Layout.FactoryNodeId, Fault.DefaultNodeId, device.NodeId);
                Discovery.LookInto(device.NodeId, now);
            }
        }
    }

    public void Send(in CanFrame frame)
    {
        _budget.CountFrame(frame, _now);
        _wire.Send(frame);
    }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        _now = now;
        Discovery.Receive(frame, now);
        if (_seplos is not null)
        {
            return;
        }

        _budget.CountFrame(frame, now);
        int nodeId = CobId.Node(frame);
        if (CobId.Function(frame) < 0)
        {
            UnknownFrames += ToolChannel.Owns(frame) ? 0 : 1;
            return;
        }

        Errands.Receive(frame, now);
        if (_drivers[nodeId] is { } driver)
        {
            MalformedFrames += driver.Receive(frame, now) ? 0 : 1;
        }
        else if (_modules[nodeId] is { } module)
        {
            module.Receive(frame, now);
        }
        else if (NmtFrame.StateIn(frame) is not null || Emergency.In(frame) is not null)
        {
            Discovery.LookInto(nodeId, now);
        }
        else if (CobId.Function(frame) is not (CobId.SdoRequest or CobId.SdoResponse) && nodeId != 0)
        {
            UnknownFrames++;
        }

        _scheduler.Receive(frame, now);
    }

    public TimeSpan Step(TimeSpan now) => Deadline.Earliest(Discovery.Step(_now = now), Deadline.Earliest(Errands.Step(now), _scheduler.Step(now)));

    private IBatteryDriver DriverFor(int nodeId, double phase, TimeSpan now) => Profile.Protocol switch
    {
        Protocol.Pdo => new PdoDriver(nodeId, _context, now),
        Protocol.Seplos => new SeplosDriver(nodeId, _context, now),
        _ => new BatteryDriver(nodeId, _context, phase, now),
    };
}
