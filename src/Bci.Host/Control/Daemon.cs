using System.Net;
using Microsoft.Extensions.Hosting;
using Serilog;

namespace Bci.Host;

/// <summary>Starts the daemon's parts in a safe order, and stops them in the reverse one.</summary>
internal sealed record Daemon(DaemonConfiguration Configuration, ControlThread Control, BackOffice Office, FlightRecorder Recorder, Wording Wording, ILogger Log)
{
    private static readonly TimeSpan LongestFarewell = TimeSpan.FromSeconds(3);

    /// <summary>Where HTTP is served.</summary>
    public Uri Url { get; private set; } = null!;

    public IPEndPoint? ModbusEndPoint { get; private set; }

    /// <exception cref="IOException">Another daemon has the state directory, the contactors or the HTTP port.</exception>
    public static async Task RunAsync(DaemonConfiguration configuration, ILogger log, Action<Daemon> started, CancellationToken stop)
    {
        // First of all: a second daemon must not open the contactors of the first.
        using IDisposable? directoryLock = Exclusion.OfStateDirectory(configuration.StateDirectory);
        using IDisposable? contactorLock = Exclusion.OfContactors(configuration.Installation.Lines, configuration.MasterBus);
        Failsafe.LeaveNote(configuration.Installation.Lines);
        var frames = new FrameRing();
        using var control = new ControlThread(configuration, frames);
        var recorder = new FlightRecorder(Path.Combine(configuration.StateDirectory, "recordings"), frames, TimeProvider.System, log);
        var wording = new Wording(configuration.Installation.Profile, port => control.Ports[(int)port]?.Problem);
        using var office = new BackOffice(configuration, control, wording, recorder.NoteAlarm, log);
        var daemon = new Daemon(configuration, control, office, recorder, wording, log);

        using var history = new History(configuration.StateDirectory, control, office.Journal, TimeProvider.System);
        using var commissioning = new CommissioningRoutes(new BusErrands(act => control.DoAsync((controller, now) => act(controller.Master, now))), daemon.WhileOpenAsync);
        office.Routes = new Router([
            .. new OperatingRoutes(daemon).All, .. new SettingsRoutes(daemon).All, .. new LogRoutes(daemon, history).All, .. commissioning.All, Metrics.RouteFor(daemon),
            .. configuration.Simulation is { } simulation ? SimulationRoutes.Of(simulation) : []]).AnswerAsync;
        using ModbusServer? modbus = configuration.Modbus is null ? null : new ModbusServer(configuration.Modbus, daemon.PlantLink(Source.Modbus));
        using MqttBridge? mqtt = configuration.Mqtt is null ? null : new MqttBridge(configuration.Mqtt, daemon.PlantLink(Source.Mqtt), log);
        await using WebHost web = await WebHost.StartAsync(configuration.Http, office.Routes, log, [history, recorder, .. ((IHostedService?[])[modbus, mqtt]).OfType<IHostedService>()]);
        daemon.ModbusEndPoint = modbus?.EndPoint;
        daemon.Url = web.Url;
        await daemon.SuperviseAsync(started, stop);
    }

    public async Task<StatusReport> StatusAsync() => StatusReport.Of(await AfterStoringAsync(Control.TakeSnapshotAsync()), Control.Ports, Wording, Office.NewestEvent);

    /// <summary>What a status shows or a command confirms has been stored by the time it is told, unless the disk hangs.</summary>
    public async Task<T> AfterStoringAsync<T>(Task<T> asked)
    {
        T answer = await asked;
        await Office.Journal.SettleAsync();
        return answer;
    }

    private PlantLink PlantLink(Source source) => new(StatusAsync, request => Office.Routes(request with { Source = source }));

    /// <summary>The controller's <see cref="RenumberingGuard"/>.</summary>
    private async Task<string> WhileOpenAsync(int oldId, int newId, Source source, Func<Task<string>> renumber)
    {
        Installation installation = Configuration.Installation;
        if (installation.Mode == Mode.Controller)
        {
            throw HttpFailure.Conflict("not_supported", "A string BCI's id is slave.node_id in its own file. To renumber its batteries, connect to that BCI.");
        }

        if (newId == installation.MasterNodeId || installation.Lines.Any(line => line.At is ModuleLine module && module.NodeId == newId))
        {
            throw HttpFailure.Conflict("id_taken", $"Node id {newId} is that of the controller or of its I/O module. Choose another.", newId);
        }

        try
        {
            string outcome = await Control.AskAsync((controller, now) => controller.TryBeginService(now))
                ? await renumber()
                : throw HttpFailure.Conflict(Names.SnakeCase(Refusal.ContactorsClosed), Wording.Describe(new Verdict(Refusal.ContactorsClosed)));
            await Control.DoAsync((_, now) => Office.Record(new BankEvent(now, EventKind.Renumbered) { Source = source, Count = newId, Verdict = new Verdict { NodeId = oldId } }));
            return installation.Batteries?.Contains(newId) == false ? $"{outcome} Add {newId} to the batteries in the configuration file." : outcome;
        }
        finally
        {
            await Control.DoAsync((controller, _) => controller.EndService());
        }
    }

    private async Task SuperviseAsync(Action<Daemon> started, CancellationToken stop)
    {
        AppDomain.CurrentDomain.UnhandledException += OpenBeforeDying;
        Control.Start(Configuration.Installation, Office.Settings.Current, Office.Stored, Office);
        try
        {
            using CancellationTokenRegistration stopping = stop.Register(Control.Stop);
            started(this);
            Office.SaveEverything(await Control.Ended);
        }
        finally
        {
            OpenBeforeDying(this, EventArgs.Empty);
            AppDomain.CurrentDomain.UnhandledException -= OpenBeforeDying;
        }

        void OpenBeforeDying(object sender, EventArgs failure)
        {
            Control.Stop();
            Task.WaitAny([Control.Ended], LongestFarewell);
        }
    }
}
