using Bci.CanOpen.Frames;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Io;
using Bci.Simulation.Plant;
using Bci.Simulation.Time;

namespace Bci.Simulation.Rigs;

/// <summary>The wires between the controller and the simulated plant.</summary>
internal sealed class RigLines : ILocalLines, IPlantLines
{
    private const double VoltsPerCount = 0.05;

    private static readonly TimeSpan SamplingInterval = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan SampleLifetime = TimeSpan.FromMilliseconds(750);
    private static readonly TimeSpan DeadManTimeout = TimeSpan.FromSeconds(1.5);

    private readonly VirtualClock _clock;
    private readonly Circuit _circuit;
    private readonly Switches _switches;
    private readonly SimulatedIoModule? _module;
    private readonly Action _inputChanged;
    private readonly bool[] _levels = new bool[Lines.Count];
    private readonly Actor _sampler;
    private readonly HashSet<Line> _wired = [];
    private readonly bool[] _written = new bool[Lines.Count];
    private readonly Reading<double>[] _heldSamples = new Reading<double>[Lines.Count];
    private TimeSpan _contactsSettleAt;
    private TimeSpan _samplesHeldUntil;
    private TimeSpan _toggledAt;

    public RigLines(VirtualClock clock, Circuit circuit, Switches switches, SimulatedIoModule? module, Action inputChanged)
    {
        _clock = clock;
        _circuit = circuit;
        _switches = switches;
        _module = module;
        _inputChanged = inputChanged;
        _sampler = clock.Add(Sample);
        module?.OutputsChanged = outputs =>
        {
            foreach (Line line in Enum.GetValues<Line>().Where(line => line.IsOutput))
            {
                Drive(line, ((outputs >> ChannelOf(line)) & 1) != 0);
            }
        };
    }

    public Action? Switched { get; set; }

    public Switches Switches => _switches;

    /// <summary>Local lines that can be neither read nor written.</summary>
    public HashSet<Line> Broken { get; } = [];

    /// <summary>Told of each change of an output.</summary>
    public Action<Line, bool>? Changed { get; set; }

    public bool this[Line line]
    {
        get => _levels[(int)line];
        set
        {
            _levels[(int)line] = value;
            _module?.SetInput(InputChannel(line), value);
            _inputChanged();
        }
    }

    /// <summary>Whether a relay cuts the coils' supply when io.watchdog stops toggling.</summary>
    public bool HasDeadMan { get; init; }

    public bool HasContactors { get; init; } = true;

    public double? FalseBusVolts { get; set; }

    public TimeSpan? OverwrittenAt { get; private set; }

    public WiredLine Wire(Line line)
    {
        _wired.Add(line);
        LineAddress at = _module is null ? new FileLine(line.ToString()) : new ModuleLine(_module.Node.NodeId, ChannelOf(line));
        return new WiredLine(line, at, VoltsPerUnit: VoltsPerCount);
    }

    /// <summary>What a starting process does first: it opens the contactors on its local lines, main low last.</summary>
    public void Claim()
    {
        if (_module is null)
        {
            bool wasLive = this[Line.MainHigh] || this[Line.Precharge];
            TryWrite(Line.MainHigh, false);
            TryWrite(Line.Precharge, false);
            TryWrite(Line.Heater, false);
            TimeSpan lowOpensAt = _clock.Now + (wasLive || this[Line.MainLow] ? SwitchingTimes.LowDelay : TimeSpan.Zero);
            do
            {
                _clock.RunUntil(lowOpensAt);
            }
            while (_clock.Now < lowOpensAt);

            TryWrite(Line.MainLow, false);
        }
    }

    public bool TryWrite(Line line, bool level)
    {
        _written[(int)line] = level;
        if (IsWritable(line))
        {
            Drive(line, level);
        }

        return IsWritable(line);
    }

    public Reading<double> Read(Line line, TimeSpan now)
    {
        if (now < _samplesHeldUntil)
        {
            return _heldSamples[(int)line];
        }

        return Broken.Count > 0 && Broken.Contains(line) ? default : new(LevelOf(line, now), now, now + SampleLifetime);
    }

    /// <summary>The level that the controller last tried to give an output.</summary>
    public bool Written(Line output) => _written[(int)output];

    public bool IsWired(Line line) => _wired.Contains(line);

    public bool IsActive(Line line) => this[line];

    public void Press(Line input, bool isDown) => this[input] = isDown;

    public void Break(Line line, bool isBroken) => _ = isBroken ? Broken.Add(line) : Broken.Remove(line);

    public void Overwrite(Line output, bool level)
    {
        OverwrittenAt = _clock.Now;
        SetLevel(output, level);
    }

    /// <summary>No new samples are taken for a while.</summary>
    public void HoldSamples(TimeSpan duration)
    {
        foreach (Line line in Enum.GetValues<Line>())
        {
            _heldSamples[(int)line] = Read(line, _clock.Now);
        }

        _samplesHeldUntil = Deadline.Latest(_samplesHeldUntil, _clock.Now + duration);
    }

    public bool IsWritable(Line output) => !Broken.Contains(output);

    private static int InputChannel(Line line) => line - Line.OnInput;

    private void Drive(Line line, bool level)
    {
        if (_levels[(int)line] != level)
        {
            SetLevel(line, level);
            Changed?.Invoke(line, level);
            Switched?.Invoke();
        }
    }

    /// <summary>
    /// Stands in for the daemon's sampling thread, which reports a moving contact, and feeds the module's inputs.
    /// </summary>
    private TimeSpan Sample(TimeSpan now)
    {
        DriveCoils(now);
        if (_module is null)
        {
            _inputChanged();
            TimeSpan dropsAt = _toggledAt + DeadManTimeout;
            TimeSpan nextDrop = HasDeadMan && now < dropsAt ? dropsAt : Deadline.Never;
            return now < _contactsSettleAt ? _contactsSettleAt : nextDrop;
        }

        _module.SetInput(InputChannel(Line.MainHighFeedback), _switches.MainHigh.IsClosed(now));
        _module.SetInput(InputChannel(Line.MainLowFeedback), _switches.MainLow.IsClosed(now));
        _module.SetAnalogueInput((short)(Read(Line.BusVoltage, now).Last ?? 0));
        return now + SamplingInterval;
    }

    private static int ChannelOf(Line line) =>
        line switch
        {
            Line.BusVoltage => 0,
            Line.Alarm => (int)Line.Heater + 1,
            { IsOutput: true } => (int)line,
            _ => InputChannel(line),
        };

    private double LevelOf(Line line, TimeSpan now) =>
        line switch
        {
            Line.BusVoltage => Math.Round((FalseBusVolts ?? _circuit.BusVolts) / VoltsPerCount),
            Line.MainHighFeedback => _switches.MainHigh.IsClosed(now) ? 1 : 0,
            Line.MainLowFeedback => _switches.MainLow.IsClosed(now) ? 1 : 0,
            _ => this[line] ? 1 : 0,
        };

    private void SetLevel(Line line, bool level)
    {
        _levels[(int)line] = level;
        if (line == Line.Watchdog)
        {
            _toggledAt = _clock.Now;
        }

        DriveCoils(_clock.Now);
        _switches.SwitchHeaters(this[Line.Heater]);
        if (line.IsContactor || (HasDeadMan && line == Line.Watchdog))
        {
            _contactsSettleAt = _clock.Now + (3 * SamplingInterval);
            _sampler.Wake();
        }
    }

    private void DriveCoils(TimeSpan now)
    {
        bool isSupplied = !HasDeadMan || now < _toggledAt + DeadManTimeout;
        _switches.MainHigh.Drive(!HasContactors || (isSupplied && this[Line.MainHigh]), now);
        _switches.MainLow.Drive(!HasContactors || (isSupplied && this[Line.MainLow]), now);
        _switches.Precharge.Drive(isSupplied && this[Line.Precharge], now);
    }
}
