using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Substrings;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Substrings;

/// <summary>
/// A cascade in which every BCI is checked against the nine rules, and the true circuit against those of substrings.
/// </summary>
internal sealed class CascadeBench
{
    /// <summary>A string's last word may be 3 s old, and have been 0.6 s on its way.</summary>
    private static readonly TimeSpan DetectionTime = TimeSpan.FromSeconds(3.7);

    private readonly List<CanFrame> _closeCommands = [];
    private readonly Tool _intruder;
    private readonly TimeSpan[] _requestedAt;
    private readonly TimeSpan[] _runningAt;
    private readonly bool[] _wasClosing;
    private readonly bool[] _mayClose;
    private TimeSpan _hadStringAt;
    private TimeSpan _commandSentAt;
    private TimeSpan _unawareUntil;
    private TimeSpan _openedAt;
    private Controller _controller;
    private TimeSpan _forgottenAt;

    public CascadeBench(int strings, RigOptions each = null, params (string, double)[] settings)
    {
        Rig = new CascadeRig(strings, Bench.With(each ?? new RigOptions { Parallel = 1 }, settings));
        Main = new Bench(Rig.Controller).WithCells(cells => cells.HoldsItsState = true);
        _intruder = new Tool(Main.Rig.Clock, Main.Rig.MasterBus);
        _requestedAt = new TimeSpan[strings];
        _runningAt = new TimeSpan[strings];
        _wasClosing = new bool[strings];
        _mayClose = new bool[strings];
        Main.Rig.Stepped += CheckMain;
        Main.Rig.MasterBus.Observer += (frame, _) =>
            _closeCommands.AddRange(frame.UInt32At(0) == 0x02_3310_23 && !_closeCommands.Contains(frame) ? [frame] : []);
        Main.Rig.Storage.Recorded += happened =>
            Array.ForEach(
                happened is { Kind: EventKind.StringCommand, Command: Command.On, Result.IsAccepted: true }
                    ? [happened.Result.NodeId]
                    : (int[])[],
                nodeId => _requestedAt[nodeId - 1] = happened.At);
        Main.Circuit.Joining = CheckJoin;
        foreach ((int i, Rig one) in Strings.Index())
        {
            _ = new RuleMonitor(one);
            one.Lines.Changed += (line, level) => CheckClose(i, line, level);
        }
    }

    public CascadeRig Rig { get; }

    public Bench Main { get; }

    public IReadOnlyList<Rig> Strings => Rig.Strings;

    public int Joins { get; private set; }

    /// <summary>Object 0x3301, a digit for each string.</summary>
    public string States => string.Concat(Main.Supervisor.Cascade.Strings.ToArray().Select(each => each.State));

    /// <summary>The same for main high's line.</summary>
    public string Closed => string.Concat(Strings.Select(one => one.Lines[Line.MainHigh] ? 1 : 0));

    public SdoAbortCode Request(int number, int value = 1) => Main.Plc.Write(0x3303, number, value, 1);

    /// <summary>Raises a string's voltage.</summary>
    public void Offset(int index, double volts)
    {
        foreach (var battery in Rig.BatteriesOf(index).ToList())
        {
            battery.Cells.ExtraVolts = volts / Main.Rig.Storage.Settings[SettingTable.Series];
        }
    }

    public CascadeBench Ready()
    {
        Main.Run(3)
            .Until(
                () =>
                    Main
                        .Supervisor.Cascade.Strings.ToArray()
                        .All(each => each.Refusal is StringRefusal.None or StringRefusal.VoltageDifference),
                30);
        Main.Run(2);
        return this;
    }

    public CascadeBench Connected()
    {
        Ready();
        Assert.All(Enumerable.Range(1, Strings.Count), number => Assert.Equal(SdoAbortCode.None, Request(number)));
        Main.Until(() => States.All(state => state == '2'), 4 * Strings.Count);
        Main.Connected();
        return this;
    }

    public void ReplayCloseCommands() => _closeCommands.TakeLast(6).ToList().ForEach(_intruder.Send);

    private void CheckClose(int index, Line line, bool level)
    {
        if (line == Line.MainHigh && !level)
        {
            _openedAt = Main.Rig.Now;
        }

        if (line == Line.MainLow && level)
        {
            Assert.True(_mayClose[index], "A string closes without a request of its own.");
            _mayClose[index] = false;
            _commandSentAt = Main.Rig.Now - TimeSpan.FromMilliseconds(Main.Rig.MasterBus.Interference is null ? 2 : 600);
        }
    }

    /// <summary>A request is used up here, since the next one may come while the command is still on its way.</summary>
    private void CheckOrder(int index)
    {
        bool isClosing = Main.Supervisor.Cascade.Strings[index].Phase == StringPhase.Closing;
        if (isClosing && !_wasClosing[index])
        {
            Assert.True(_requestedAt[index] != default, "A string is told to close without a request of its own.");
            _requestedAt[index] = default;
            _mayClose[index] = true;
        }

        _wasClosing[index] = isClosing;
    }

    private void CheckJoin(double volts)
    {
        Settings settings = Main.Rig.Storage.Settings;
        Joins++;

        // When a string leaves, the bus moves by one window at most. No controller can see that if it hears of it only after
        // its command is out, or if only killed strings stay behind.
        double windows = _unawareUntil >= _commandSentAt || HasMovedUnheard() ? 2 : 1;

        // A killed BCI keeps its contactors closed. A controller that has heard it must allow for that.
        bool isUnknowable = Strings
            .Index()
            .Any(one =>
                !one.Item.IsRunning && one.Item.Lines[Line.MainHigh] && _forgottenAt >= _runningAt[one.Index] - DetectionTime);

        // The rest is the batteries' resolution.
        double allowedVolts = ((windows * settings[SettingTable.SafeDelta]) + 0.002) * settings[SettingTable.Series];
        Assert.True(volts <= allowedVolts || isUnknowable, $"A string closes across {volts} V, at {Main.Rig.Now}.");
    }

    private bool HasMovedUnheard()
    {
        int[] closed = [.. Enumerable.Range(0, Strings.Count).Where(i => Strings[i].Lines[Line.MainHigh])];
        int[] killed = [.. closed.Where(i => !Strings[i].IsRunning)];

        // The one that joins is closed too.
        return killed.Length > 0 && killed.Length == closed.Length - 1 && killed.All(i => _runningAt[i] < _openedAt);
    }

    private void CheckMain()
    {
        if (_controller != Main.Rig.Controller)
        {
            _controller = Main.Rig.Controller;
            _forgottenAt = Main.Rig.Now;
        }

        bool hasString = false;
        for (int i = 0; i < Strings.Count; i++)
        {
            CheckOrder(i);
            _runningAt[i] = Strings[i].IsRunning ? Main.Rig.Now : _runningAt[i];
            hasString |= Strings[i].Lines[Line.MainHigh];
            if (!Strings[i].Lines[Line.MainHigh] && Main.Supervisor.Cascade.Strings[i].Phase == StringPhase.Connected)
            {
                _unawareUntil = Main.Rig.Now;
            }
        }

        if (hasString)
        {
            _hadStringAt = Main.Rig.Now;
        }

        Assert.True(!Main.State.IsLive || Main.Rig.Now - _hadStringAt < DetectionTime, "Main is closed without a string.");
    }
}
