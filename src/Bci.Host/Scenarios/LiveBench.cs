using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Simulator;
using Bci.Host.Watching;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios;

/// <summary>The plant of one scenario in real time, under a controller in another process.</summary>
internal sealed class LiveBench : IBench, IDisposable
{
    private const int EventsShown = 12;

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(100);

    private readonly LiveSimulation _simulation;
    private readonly RemoteController _controller;
    private readonly Settings _own;
    private readonly HashSet<Setting> _changed = [];
    private Dictionary<Setting, double> _atStart = new Dictionary<Setting, double>();
    private DateTimeOffset _startedAt;
    private TimeSpan _turnedAt = MonotonicClock.Now;

    /// <param name="simulation">It is disposed of with the bench.</param>
    /// <param name="controller">Under test.</param>
    /// <param name="own">The controller's settings, which it gets back in the end.</param>
    public LiveBench(LiveSimulation simulation, RemoteController controller, Settings own)
    {
        _simulation = simulation;
        _controller = controller;
        _own = own;
        Settings = own;
        controller.Idle = Turn;
    }

    public SimulatedPlant Plant => _simulation.Plant;

    public Settings Settings { get; private set; }

    public TimeSpan Lag => TimeSpan.FromSeconds(1);

    /// <summary>The longest that the plant has stood still, since this machine was busy.</summary>
    public TimeSpan LongestPause { get; private set; }

    public IEnumerable<TimedEvent> Events =>
        from each in _controller.Events(EventsShown)
        let seconds = Math.Round((each.Time - _startedAt).TotalSeconds, 3)
        select new TimedEvent(seconds, each.Kind, each.Code, each.Node, each.Source, each.Message);

    /// <summary>A scenario begins in off, so Auto-On is off unless it says otherwise.</summary>
    public Answer Begin(IReadOnlyDictionary<Setting, double> settings)
    {
        Dictionary<Setting, double> wanted = new(settings);
        wanted.TryAdd(SettingTable.AutoOn, 0);
        _atStart = wanted;
        IEnumerable<Setting> different = wanted.Keys.Where(each => _own.Find(each) != wanted[each]);
        Answer answer = Change(different.ToDictionary(each => each, _ => (double?)null));
        _startedAt = _controller.Clock();
        LongestPause = TimeSpan.Zero;
        return answer;
    }

    /// <summary>Opens the bank, and gives the controller its own settings back.</summary>
    /// <exception cref="IOException">That has not worked.</exception>
    public void End()
    {
        _controller.Give(Command.Off);
        Wait(TimeSpan.FromSeconds(0.5));
        Dictionary<Setting, double?> before = _changed.ToDictionary(each => each, StoredBefore);
        if (_controller.Change(before) is { Accepted: false } && _controller.Change(before) is { Accepted: false } refusal)
        {
            string keys = string.Join(", ", _changed.Select(setting => setting.Key));
            throw new IOException($"The test has changed these settings, and could not put them back: {keys}. {refusal.Message}");
        }
    }

    public StatusReport? ReadStatus() => _controller.Status();

    public Answer Send(RequestStep request) =>
        request switch
        {
            CommandStep { String: { } number } step =>
                _controller.Give(step.Command, ReadStatus()?.Substrings?.Strings.ElementAtOrDefault(number - 1)?.Node ?? 0),
            CommandStep step => _controller.Give(step.Command),
            HeaterStep step => _controller.SetHeater(step.Control),
            _ => Change(((SettingsStep)request).Changes),
        };

    public void RunToward(TimeSpan end) => Wait(Deadline.Earliest(end - Plant.Clock.Now, LookInterval));

    public void Wait(TimeSpan duration)
    {
        TimeSpan end = Plant.Clock.Now + duration;
        do
        {
            Turn();
        }
        while (Plant.Clock.Now < end);
    }

    public void Dispose()
    {
        _controller.Idle = RemoteController.Doze;
        _simulation.Dispose();
    }

    private double? StoredBefore(Setting setting) => _own.Stored.TryGetValue(setting, out double value) ? value : null;

    /// <param name="changes">Null is the value with which the scenario begins.</param>
    private Answer Change(IReadOnlyDictionary<Setting, double?> changes)
    {
        Dictionary<Setting, double?> values = changes.ToDictionary(
            change => change.Key,
            change => change.Value ?? (_atStart.TryGetValue(change.Key, out double value) ? value : StoredBefore(change.Key)));
        _changed.UnionWith(values.Keys);
        Answer answer = _controller.Change(values);
        Settings = values.Count > 0 ? _controller.Settings() : Settings;
        return answer;
    }

    private void Turn()
    {
        _simulation.Turn();
        LongestPause = Deadline.Latest(LongestPause, MonotonicClock.Now - _turnedAt);
        _turnedAt = MonotonicClock.Now;
    }
}
