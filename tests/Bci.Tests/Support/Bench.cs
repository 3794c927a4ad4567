using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Host.Messages;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Support;

/// <summary>A rig whose every step is checked against the rules, with a PLC on J2 and shorthands for tests.</summary>
internal sealed class Bench
{
    private const int MaxFramesKept = 200_000;
    private ForeignTraffic _foreign;

    public Bench(RigOptions options = null, params (string Key, double Value)[] settings)
        : this(new Rig(With(options, settings)))
    {
    }

    public Bench(Rig rig)
    {
        Rig = rig;
        Rules = new RuleMonitor(Rig);
        Plc = new Tool(Rig.Clock, Rig.SlaveBus);
        Rig.SlaveBus.Observer += (frame, now) => Keep(SlaveFrames, frame, now);
        Rig.MasterBus.Observer += (frame, now) => Keep(MasterFrames, frame, now);
        Rig.Lines.Changed += (line, level) => Switchings.AddRange(line.IsContactor ? [(Rig.Now, line, level)] : []);
    }

    public Rig Rig { get; }

    public RuleMonitor Rules { get; }

    public Tool Plc { get; }

    public List<(TimeSpan At, CanFrame Frame)> SlaveFrames { get; } = [];

    public List<(TimeSpan At, CanFrame Frame)> MasterFrames { get; } = [];

    public List<(TimeSpan At, Line Line, bool Level)> Switchings { get; } = [];

    public Supervisor Supervisor => Rig.Supervisor;

    public BankState State => Supervisor.State;

    public RigLines Lines => Rig.Lines;

    public Circuit Circuit => Rig.Circuit;

    public string[] Alarms => Codes(Supervisor.Alarms);

    public string[] Warnings => Codes(Supervisor.Warnings);

    public SimulatedBattery this[int nodeId] => Rig.Bank[nodeId];

    public string FirstAlarmMessage => Messages.Describe(Supervisor.Alarms.Active[0]);

    public string RefusalMessage => Messages.Describe(Supervisor.LastRefusal);

    public MessageText Messages =>
        new(Rig.Installation.Profile, _ => null) { Settings = () => Supervisor.Settings, Groups = Rig.Installation.Groups };

    public static RigOptions With(RigOptions options, (string Key, double Value)[] settings) =>
        (options ?? new RigOptions()) with
        {
            Settings = settings.ToDictionary(setting => SettingTable.Find(setting.Key), setting => setting.Value),
        };

    public static RigOptions Wired(params Line[] lines) => new() { Lines = lines };

    public int Closes(Line line) => Switchings.Count(change => change.Line == line && change.Level);

    public int Count(EventKind kind) => Rig.Storage.Events.Count(happened => happened.Kind == kind);

    public Bench Run(double seconds)
    {
        Rig.Run(TimeSpan.FromSeconds(seconds));
        return this;
    }

    /// <summary>Returns how many seconds it took.</summary>
    public double Until(Func<bool> condition, double withinSeconds)
    {
        TimeSpan start = Rig.Now;
        while (!condition())
        {
            Assert.True(
                (Rig.Now - start).TotalSeconds < withinSeconds,
                $"Not within {withinSeconds} s. The state is {State}, with alarms: {string.Join(", ", Alarms)}");
            Run(withinSeconds > 100 ? 0.1 : 0.005);
        }

        return (Rig.Now - start).TotalSeconds;
    }

    public double Until(BankState state, double withinSeconds) => Until(() => State == state, withinSeconds);

    public Refusal Give(Command command) => Rig.Execute(command).Refusal;

    /// <summary>Waits until the batteries are known and set up.</summary>
    public Bench Ready()
    {
        Run(3).Until(() => Supervisor.Bank.UnreadyNode is null, 20);
        return this;
    }

    public Bench Connected(BankState state = BankState.On)
    {
        Assert.Equal(Refusal.None, Ready().Give(Command.On));
        Until(state, 10);
        return Run(1.5);
    }

    public Bench Restart(bool afterBoot = false)
    {
        Rig.Kill();
        Run(0.5);
        Rig.Start(afterBoot);
        return this;
    }

    public Bench WithCells(Action<LfpBattery> change)
    {
        foreach (var battery in Rig.Bank.Batteries.ToList())
        {
            change(battery.Cells);
        }

        return this;
    }

    /// <summary>The last frame with this identifier on J2, in the notation of candump.</summary>
    public string LastSent(int id) => SlaveFrames.FindLast(sent => sent.Frame.Id == id).Frame.ToString();

    /// <summary>Others fill this share of J1 with frames of high priority.</summary>
    public Bench WithForeignLoad(double share)
    {
        _foreign ??= new ForeignTraffic(Rig.Clock, Rig.MasterBus);
        _foreign.Share = share;
        return this;
    }

    public void Change(string key, double value) =>
        Rig.Storage.ChangeSettings(new Dictionary<Setting, double?> { [SettingTable.Find(key)] = value }, Source.Http, code =>
            Assert.Equal(SdoAbortCode.None, code));

    private static void Keep(List<(TimeSpan, CanFrame)> frames, CanFrame frame, TimeSpan now)
    {
        frames.RemoveRange(0, frames.Count < MaxFramesKept ? 0 : MaxFramesKept / 2);
        frames.Add((now, frame));
    }

    public static string[] Codes(FaultList faults) =>
        [
            .. faults
                .Active.ToArray()
                .Select(fault =>
                    $"{FaultTable.Of(fault.Fault).Code}{(MessageText.NodeOf(fault) is { } nodeId ? $" {nodeId}" : "")}"),
        ];
}
