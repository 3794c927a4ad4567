using Bci.Core.Configuration;
using Bci.Gateway.Control;
using Bci.Gateway.Replaying;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using Bci.Host.Watching;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Support;

/// <summary>A watcher on the batteries' bus of a rig, from now on.</summary>
internal sealed class Listener
{
    private readonly Rig _rig;
    private readonly LogReplay _replay;

    public Listener(Rig rig, int series = 1)
    {
        _rig = rig;
        Installation installation = new(rig.Installation.Profile, []) { MasterBitsPerSecond = rig.MasterBus.BitsPerSecond };
        var file = new Dictionary<Setting, double> { [SettingTable.Series] = series };
        var settings = new Settings(installation.Defaults, file, None);
        Setup = new WatchSetup(installation with { Role = Role.Listen }, settings, null, null);
        _replay = new LogReplay(installation, Setup.Settings, _ => { }, rig.Now);
        rig.MasterBus.Observer += (frame, now) =>
        {
            Heard.Add(new TimedFrame(now, Port.Master, frame));
            _replay.Take(frame, now);
        };
    }

    public WatchSetup Setup { get; }

    public List<TimedFrame> Heard { get; } = [];

    public BatteryReport[] Batteries => LastValues.OfBatteries(_replay.Controller);

    /// <summary>Its alarms, and then its warnings.</summary>
    public string[] Faults =>
        [.. Bench.Codes(_replay.Controller.Supervisor.Alarms), .. Bench.Codes(_replay.Controller.Supervisor.Warnings)];

    public StatusReport Status
    {
        get
        {
            var snapshot = new Snapshot();
            snapshot.CopyFrom(_replay.Controller);
            var messages = new MessageText(Setup.Installation.Profile, _ => null) { Settings = () => snapshot.Settings };
            return StatusReport.Of(snapshot, [], messages, 0);
        }
    }

    private static Dictionary<Setting, double> None => [];

    /// <summary>Lets its clock catch up, where the bus has fallen silent.</summary>
    public void Wait() => _replay.Take(default, _rig.Now);
}
