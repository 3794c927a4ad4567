using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway;
using Bci.Gateway.Control;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Time;

namespace Bci.Simulation.Rigs;

/// <summary>The real controller between two simulated buses, wired to a simulated bank.</summary>
internal sealed class Rig
{
    public const int IoModuleNodeId = 120;
    private static readonly TimeSpan SamplerLag = TimeSpan.FromMilliseconds(10);

    private readonly Actor _actor;
    private readonly SimulatedBus.Tap[] _cables;
    private readonly Queue<(Port Port, CanFrame Frame)> _backlog = new();
    private readonly IFlightLog? _flightLog;
    private Controller? _controller;
    private TimeSpan _frozenUntil;
    private bool _keepsBacklog;
    private bool _isEnding;

    /// <summary>It makes whichever of the parts it is not given.</summary>
    public Rig(
        RigOptions options,
        VirtualClock? clock = null,
        SimulatedBus? masterBus = null,
        SimulatedBus? slaveBus = null,
        SimulatedBank? bank = null,
        Switches? switches = null)
    {
        _flightLog = options.FlightLog;
        Clock = clock ?? new VirtualClock(options.Start);
        MasterBus = masterBus
            ?? (options.Baud is { } baud ? new SimulatedBus(Clock, baud) { IsSerial = true } : new SimulatedBus(Clock));
        Rs485Bus = new SimulatedBus(Clock, 9600) { IsSerial = true };
        SlaveBus = slaveBus ?? new SimulatedBus(Clock);
        GroupBuses = [.. options.Groups.Select(group => group.NewBus(Clock))];
        BatteryModel[] inGroups = [.. options.Groups.SelectMany((group, i) => group.NewPacks(Clock, GroupBuses[i]))];
        Bank = bank
            ?? new SimulatedBank(Clock, [MasterBus], options.Series, options.Parallel, options.Batteries, inGroups: inGroups);
        IoModule = options.UsesIoModule
            ? new SimulatedIoModule(Clock, MasterBus, IoModuleNodeId, options.IoModuleHasPdo)
            : null;
        Lines = new RigLines(Clock, Circuit, switches ?? Circuit.Main, IoModule, NoteChange)
        {
            HasDeadMan = options.HasDeadMan,
            HasContactors = options.HasContactors,
        };
        var file = new Dictionary<Setting, double>(options.Settings);
        file.TryAdd(SettingTable.Series, options.Series);
        file.TryAdd(SettingTable.Parallel, options.Parallel + inGroups.Length);
        foreach ((Setting setting, double value) in RigGroup.DataSheetOf(options.Batteries.Brand))
        {
            file.TryAdd(setting, value);
        }

        Installation = Install(options, file);
        Storage = new RigStorage(this, new Settings(Installation.Defaults, file, new Dictionary<Setting, double>()));
        SimulatedBus[] byPort = [MasterBus, SlaveBus, Rs485Bus, .. GroupBuses];
        _cables = [.. PortList.All.Zip(byPort, Plug)];
        _actor = Clock.Add(Step);
        Start();
    }

    public VirtualClock Clock { get; }

    public TimeSpan Now => Clock.Now;

    public SimulatedBus MasterBus { get; }

    public SimulatedBus SlaveBus { get; }

    public SimulatedBus Rs485Bus { get; }

    public IReadOnlyList<SimulatedBus> GroupBuses { get; }

    public SimulatedBank Bank { get; }

    public Circuit Circuit => Bank.Circuit;

    public SimulatedIoModule? IoModule { get; }

    public RigLines Lines { get; }

    public RigStorage Storage { get; }

    public Installation Installation { get; }

    public bool IsRunning => _controller is not null;

    /// <summary>Whether the present process has evaluated the bank yet.</summary>
    public bool HasStepped { get; private set; }

    public Controller Controller => _controller ?? throw new InvalidOperationException("The controller is not running.");

    public Supervisor Supervisor => Controller.Supervisor;

    /// <summary>Runs after each step of the controller.</summary>
    public Action? Stepped { get; set; }

    /// <summary>Sees each frame just before the controller does.</summary>
    public Action<Port, CanFrame>? Hearing { get; set; }

    /// <summary>Sees each frame as the controller sends it.</summary>
    public Action<Port, CanFrame>? Sending { get; set; }

    public bool IsStalled => Now < _frozenUntil;

    public void Run(TimeSpan duration) => Clock.RunUntil(Now + duration);

    public CommandResult Execute(Command command)
    {
        CommandResult result = Controller.Execute(command, Source.Http, Now);
        _actor.Act(Now);
        return result;
    }

    public SimulatedCharger AddCharger()
    {
        double volts =
            SimulatedBank.EndOfChargeCellVolts * Bank.Models[0].Cells.CellCount * Storage.Settings[SettingTable.Series];
        var charger = new SimulatedCharger(Clock, SlaveBus, Installation.SlaveNodeId, volts);
        Circuit.Charger = charger.Stage;
        return charger;
    }

    public void SetBusOff(Port port, bool isOff)
    {
        _cables[(int)port].IsPluggedIn = !isOff;
        _controller?.NoteBus(port, isOff);
        _actor.Wake();
    }

    /// <summary>The process stands still, and misses what arrives meanwhile.</summary>
    public void Freeze(TimeSpan duration)
    {
        _frozenUntil = Now + duration;
        _keepsBacklog = false;
    }

    /// <summary>The process ends at once. Its lines stay as they are.</summary>
    public void Kill()
    {
        _controller = null;
        _backlog.Clear();
    }

    /// <summary>The process winds the current down, opens, and ends.</summary>
    public void Stop()
    {
        _isEnding = true;
        _controller?.Stop();
        _actor.Wake();
    }

    public void Start(bool afterBoot = false)
    {
        _isEnding = false;
        HasStepped = false;
        Storage.Restart(afterBoot);
        Lines.Claim();
        IFrameSink[] wires = [.. PortList.All.Take(_cables.Length).Select(port => new Wire(this, port))];
        var builder = new ControllerBuilder(Installation, wires, Lines, persistence: Storage, requests: Storage)
        {
            FlightLog = _flightLog,
        };
        _controller = builder.Build(Storage.Settings, Storage.Stored, Now);
        _controller.NoteBus(Port.Master, !_cables[0].IsPluggedIn);
        _controller.NoteBus(Port.Slave, !_cables[1].IsPluggedIn);
        _actor.Wake();
    }

    public void NoteChange()
    {
        _controller?.NoteChange();
        _actor.Wake();
    }

    /// <summary>
    /// The process stands still. The kernel keeps its frames, and its samplers resume just after the control thread.
    /// </summary>
    public void Stall(TimeSpan duration)
    {
        _frozenUntil = Deadline.Latest(_frozenUntil, Now + duration);
        _keepsBacklog = true;
        Lines.HoldSamples(duration + SamplerLag);
    }

    public SimulatedInverter AddInverter()
    {
        var inverter = new SimulatedInverter(Clock, SlaveBus, Circuit);
        Circuit.Charger = inverter.Stage;
        return inverter;
    }

    private void Receive(Port port, in CanFrame frame, TimeSpan now)
    {
        if (_controller is not null && (!IsStalled || _keepsBacklog))
        {
            _backlog.Enqueue((port, frame));
            HandOverFrames(_controller, now);
            _actor.Wake();
        }
    }

    private TimeSpan Step(TimeSpan now)
    {
        if (_controller is null || now < _frozenUntil)
        {
            return _controller is null ? Deadline.Never : _frozenUntil;
        }

        HandOverFrames(_controller, now);
        Storage.Answer();
        TimeSpan next = _controller.Step(now);
        HasStepped = true;
        Stepped?.Invoke();
        if (_isEnding && _controller.HasStopped)
        {
            Kill();
        }

        return next;
    }

    private Installation Install(RigOptions options, Dictionary<Setting, double> file)
    {
        BatteryProfile profile = options.Profile ?? BuiltInProfiles.Find(options.Batteries.ProfileName)!.Completed(file);
        int[]? listed = ListedBatteries(options)?.ToArray();
        Line[] contactors = options.HasContactors ? [Line.MainHigh, Line.MainLow, Line.Precharge] : [];
        return new Installation(profile, [.. contactors.Union(options.Lines).Select(Lines.Wire)])
        {
            Mode = options.Mode,
            MasterNodeId = options.MasterNodeId,
            SlaveNodeId = options.SlaveNodeId,
            MasterBitsPerSecond = MasterBus.BitsPerSecond,
            SlaveModule = options.SlaveModule,
            Rs485Module = options.Rs485Module,
            ModuleOptions = options.ModuleOptions,
            Batteries = listed,
            Listens = options.Listens || (options.Mode != Mode.Controller && RigGroup.MustListen(profile, listed ?? [])),
            Groups = [.. options.Groups.Select((group, position) => group.Install(position, GroupBuses[position]))],
            IgnoredBatteries = options.IgnoredBatteries,
            ModbusWatchdog = options.ModbusWatchdog,
        };
    }

    private static IEnumerable<int>? ListedBatteries(RigOptions options)
    {
        if (options.Mode == Mode.Controller)
        {
            return Enumerable.Range(1, options.Parallel);
        }

        return options.ListsBatteries ? SimulatedBank.NodeIds(options.Series, options.Parallel, options.Batteries.Brand) : null;
    }

    private SimulatedBus.Tap Plug(Port port, SimulatedBus bus) => bus.Attach((in frame, now) => Receive(port, frame, now));

    private void HandOverFrames(Controller controller, TimeSpan now)
    {
        while (!IsStalled && _backlog.TryDequeue(out (Port Port, CanFrame Frame) next))
        {
            Hearing?.Invoke(next.Port, next.Frame);
            controller.Receive(next.Port, next.Frame, now);
        }
    }

    private sealed class Wire(Rig rig, Port port) : IFrameSink
    {
        public void Send(in CanFrame frame)
        {
            rig.Sending?.Invoke(port, frame);
            rig._cables[(int)port].Send(frame);
        }
    }
}
