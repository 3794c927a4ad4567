using Bci.Core;
using Bci.Gateway;

namespace Bci.Simulation;

/// <summary>The real controller between two simulated buses, wired to a simulated bank.</summary>
internal sealed class Rig
{
    public const int IoModuleNodeId = 120;

    private readonly Actor _actor;
    private readonly SimulatedBus.Tap[] _cables;
    private Controller? _controller;
    private TimeSpan _frozenUntil;

    /// <summary>It makes whichever of the parts it is not given.</summary>
    public Rig(RigOptions options, VirtualClock? clock = null, SimulatedBus? masterBus = null, SimulatedBus? slaveBus = null, SimulatedBank? bank = null, Switches? switches = null)
    {
        Clock = clock ?? new VirtualClock(options.Start);
        MasterBus = masterBus ?? (options.Baud is { } baud ? new SimulatedBus(Clock, baud) { IsSerial = true } : new SimulatedBus(Clock));
        Rs485Bus = new SimulatedBus(Clock, 9600) { IsSerial = true };
        SlaveBus = slaveBus ?? new SimulatedBus(Clock);
        Bank = bank ?? new SimulatedBank(Clock, [MasterBus], options.Series, options.Parallel, options.Batteries);
        IoModule = options.UsesIoModule ? new SimulatedIoModule(Clock, MasterBus, IoModuleNodeId, options.IoModuleHasPdo) : null;
        Lines = new RigLines(Clock, Circuit, switches ?? Circuit.Main, IoModule, NoteChange);
        BatteryProfile profile = options.Profile ?? ProfileReader.FindBuiltIn(options.Batteries.ProfileName)!;
        Installation = new Installation(profile, [.. ((Line[])[Line.MainHigh, Line.MainLow, Line.Precharge]).Union(options.Lines).Select(Lines.Wire)])
        {
            Mode = options.Mode,
            MasterNodeId = options.MasterNodeId,
            SlaveNodeId = options.SlaveNodeId,
            MasterBitsPerSecond = MasterBus.BitsPerSecond,
            SlaveModule = options.SlaveModule,
            Rs485Module = options.Rs485Module,
            ModuleOptions = options.ModuleOptions,
            Batteries = options.Mode == Mode.Controller ? [.. Enumerable.Range(1, options.Parallel)]
                : options.ListsBatteries ? [.. SimulatedBank.NodeIds(options.Series, options.Parallel, options.Batteries.Brand)] : null,
        };
        var file = new Dictionary<Setting, double>(options.Settings);
        file.TryAdd(SettingTable.Series, options.Series);
        file.TryAdd(SettingTable.Parallel, options.Parallel);
        Office = new RigOffice(this, new Settings(Installation.Defaults, file, new Dictionary<Setting, double>()));
        _cables = [.. ((SimulatedBus[])[MasterBus, SlaveBus, Rs485Bus]).Select((bus, port) => bus.Attach((in frame, now) => Receive((Port)port, frame, now)))];
        _actor = Clock.Add(Step);
        Start();
    }

    public VirtualClock Clock { get; }

    public TimeSpan Now => Clock.Now;

    public SimulatedBus MasterBus { get; }

    public SimulatedBus SlaveBus { get; }

    public SimulatedBus Rs485Bus { get; }

    public SimulatedBank Bank { get; }

    public Circuit Circuit => Bank.Circuit;

    public SimulatedIoModule? IoModule { get; }

    public RigLines Lines { get; }

    public RigOffice Office { get; }

    public Installation Installation { get; }

    public bool IsRunning => _controller is not null;

    public Controller Controller => _controller ?? throw new InvalidOperationException("The controller is not running.");

    public Supervisor Supervisor => Controller.Supervisor;

    /// <summary>Runs after each step of the controller.</summary>
    public Action? Stepped { get; set; }

    /// <summary>Sees each frame just before the controller does.</summary>
    public Action<Port, CanFrame>? Hearing { get; set; }

    public void Run(TimeSpan duration) => Clock.RunUntil(Now + duration);

    public Verdict Execute(Command command)
    {
        Verdict verdict = Controller.Execute(command, Source.Http, Now);
        _actor.Act(Now);
        return verdict;
    }

    public SimulatedCharger AddCharger()
    {
        var charger = new SimulatedCharger(Clock, SlaveBus, Installation.SlaveNodeId, SimulatedBank.EndOfChargeCellVolts * Bank.Models[0].Cells.CellCount * Office.Settings[SettingTable.Series]);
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
    public void Freeze(TimeSpan duration) => _frozenUntil = Now + duration;

    /// <summary>The process ends at once. Its lines stay as they are.</summary>
    public void Kill() => _controller = null;

    public void Start(bool afterBoot = false)
    {
        Office.Restart(afterBoot);
        Lines.Claim();
        _controller = new Controller(Installation, Office.Settings, Office.Stored, _cables, Lines, Office, Now);
        _controller.NoteBus(Port.Master, !_cables[0].IsPluggedIn);
        _controller.NoteBus(Port.Slave, !_cables[1].IsPluggedIn);
        _actor.Wake();
    }

    public void NoteChange()
    {
        _controller?.NoteChange();
        _actor.Wake();
    }

    private void Receive(Port port, in CanFrame frame, TimeSpan now)
    {
        if (_controller is not null && now >= _frozenUntil)
        {
            Hearing?.Invoke(port, frame);
            _controller.Receive(port, frame, now);
            _actor.Wake();
        }
    }

    private TimeSpan Step(TimeSpan now)
    {
        if (_controller is null || now < _frozenUntil)
        {
            return _controller is null ? Deadline.Never : _frozenUntil;
        }

        Office.Answer();
        TimeSpan next = _controller.Step(now);
        Stepped?.Invoke();
        return next;
    }
}
