using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Oracles;
using Bci.Tests.Support;

namespace Bci.Tests.Seeded;

/// <summary>Plays a scenario under the eyes of every oracle.</summary>
internal sealed class ScenarioRun
{
    private readonly Scenario _scenario;
    private readonly Site _site;
    private readonly ChargePromise _promise;
    private readonly HarmOracle _harm;
    private readonly BlindnessOracle _blindness;
    private readonly AvailabilityOracle _availability;
    private readonly WayOutOracle _wayOut;
    private readonly List<(TimeSpan At, Incident Incident, Action Mend)> _mends = [];

    public ScenarioRun(Scenario scenario, IFlightLog flightLog = null)
    {
        _scenario = scenario;
        _site = new Site(new SiteSetup(scenario.Seed), flightLog);
        _promise = new ChargePromise(_site);
        _harm = new HarmOracle(_site);
        _blindness = new BlindnessOracle(_site);
        _availability = new AvailabilityOracle(_site);
        _wayOut = new WayOutOracle(_site);
        _ = new OutputOracle(_site);
        _ = new ClosingOracle(_site);
        _ = new OfferOracle(_site);
        _site.Rig.MasterBus.Observer += Digest;
        _site.Rig.SlaveBus.Observer += Digest;
    }

    /// <summary>A digest of every frame on both buses, with its time.</summary>
    public ulong Trace { get; private set; }

    /// <summary>What the run has got to, so that a check cannot pass by never being tried.</summary>
    public IEnumerable<string> Reached
    {
        get
        {
            (string Name, bool IsReached)[] marks =
            [
                ("overshoot", _promise.Overshoots > 0),
                ("heating", _site.Bench.Count(EventKind.HeaterSwitched) > 0),
                ("harm", _harm.WorstSeconds > 1),
                ("blindness", _blindness.WasBlind),
                ("a healthy run", _scenario.IsHealthy),
            ];
            return
            [
                .. _site.Bench.Rules.StatesSeen.Select(Names.SnakeCase),
                .. _wayOut.Starts,
                .. marks.Where(mark => mark.IsReached).Select(mark => mark.Name),
            ];
        }
    }

    public Rig Rig => _site.Rig;

    public static Exception FailureOf(Scenario scenario) => Record.Exception(() => new ScenarioRun(scenario).Play());

    /// <summary>What has happened so far, for bci test.</summary>
    public string ToFile() => _site.Script.ToText($"Seed {_scenario.Seed}", expectsWayOut: _site.Script.IsOnWayOut);

    public ScenarioRun Play()
    {
        PlayIncidents();
        _site.Script.CatchUp();
        _site.Script.IsOnWayOut = true;
        if (!_site.Setup.HasWrongLayout)
        {
            ShowWayOut();
        }

        Stop();
        return this;
    }

    public void PlayIncidents()
    {
        _site.Bench.Run(1);
        _site.Give(Command.Scan, byPlc: false);
        if (_scenario.IsHealthy)
        {
            _wayOut.Connect();
            _availability.IsWatching = true;
        }

        TimeSpan start = _site.Now;
        foreach (Incident incident in _scenario.Incidents)
        {
            RunUntil(start + TimeSpan.FromSeconds(incident.AtSeconds));
            _promise.NoteDisturbance();
            if (incident.Kind.Begin(new Mishap(_site, incident)) is { } mend)
            {
                _mends.Add((_site.Now + TimeSpan.FromSeconds(incident.Seconds), incident, mend));
            }
        }

        RunUntil(_site.Now + TimeSpan.FromSeconds(15));
        _mends.RemoveAll(mend => mend.Incident.Kind.IsLasting);
        RunUntil(_mends.Select(mend => mend.At).Append(_site.Now).Max());
        _availability.IsWatching = false;
    }

    private void RunUntil(TimeSpan end)
    {
        foreach ((TimeSpan At, Incident Incident, Action Mend) due in _mends
                .Where(mend => mend.At <= end)
                .OrderBy(mend => mend.At)
                .ToArray())
        {
            _site.Rig.Clock.RunUntil(due.At);
            _mends.Remove(due);
            _promise.NoteDisturbance();
            due.Mend();
        }

        _site.Rig.Clock.RunUntil(end);
    }

    /// <summary>The person turns the loads off, takes back what was tried, and leaves sound batteries as they are.</summary>
    private void ShowWayOut()
    {
        _site.Circuit.LoadAmperes = 0;
        _site.Bench.Run(6).Give(Command.Off);
        _site.Bench.Run(1);

        // A setting that needs open contactors could not be taken back before. What the controller has learned stays.
        double trueNominalVolts = 3.2 * _site.Batteries[0].Cells.CellCount;
        var tried = _site.Settings.Stored.Where(stored =>
            stored.Key != SettingTable.NominalVoltage || stored.Value != trueNominalVolts);
        _site.Rig.Storage.ChangeSettings(tried.ToDictionary(stored => stored.Key, _ => (double?)null), Source.Http, _ => { });
        foreach (BatteryModel battery in _site.Batteries)
        {
            battery.Bms.MaxChargeAmperes = 50;
        }

        _wayOut.RepairWhatIsUnsound();
        _promise.NoteDisturbance();
        _site.Bench.Run(11);
        _wayOut.Connect();
    }

    private void Stop()
    {
        Rig rig = _site.Rig;
        _site.Bench.Run(6);
        rig.Controller.Stop();
        _site.Bench.Until(() => rig.Controller.HasStopped, 2.5);
        if (rig.Lines[Line.MainHigh] || rig.Lines[Line.MainLow] || rig.Lines[Line.Precharge])
        {
            throw new BrokenRuleException(6, "the process would end with a contactor closed");
        }
    }

    private void Digest(CanFrame frame, TimeSpan now) =>
        Trace = (Trace * 0x100_0000_01B3) ^ frame.Payload ^ ((ulong)frame.RawId << 40) ^ (ulong)now.Ticks;
}
