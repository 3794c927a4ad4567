using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;

namespace Bci.Gateway.Protocols;

internal enum Reception
{
    Taken,
    Malformed,

    /// <summary>It comes from no battery of the bank.</summary>
    Foreign,
}

/// <summary>A protocol at work on one bus: it finds batteries, and keeps a driver for each one of the bank.</summary>
internal abstract class BatteryBus(DriverContext context)
{
    private readonly IBatteryDriver?[] _drivers = new IBatteryDriver?[CobId.MaxNodeId + 1];
    private readonly IBatteryDriver?[] _strangers = new IBatteryDriver?[CobId.MaxNodeId + 1];
    private readonly List<BatteryWrites> _writes = [];
    private readonly PeriodicSender _periodic = new(context.Profile.Sends.Frames, context.Bus);
    private int _strangerCount;
    private bool _areHeatersOn;
    private bool? _isChargerReady;

    public DriverContext Context => context;

    public abstract Discovery Discovery { get; }

    /// <summary>By ascending id.</summary>
    public IEnumerable<IBatteryDriver> Drivers => _drivers.OfType<IBatteryDriver>();

    /// <summary>String by string.</summary>
    public IReadOnlyList<int> NodeIds { get; private set; } = [];

    /// <summary>Of a listener: the nodes that may be batteries, by whatever little they have said.</summary>
    public virtual IEnumerable<int> PartlyHeard => [];

    /// <summary>Told when a serial line stops waiting for an answer, so that a replay can pass a late one over too.</summary>
    public Action<TimeSpan>? TimedOut { get; set; }

    public bool HaveHeatersAnswered => Array.TrueForAll(_drivers, driver => driver?.IsHeaterPending != true);

    protected virtual bool WritesBySdo => true;

    protected bool HasBatteries => NodeIds.Count > 0;

    protected int? OnlyNodeId => NodeIds is [var only] ? only : null;

    public IBatteryDriver? Driver(int nodeId) => _drivers[nodeId];

    public bool AreAllMissing(TimeSpan now)
    {
        foreach (IBatteryDriver? driver in _drivers)
        {
            if (now < driver?.Battery.MissingAt)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Makes these the bank's batteries. Those that were already keep what is known of them.</summary>
    public void Supervise(IReadOnlyList<int> nodeIds, Settings settings, TimeSpan now)
    {
        context.Apply(settings, nodeIds.Count);
        NodeIds = nodeIds;
        foreach (IBatteryDriver gone in Drivers.Where(driver => !nodeIds.Contains(driver.Battery.Address)))
        {
            _drivers[gone.Battery.Address] = null;
            Release(gone);
            RemoveWrites(gone.Battery.Address);
        }

        foreach ((int position, int nodeId) in nodeIds.Index())
        {
            ReleaseStranger(nodeId);
            if (_drivers[nodeId] is not { } driver)
            {
                driver = _drivers[nodeId] = CreateDriver(nodeId, position, nodeIds.Count, now);
                driver.SwitchHeater(_areHeatersOn, now);
                driver.TellChargerStatus(_isChargerReady, now);
                AddWrites(driver.Battery);
            }

            driver.Battery.IsSlow = SettingTable.IsPolledSlowly(settings);
        }
    }

    public void SwitchHeaters(bool on, TimeSpan now)
    {
        if (on == _areHeatersOn)
        {
            return;
        }

        _areHeatersOn = on;
        foreach (IBatteryDriver? driver in _drivers)
        {
            driver?.SwitchHeater(on, now);
        }
    }

    public void TellChargerStatus(bool? isReady, TimeSpan now)
    {
        if (isReady == _isChargerReady)
        {
            return;
        }

        _isChargerReady = isReady;
        foreach (IBatteryDriver? driver in _drivers)
        {
            driver?.TellChargerStatus(isReady, now);
        }
    }

    /// <summary>By its profile's writes, or else as its protocol does it.</summary>
    public virtual void Reset(IBatteryDriver driver, TimeSpan now)
    {
        if (context.Profile.Sends.Reset.Count > 0)
        {
            WritesOf(driver.Battery.Address)?.Reset(now);
        }
        else
        {
            driver.Reset();
        }
    }

    public virtual void Connect(IBatteryDriver driver, TimeSpan now) => WritesOf(driver.Battery.Address)?.Connect(now);

    /// <summary>In a replay: the recorded controller has stopped waiting here.</summary>
    public virtual void FollowTimeout()
    {
    }

    /// <summary>Says what has not worked of the things that the profile sends.</summary>
    public virtual void Report(FaultList warnings, TimeSpan now)
    {
        if (!context.Profile.Sends.HasWrites)
        {
            return;
        }

        // One that is missing has an alarm of its own.
        foreach (IBatteryDriver? driver in _drivers)
        {
            if (driver?.Battery is { FailedWrite: { } index } battery && now < battery.MissingAt)
            {
                warnings.Raise(Fault.BatteryWriteFailed, battery.NodeId, index);
            }
        }
    }

    public void NoteBootUp(int nodeId) => WritesOf(nodeId)?.OnBootUp();

    /// <summary>Takes every frame of the wire.</summary>
    public abstract Reception Receive(in CanFrame frame, TimeSpan now);

    /// <summary>Does what is due, and returns when it next needs a step.</summary>
    public virtual TimeSpan Step(TimeSpan now)
    {
        foreach (BatteryWrites writes in _writes)
        {
            writes.Step(now);
        }

        // A tool on a bus without a controller sends nothing unasked.
        bool isSending = HasBatteries || Discovery.IsScanning;
        return Deadline.Earliest(Discovery.Step(now), isSending ? _periodic.Step(now) : Deadline.Never);
    }

    /// <summary>
    /// Listens to a battery that is on the bus but not in the bank. It may be wired into the bank all the same.
    /// </summary>
    public Battery WatchStranger(int nodeId, TimeSpan now)
    {
        _strangerCount += _strangers[nodeId] is null ? 1 : 0;
        return (_strangers[nodeId] ??= CreateDriverOfStranger(nodeId, now)).Battery;
    }

    /// <summary>Stops listening to those that have left the bus.</summary>
    public void ReleaseLostStrangers()
    {
        for (int nodeId = 0; nodeId < _strangers.Length && _strangerCount > 0; nodeId++)
        {
            if (_strangers[nodeId] is not null && Discovery.Find(nodeId) is not { IsBattery: true })
            {
                ReleaseStranger(nodeId);
            }
        }
    }

    protected abstract IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now);

    protected virtual void Release(IBatteryDriver driver) { }

    /// <summary>Whoever takes this node's frames.</summary>
    protected IBatteryDriver? Listener(int nodeId) => _drivers[nodeId] ?? _strangers[nodeId];

    /// <summary>On a CAN bus. A battery may send under identifiers that CANopen gives to another node.</summary>
    protected IBatteryDriver? ListenerOf(in CanFrame frame)
    {
        if (context.Profile.SenderOf(frame, OnlyNodeId) is { } sender && Listener(sender) is { } driver)
        {
            return driver;
        }

        return CobId.Function(frame) < 0 ? null : Listener(CobId.Node(frame));
    }

    protected virtual IBatteryDriver CreateDriverOfStranger(int nodeId, TimeSpan now) =>
        CreateDriver(nodeId, position: 0, count: 1, now);

    private BatteryWrites? WritesOf(int nodeId) => _writes.Find(writes => writes.NodeId == nodeId);

    private void AddWrites(Battery battery)
    {
        if (context.Profile.Sends.HasWrites && WritesBySdo)
        {
            _writes.Add(new BatteryWrites(battery, context.Profile));
            _writes[^1].Tasks.ToList().ForEach(context.Sdo.Scheduler.Add);
        }
    }

    private void RemoveWrites(int nodeId)
    {
        if (WritesOf(nodeId) is { } writes)
        {
            _writes.Remove(writes);
            writes.Tasks.ToList().ForEach(context.Sdo.Scheduler.Remove);
        }
    }

    private void ReleaseStranger(int nodeId)
    {
        if (_strangers[nodeId] is { } stranger)
        {
            _strangers[nodeId] = null;
            _strangerCount--;
            Release(stranger);
        }
    }
}
