using Bci.CanOpen.Frames;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Io;

/// <summary>
/// The wired lines by their meaning. It hides where each is and its polarity, and keeps track of those that fail.
/// </summary>
internal sealed class IoLines
{
    // A write that fails once and then works must still be seen, and must not flicker.
    private static readonly TimeSpan FaultLingers = TimeSpan.FromSeconds(1);

    private readonly ILocalLines _local;
    private readonly StallWatch _stalls;
    private readonly State?[] _byLine = new State?[Lines.Count];
    private readonly State[] _wired;
    private readonly State[] _contactors;
    private readonly IoModule[] _modules;

    public IoLines(IReadOnlyList<WiredLine> wiring, ILocalLines local, IoModule[] modules, StallWatch stalls)
    {
        _local = local;
        _modules = modules;
        _stalls = stalls;
        _wired = [.. wiring.Select(wired => new State(wired, ModuleOf(wired.At)))];
        _contactors = [.. _wired.Where(state => state.Wiring.Line.IsContactor)];
        foreach (State state in _wired)
        {
            _byLine[(int)state.Wiring.Line] = state;
        }
    }

    /// <summary>Set when a write fails, which the supervisor must learn in the same step.</summary>
    public bool HasNewFault { get; private set; }

    /// <summary>Whether a contactor's line that was closed is to be open, and cannot be written or does not follow.</summary>
    public bool HasFailedToOpen =>
        Array.Exists(_contactors, static state =>
            state.Output is { Wanted: false, MayBeActive: true } and ({ Written: null } or { Disobeys: true }));

    /// <summary>Whether every contactor's line has been written open, and is not known to be anything else.</summary>
    public bool AreContactorsOpen =>
        Array.TrueForAll(_contactors, static state => state.Output is { Written: false, MayBeActive: false });

    public bool IsWired(Line line) => _byLine[(int)line] is not null;

    /// <summary>Null where that is not known.</summary>
    public bool? Written(Line output) => _byLine[(int)output]?.Output.Written;

    /// <summary>Whether every module has been set up, or has had its time for that.</summary>
    public bool IsReady(TimeSpan now)
    {
        foreach (State state in _wired)
        {
            if (state.Module?.IsStarting(now) == true && state.Wiring.Line.IsVital(isPrecharging: true))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether every module has confirmed its outputs, or cannot.</summary>
    public bool IsSettled(TimeSpan now) => Array.TrueForAll(_modules, module => module.IsSettled(now));

    public bool IsConfirmed(Line output, TimeSpan now) =>
        _byLine[(int)output] is not { Wiring.At: ModuleLine at, Module: { } module }
        || module.IsConfirmed(at.Channel, level: true, now);

    public bool? ReadSwitch(Line line, TimeSpan now) =>
        Sample(line, now).Last is { } level ? _byLine[(int)line]!.Wiring.IsActiveAt(level) : null;

    /// <summary>Of the latest sample. Zero where there is none.</summary>
    public TimeSpan AgeOf(Line input, TimeSpan now) =>
        Sample(input, now) is { Last: not null } sample ? Deadline.Latest(now - sample.TakenAt, TimeSpan.Zero) : TimeSpan.Zero;

    public Reading<Voltage> ReadVoltage(Line line, TimeSpan now)
    {
        Reading<double> sample = Sample(line, now);
        double? volts = sample.Last * _byLine[(int)line]?.Wiring.VoltsPerUnit;
        return volts is > -1e6 and < 1e6 ? new(Voltage.FromVolts(volts.Value), sample.TakenAt, Deadline.Never) : default;
    }

    /// <summary>False if the line is not known to be in that state.</summary>
    public bool Write(Line line, bool active, TimeSpan now)
    {
        if (_byLine[(int)line] is not { Output: var output } state)
        {
            return true;
        }

        // A module that fails drops its outputs.
        if (state.Module?.IsHealthy(now) == false)
        {
            output.Written = null;
        }

        bool carriesHarm = line.IsContactor || line is Line.ChargeEnable or Line.Heater;
        if (output.IsWriteDue(active, isHeldOpen: carriesHarm && state.Module is null, now))
        {
            bool level = state.Wiring.LevelFor(active);
            bool hasWorked = state.Wiring.At is ModuleLine at
                ? state.Module!.TrySet(at.Channel, level, now)
                : _local.TryWrite(line, level);
            output.NoteWrite(active, hasWorked, now);
            if (!hasWorked && state.Module?.IsStarting(now) != true)
            {
                Fail(line, now);
            }
        }

        return output.Written == active;
    }

    /// <summary>Makes the next write of each open contactor reach its line, in case something else has closed that.</summary>
    public void DistrustOpenLines()
    {
        foreach (State state in _contactors)
        {
            state.Output.WriteAgainAtOnce();
        }
    }

    /// <summary>Sends the modules' outputs at once, without waiting for a turn on the bus.</summary>
    public void FlushNow()
    {
        foreach (IoModule module in _modules)
        {
            module.FlushNow();
        }
    }

    public void Fail(Line line, TimeSpan now)
    {
        if (_byLine[(int)line] is { } state)
        {
            HasNewFault |= now >= state.FaultyUntil;
            state.FaultyUntil = now + FaultLingers;
        }
    }

    public void Report(BankState bankState, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        foreach (State state in _contactors)
        {
            ReadBack(state, now);
        }

        foreach (State state in _wired)
        {
            Line line = state.Wiring.Line;
            bool isBroken = IsBroken(state, now);
            if (isBroken)
            {
                state.Output.Written = null;
            }

            if (isBroken || state.Output.Disobeys)
            {
                Fail(line, now);
            }

            // Once an alarm, it stays one while it lasts, or the state would leave pre-charge and the alarm would vanish with it.
            bool isFaulty = now < state.FaultyUntil;
            state.IsAlarm = isFaulty && (state.IsAlarm || line.IsVital(isPrecharging: bankState == BankState.Precharge));
            FaultList list = state.IsAlarm ? alarms : warnings;
            list.RaiseIf(isFaulty, Fault.IoFault, (int)line);
        }

        HasNewFault = false;
    }

    private bool IsBroken(State state, TimeSpan now)
    {
        if (state.Module is { } module)
        {
            return !module.IsHealthy(now) && !module.IsStarting(now);
        }

        Line line = state.Wiring.Line;
        return line.IsOutput ? !_local.IsWritable(line) : Sample(line, now).Last is null;
    }

    private void ReadBack(State contactor, TimeSpan now)
    {
        OutputState output = contactor.Output;
        if (contactor is { Wiring.At: ModuleLine at, Module: { } module })
        {
            // A module reads its outputs back itself.
            output.MayBeActive &= !module.IsConfirmed(at.Channel, level: false, now);
            return;
        }

        Reading<double> sample = Sample(contactor.Wiring.Line, now);
        bool? isActive = sample.Last is { } level ? contactor.Wiring.IsActiveAt(level) : null;
        output.NoteReadBack(isActive, sample.TakenAt);
        output.MayBeActive &= output.Written != false || isActive == true;
    }

    /// <summary>
    /// No value where there is no recent one. A sample that went stale only by a stall counts until it can be renewed.
    /// </summary>
    private Reading<double> Sample(Line line, TimeSpan now)
    {
        Reading<double> sample = _byLine[(int)line] switch
        {
            null => default,
            { Wiring.At: ModuleLine at, Module: { } module } => module.Read(
                at.Channel,
                isAnalogue: line == Line.BusVoltage,
                now),
            _ => _local.Read(line, now),
        };
        return sample.At(_stalls.SeenUntil(now)) is null ? default : sample;
    }

    private IoModule? ModuleOf(LineAddress at) =>
        at is ModuleLine line ? Array.Find(_modules, module => module.NodeId == line.NodeId) : null;

    private sealed class State(WiredLine wiring, IoModule? module)
    {
        public WiredLine Wiring => wiring;

        public IoModule? Module => module;

        public OutputState Output { get; } = new();

        public bool IsAlarm { get; set; }

        public TimeSpan FaultyUntil { get; set; }
    }
}
