namespace Bci.Host;

/// <summary>A bus with batteries and no controller, on which a tool is the master. It sends nothing until it is asked something.</summary>
internal sealed class LoneBus : IBusService, IDisposable
{
    public const string NoController = "no_controller";

    private static readonly TimeSpan ActiveAfterRequest = TimeSpan.FromSeconds(10);

    private readonly BusMember _member;
    private readonly MasterBus _master;
    private readonly BusErrands _errands;
    private readonly CommissioningRoutes _routes;
    private TimeSpan _activeUntil;

    /// <param name="bus">The bus.</param>
    /// <param name="profile">The kind of battery.</param>
    /// <param name="absence">Says that no controller answers, and what to check.</param>
    public LoneBus(CanBus bus, BatteryProfile profile, Func<string> absence)
    {
        _member = new BusMember(bus);
        _master = new MasterBus(new Installation(profile, []), _member, () => { }, MonotonicClock.Now);
        _member.Start(this);
        _errands = new BusErrands(act => bus.InvokeAsync(now =>
        {
            _activeUntil = now + ActiveAfterRequest;
            act(_master, now);
        }, CancellationToken.None));
        _routes = new CommissioningRoutes(_errands, GuardAsync);
        Route scan = Route.Change("POST", "commands", "Scans.", ReportJson.Default.CommandRequest, """{"command": "scan"}""", ReportJson.Default.Answer, async (body, _) =>
        {
            await (Route.OneOf<Command>("command", body.Command) == Command.Scan ? _errands.DoAsync((master, now) => master.Discovery.ScanAll(now)) : throw Absence());
            return Answer.Done();
        });
        Router = new Router([.. _routes.All, scan]) { Otherwise = _ => throw Absence() };

        HttpFailure Absence() => HttpFailure.Unavailable(absence(), NoController);
    }

    public Router Router { get; }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        if (now < _activeUntil)
        {
            _master.Receive(frame, now);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        // One that has been unplugged leaves the list by this.
        foreach (Device device in now < _activeUntil ? _master.Discovery.Devices : [])
        {
            _master.Discovery.LookInto(device.NodeId, now);
        }

        return _master.Step(now);
    }

    public void Dispose()
    {
        _member.Dispose();
        _routes.Dispose();
    }

    /// <summary>Behind the back of a controller that has another node id, renumbering would open a connected bank.</summary>
    private async Task<string> GuardAsync(int oldId, int newId, Source source, Func<Task<string>> renumber)
    {
        await _errands.DoAsync((master, now) => master.Discovery.ScanAll(now));
        DevicesReport found;
        while ((found = await _routes.DevicesAsync()).ScanPercent is not null)
        {
            await Task.Delay(50);
        }

        foreach (int nodeId in found.Devices.Where(device => device.IsBattery).Select(device => device.Node).Prepend(1))
        {
            if ((await _errands.ReadAsync(nodeId, new(0x1018, 2))).Value == ControllerEds.ProductCode)
            {
                throw HttpFailure.Conflict("controller_present", $"Node {nodeId} is a controller, and must do the renumbering. Give --node {nodeId}.", nodeId);
            }
        }

        return await renumber();
    }
}
