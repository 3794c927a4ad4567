using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using Bci.Host.Simulator;
using Bci.Host.Watching;
using Bci.Simulation.Changes;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;

namespace Bci.Host.Scenarios;

/// <summary>The controller and the plant of a scenario, on the virtual clock.</summary>
internal sealed class VirtualBench : IBench
{
    private const int EventsShown = 12;

    /// <summary>For what changes without an event.</summary>
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(500);

    private readonly Rig _rig;
    private readonly MessageText _messages;
    private readonly Snapshot _snapshot = new();
    private readonly TimeSpan _start;

    public VirtualBench(Scenario scenario, int seed)
    {
        SimulationOptions bank = scenario.Plant.Bank;
        IReadOnlyList<Rig> strings;
        (_rig, strings) = Build(scenario);
        _start = _rig.Now;
        _messages = new MessageText(_rig.Installation.Profile, _ => null)
        {
            HasContactors = _rig.Installation.HasContactors,
            Groups = _rig.Installation.Groups,
            Settings = () => Settings,
        };
        Plant = SimulatedPlant.Around(_rig, strings);
        Plant.Random = new Random(seed);
        bank.Prepare(_rig.Bank);
        AddNeighbours(bank);
        _rig.Storage.Recorded += _ => _rig.Clock.Interrupt();
        _rig.Lines.Changed += (line, _) =>
        {
            if (line.IsContactor)
            {
                _rig.Clock.Interrupt();
            }
        };
    }

    public SimulatedPlant Plant { get; }

    public IReadOnlyList<Group> Groups => _rig.Installation.Groups;

    public Settings Settings => _rig.Storage.Settings;

    public TimeSpan Lag => TimeSpan.Zero;

    public IEnumerable<TimedEvent> Events =>
        _rig.Storage.Events.TakeLast(EventsShown).Select(each => TimedEvent.Of(each, (each.At - _start).TotalSeconds, _messages));

    public static IEnumerable<SettingConflict> ConflictsIn(Scenario scenario)
    {
        // Settings that make no sense must not get as far as a controller, so the wiring is tried without them.
        Rig rig = Build(scenario with { Settings = new Dictionary<Setting, double>() }).Main;
        return rig.Installation.Check(rig.Storage.Settings.With(scenario.Settings.Select(AsChange)));

        static KeyValuePair<Setting, double?> AsChange(KeyValuePair<Setting, double> given) => new(given.Key, given.Value);
    }

    public StatusReport? ReadStatus()
    {
        if (!_rig.IsRunning || _rig.IsStalled || !_rig.HasStepped)
        {
            return null;
        }

        _snapshot.CopyFrom(_rig.Controller);
        return StatusReport.Of(_snapshot, [], _messages, _rig.Storage.NewestEvent);
    }

    public Answer Send(RequestStep request)
    {
        while (_rig.IsRunning && (_rig.IsStalled || !_rig.HasStepped))
        {
            RunToward(_rig.Now + TimeSpan.FromMilliseconds(1));
        }

        if (!_rig.IsRunning)
        {
            return new Answer(Accepted: false, "unavailable", null, "The controller is not running.");
        }

        Answer answer = request switch
        {
            CommandStep { String: { } number } step =>
                AnswerTo(_rig.Controller.RequestString(number - 1, step.Command, Source.Http, _rig.Now)),
            CommandStep step => AnswerTo(_rig.Execute(step.Command)),
            HeaterStep step => AnswerTo(_rig.Controller.SetHeater(step.Control, Source.Http, _rig.Now)),
            _ => Change(((SettingsStep)request).Changes),
        };
        _rig.NoteChange();
        return answer;
    }

    public void RunToward(TimeSpan end) => _rig.Clock.RunUntil(Deadline.Earliest(end, _rig.Now + LookInterval));

    private static (Rig Main, IReadOnlyList<Rig> Strings) Build(Scenario scenario)
    {
        RigOptions options = scenario.Plant.Rig with { Settings = scenario.Settings };
        if (scenario.Plant.Bank.Strings == 0)
        {
            return (new Rig(options), []);
        }

        Line[] ofStrings = [.. options.Lines.Where(line => line is Line.MainHighFeedback or Line.MainLowFeedback or Line.Heater)];
        Line[] ofController = [.. options.Lines.Where(line => line != Line.Heater)];
        var cascade = new CascadeRig(scenario.Plant.Bank.Strings, options with { Lines = ofStrings }, ofController);
        return (cascade.Controller, cascade.Strings);
    }

    private void AddNeighbours(SimulationOptions bank)
    {
        if (bank.ChargerAmperes > 0)
        {
            ChargerStage charger = _rig.Installation.SlaveModule is null ? _rig.AddCharger().Stage : _rig.AddInverter().Stage;
            charger.MaxAmperes = bank.ChargerAmperes;
        }

        if (Settings[SettingTable.PlcNodeId] is > 0 and var nodeId)
        {
            Plant.AddPlc(_rig.SlaveBus, (int)nodeId);
        }
    }

    private Answer AnswerTo(CommandResult result) =>
        result.IsAccepted
            ? Answer.Done()
            : new Answer(Accepted: false, Names.SnakeCase(result.Refusal), result.NodeId, _messages.Describe(result));

    private Answer Change(IReadOnlyDictionary<Setting, double?> changes)
    {
        if (_rig.Installation.Check(Settings.With(changes)).FirstOrDefault() is { } conflict)
        {
            return new Answer(Accepted: false, "bad_request", null, conflict.Message);
        }

        return _rig.Storage.Apply(Settings.With(changes)) switch
        {
            SdoAbortCode.None => Answer.Done(),
            SdoAbortCode.DeviceState => AnswerTo(new CommandResult(Refusal.ContactorsClosed)),
            _ => new Answer(Accepted: false, "unavailable", null, "The disk takes no write."),
        };
    }
}
