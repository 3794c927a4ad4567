using Bci.Gateway.Wires;
using Bci.Host.Configuration;
using Bci.Host.Control;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Commissioning;
using Bci.Host.Interfaces.Routes;
using Bci.Host.Messages;
using Bci.Host.Platform;
using Bci.Host.Simulator;
using Bci.Host.Storage;
using Serilog;

namespace Bci.Host.Daemon;

/// <summary>Makes the daemon's parts in a safe order. They are disposed of in the reverse one.</summary>
/// <param name="configuration">What bci.toml says.</param>
/// <param name="log">The process's log.</param>
/// <param name="simulation">In the demo, the bank that it runs on.</param>
internal sealed class DaemonBuilder(DaemonConfiguration configuration, ILogger log, LiveSimulation? simulation = null)
{
    /// <exception cref="IOException">Another daemon has the state directory or the contactors.</exception>
    public async Task<DaemonHost> BuildAsync()
    {
        var parts = new DisposalStack();
        try
        {
            StateDirectoryLock directoryLock = TakeLocks(parts);
            RunningBank bank = BuildBank(parts);
            var history = new History(configuration.StateDirectory, bank.Control, bank.Storage, TimeProvider.System);
            Responder routes = BuildRouter(bank, history, parts).AnswerAsync;
            routes = configuration.Installation.Role == Role.Control ? routes : OnlyReading(routes);
            var services = new DaemonServices(bank, routes, history, new LateState(bank, directoryLock), log);
            return new DaemonHost(bank, new RequestHandler(bank, routes), parts.Add(services), parts) { Log = log };
        }
        catch
        {
            await parts.DisposeAsync();
            throw;
        }
    }

    private static Responder OnlyReading(Responder routes)
    {
        const string Message = "This is bci watch, which takes no commands and changes nothing. The bank has not been switched.";
        return request =>
            request.Method == "GET" ? routes(request) : Task.FromResult(HttpFailure.Conflict("watching", Message).ToReply());
    }

    /// <summary>First of all: a second daemon must not open the contactors of the first.</summary>
    private StateDirectoryLock TakeLocks(DisposalStack parts)
    {
        StateDirectoryLock directoryLock = parts.Add(new StateDirectoryLock(configuration.StateDirectory));
        directoryLock.Take();
        if (configuration.Installation.Role == Role.Control)
        {
            parts.Add(ProcessLocks.OfContactors(configuration.Installation.Lines, configuration.MasterBus));
            Failsafe.LeaveNote(configuration.Installation.Lines);
        }

        return directoryLock;
    }

    private RunningBank BuildBank(DisposalStack parts)
    {
        var frames = new FrameRing();
        ControlThread control = parts.Add(new ControlThread(configuration, frames));
        string recordings = Path.Combine(configuration.StateDirectory, "recordings");
        var recorder = new FlightRecorder(recordings, frames, TimeProvider.System) { Installation = configuration.Installation };
        var messages = new MessageText(configuration.Installation.Profile, port => control.Ports[(int)port]?.Problem)
        {
            HasContactors = configuration.Installation.HasContactors,
            Groups = configuration.Installation.Groups,
            ServiceProblem = service => control.Services[service],
        };
        var events = new EventWriter(messages, TimeProvider.System, recorder.NoteAlarm, log);

        DiskPersistence persistence = new(configuration, events);
        var settings = new SettingsStore(
            persistence.Start,
            configuration.Installation,
            control,
            persistence.StorageThread,
            events,
            () => persistence.WhyUnread);
        parts.Add(settings);
        parts.Add(persistence);
        messages.Settings = () => settings.Current;
        messages.BankNames = () => settings.Names;
        messages.StorageProblem = () => persistence.Problem;
        return new RunningBank(configuration, control, persistence, settings, recorder, messages)
        {
            IsSimulated = simulation is not null,
        };
    }

    private Router BuildRouter(RunningBank bank, History history, DisposalStack parts)
    {
        RenumberingGuard guard = new ControllerRenumbering(bank).GuardAsync;
        CommissioningRoutes commissioning = parts.Add(
            new CommissioningRoutes(BusAt(Port.Master), guard) { FindInGroup = FindInGroup });
        return new Router([
            .. new OperatingRoutes(bank).All,
            .. new SettingsRoutes(bank).All,
            .. new LogRoutes(bank, history).All,
            .. new HistoryRoutes(history).All,
            .. new InstallationRoutes(bank).All,
            .. commissioning.All,
            new CellSurvey(ListPresentAsync, commissioning.ReadCellsAsync).Route,
            Metrics.RouteFor(bank),
            .. simulation is null ? [] : SimulationRoutes.Of(simulation),
        ]);

        async Task<int[]> ListPresentAsync() =>
            [.. (await bank.Control.TakeSnapshotAsync()).Members.Where(each => each.IsPresent).Select(each => each.NodeId)];

        BusAccess BusAt(Port port) => new(act => bank.Control.DoAsync((controller, now) => act(controller.Buses.At(port)!, now)));

        (BusAccess, int)? FindInGroup(int nodeId) =>
            configuration.Installation.GroupOf(nodeId) is { } group && group.AddressOf(nodeId) is { } address
                ? (BusAt(group.Port), address)
                : null;
    }
}
