using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Supervision;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Gateway.Io;
using Bci.Gateway.Modules;
using Bci.Gateway.Persistence;
using Bci.Gateway.Profiles;
using Bci.Gateway.Recording;
using Bci.Gateway.Serving;
using Bci.Gateway.Setup;
using Bci.Gateway.Substrings;
using Bci.Gateway.Wires;

namespace Bci.Gateway;

/// <summary>Makes a controller's parts, and joins them.</summary>
/// <param name="installation">What is wired where.</param>
/// <param name="wires">By <see cref="Port"/>. Null is a port that is not used.</param>
/// <param name="localLines">The files and GPIO lines.</param>
/// <param name="persistence">Keeps what has to outlive the process.</param>
/// <param name="requests">Answers what needs the disk.</param>
internal sealed class ControllerBuilder(
    Installation installation,
    IReadOnlyList<IFrameSink?> wires,
    ILocalLines localLines,
    IPersistence persistence,
    IRequestHandler requests)
{
    public IFlightLog? FlightLog { get; init; }

    /// <summary>For <see cref="Role.Review"/>.</summary>
    public RecordedPlant? Recorded { get; init; }

    private bool Controls => installation.Role == Role.Control;

    /// <summary>The master bus alone also serves a tool that has no controller.</summary>
    public static MasterBus BuildMasterBus(Installation installation, IFrameSink wire, Action somethingUrgent, TimeSpan now) =>
        new(installation, ProfileOfMembers(installation), wire, somethingUrgent, now);

    public Controller Build(Settings settings, StoredState stored, TimeSpan now)
    {
        Controller? controller = null;
        IFlightLog? log = FlightLog is null ? null : new LogWithoutSecrets(FlightLog, installation);
        IFrameSink?[] sinks = [.. PortList.All.Select(port => SinkOf(port, log, () => controller?.Now ?? now))];
        BatteryBuses buses = BuildBuses(sinks, () => controller?.NoteChange(), now);
        MasterBus master = buses.Master;
        var lines = new IoLines(LinesInUse(), localLines, master.Modules, master.Stalls);
        var io = new PlantIo(lines, new DeadMan(lines), persistence);
        var plc = new PlcWatch(stored.Retained.Plc);
        var watchdog = new ModbusWatchdog(installation.ModbusWatchdog, stored.Retained.Plc.Modbus, now);
        var ports = new PortServices(installation.Groups.Count);
        var learner = new NominalVoltageLearner(buses, requests);
        var interlocks = new Interlocks(master, lines, learner, plc, watchdog, persistence, stored.IsLost);
        ControllerWatch? above = installation.Mode == Mode.String && Controls ? new ControllerWatch(now) : null;
        Watcher? watcher = installation.Role is Role.Listen or Role.Ask ? new Watcher(installation, master, persistence) : null;
        var faults = new GatewayFaults(io, buses, ports, plc, above, interlocks, persistence)
        {
            Recorded = Recorded,
            Watcher = watcher,
            Watchdog = watchdog,
            Settings = () => controller?.Supervisor.Settings ?? settings,
        };

        IReadOnlyList<int> batteries = installation.Batteries ?? (Controls ? UsableBatteries(stored) : stored.ScannedBatteries);
        settings = watcher?.Fit(settings, batteries.Count) ?? settings;
        Bank bank = buses.Supervise(batteries, settings, now);
        var supervisor = new Supervisor(
            installation.Mode,
            settings,
            bank,
            stored.Retained,
            stored.Counters,
            faults,
            persistence,
            now)
        {
            HasContactors = installation.HasContactors,
            Cascade = installation.Mode == Mode.Controller ? master.CommandStrings(persistence, now) : null,
        };
        supervisor.RecallDoubts();

        controller = new Controller(now, stored.Retained)
        {
            Installation = installation,
            Supervisor = supervisor,
            Buses = buses,
            Ports = ports,
            Io = io,
            Plc = plc,
            Watchdog = watchdog,
            Interlocks = interlocks,
            Learner = learner,
            Persistence = persistence,
            ControllerAbove = above,
            FlightLog = log,
            Journal = log is not null && Controls ? new FlightJournal(log, supervisor, () => buses.Drivers) : null,
            Watcher = watcher,
            Recorded = Recorded,
        };
        supervisor.Accepted = controller.CarryOut;
        controller.Journal?.NoteCheckpoint(CheckpointCause.Start, now);
        if (Controls)
        {
            master.Discovery.ScanFinished = controller.AdoptScan;
            StartPortServices(controller, sinks);
            NoteTimeouts(buses, log);
        }

        return controller;
    }

    private static BatteryProfile ProfileOfMembers(Installation installation)
    {
        BatteryProfile profile =
            installation.Mode == Mode.Controller ? StringProfile.Over(installation.Profile) : installation.Profile;
        return installation.Role == Role.Control ? profile : profile.ReadOnly();
    }

    private static void NoteTimeouts(BatteryBuses buses, IFlightLog? log)
    {
        foreach (MasterBus bus in buses.All)
        {
            CanFrame note = Note.Of(NoteKind.Timeout, 0, (int)(bus.Group?.Port ?? Port.Master)).Frame;
            bus.Batteries.TimedOut = now => log?.Note(note, now);
        }
    }

    private BatteryBuses BuildBuses(IFrameSink?[] sinks, Action somethingUrgent, TimeSpan now)
    {
        MasterBus master = BuildMasterBus(installation, sinks[(int)Port.Master]!, somethingUrgent, now);
        IEnumerable<MasterBus> groups =
            from each in installation.Groups
            let bus = each.Bus with { Role = installation.Role }
            select new MasterBus(bus, ProfileOfMembers(bus), sinks[(int)each.Port]!, somethingUrgent, now, (each, master.Stalls));
        return new BatteryBuses(master, [.. groups]);
    }

    /// <summary>Whatever its parts may try, a controller can send only what its role allows.</summary>
    private IFrameSink? SinkOf(Port port, IFlightLog? log, Func<TimeSpan> clock)
    {
        if (wires.ElementAtOrDefault((int)port) is not { } wire)
        {
            return null;
        }

        wire = log is null ? wire : new LoggedSink(port, wire, log, clock);
        return installation.Role switch
        {
            _ when installation.BatteriesAt(port)?.Listens == true => new NoWire(),
            Role.Control => wire,
            Role.Ask => installation.Protocol.IsOnCan ? new QuestionsOnly(wire) : wire,
            _ => new NoWire(),
        };
    }

    /// <summary>A string BCI has no pre-charge contactor.</summary>
    private WiredLine[] LinesInUse() =>
        [.. installation.Lines.Where(wired => installation.Mode != Mode.String || wired.Line != Line.Precharge)];

    /// <summary>On CAN, a battery that was stored under what is now our own id could never answer.</summary>
    private int[] UsableBatteries(StoredState stored)
    {
        int? ownId = installation.Protocol.HasCanOpen ? installation.MasterNodeId : null;
        return
        [
            .. stored
                .ScannedBatteries.Except(installation.IgnoredBatteries)
                .Where(id => id != ownId && installation.Profile.BatteryIds.Contains(id)),
        ];
    }

    private void StartPortServices(Controller controller, IFrameSink?[] sinks)
    {
        PortServices ports = controller.Ports;
        if (installation.Protocol.HasCanOpen)
        {
            bool hasIoModules = controller.Master.Modules.Length > 0;
            ports[Port.Master] = new ServedPort(
                controller,
                Source.MasterBus,
                installation.MasterNodeId,
                controller.Master,
                requests,
                hasIoModules);
        }

        if (sinks[(int)Port.Slave] is { } slave)
        {
            ports[Port.Slave] = installation.SlaveModule?.Start(ContextFor(Port.Slave))
                ?? new ServedPort(controller, Source.SlaveBus, installation.SlaveNodeId, slave, requests, hasIoModules: false);
        }

        ports[Port.Rs485] = installation.Rs485Module?.Start(ContextFor(Port.Rs485));
        if (controller.ControllerAbove is { } above
            && (ports[Port.Slave] as ServedPort ?? ports[Port.Master]) is ServedPort link)
        {
            new ControllerLinkObjects(controller, above).Bind(link.Dictionary);
        }

        ModuleContext ContextFor(Port port) =>
            new(controller.Supervisor, installation.ModuleOptions, installation.SlaveNodeId, port, sinks[(int)port]!);
    }

    private sealed class LoggedSink(Port port, IFrameSink wire, IFlightLog log, Func<TimeSpan> clock) : IFrameSink
    {
        public bool HasUnsentFrames => wire.HasUnsentFrames;

        public void Send(in CanFrame frame)
        {
            wire.Send(frame);
            log.Add(port, frame, clock());
        }
    }
}
