using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Changes;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Seeded;

/// <summary>
/// A bank with its charger, its PLC and its neighbours. It knows the truth of the plant, and nothing of the controller's
/// mind.
/// </summary>
internal sealed class Site
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(100);
    private readonly Dictionary<(Settings, int), Settings> _ofGroups = [];
    private int _ticks;

    public Site(SiteSetup setup, IFlightLog flightLog = null)
    {
        Setup = setup;
        Bench = new Bench(setup.Options with { FlightLog = flightLog }, setup.Settings);
        Script = new ScenarioScript(setup, Rig.Clock);
        Plant = SimulatedPlant.Around(Rig);
        Plant.IsPlcAlive = true;
        Published = new Published(Bench);
        Charger = AddCharger(new Random(setup.Chargers));
        Set("request_a", setup.RequestAmperes);
        Set("soc_percent", 100 * setup.Soc);
        Rig.Clock.Add(Tick);
    }

    /// <summary>Every 100 ms, with that time in seconds.</summary>
    public event Action<double> Ticked;

    /// <summary>A new process has started. The argument says whether the machine has booted.</summary>
    public event Action<bool> Started;

    /// <summary>A person has given a command by any means, which the controller may or may not get.</summary>
    public event Action<Command> Commanded;

    public SiteSetup Setup { get; }

    public Bench Bench { get; }

    public SimulatedPlant Plant { get; }

    public ScenarioScript Script { get; }

    public Published Published { get; }

    public ChargerStage Charger { get; }

    public Rig Rig => Bench.Rig;

    public TimeSpan Now => Rig.Now;

    public Circuit Circuit => Rig.Circuit;

    public IReadOnlyList<BatteryModel> Batteries => Rig.Bank.Models;

    /// <summary>As the user has made them.</summary>
    public Settings Settings => Rig.Storage.Settings;

    public bool IsControllerAwake => Rig.IsRunning && !Rig.IsStalled;

    public bool IsSlaveBusOff => Plant.Main.IsBusOff(Port.Slave);

    /// <summary>When an incident last made a voltage jump, or moved a contact behind the controller's back.</summary>
    public TimeSpan JumpedAt { get; set; }

    /// <summary>A battery is about to tell a false value.</summary>
    public event Action<BatteryModel> Misreporting;

    public bool IsShorted { get; set; }

    /// <summary>What the bank has given, less what it has taken, since it was last connected.</summary>
    public double NetDischargeSinceClosingAh { get; private set; }

    /// <summary>A pack in a group has those of its group.</summary>
    public Settings SettingsOf(BatteryModel battery)
    {
        if (battery.IdInGroup is not { } id)
        {
            return Settings;
        }

        return _ofGroups.GetValueOrDefault((Settings, id))
            ?? (_ofGroups[(Settings, id)] = Rig.Installation.GroupOf(id).SettingsIn(Settings));
    }

    public bool IsWired(Line line) => Rig.Installation.IsWired(line);

    public bool IsLocal(Line line) => IsWired(line) && Rig.IoModule is null;

    public bool IsInTouch(BatteryModel battery) => Plant.Main.IsInTouch(battery, Batteries.Count);

    /// <summary>As a step of a scenario file does, for one battery or all. False where this site cannot take that.</summary>
    public bool Set(string name, object given, BatteryModel battery = null)
    {
        PlantField field = PlantChange.Find(name);
        object value = field.Accept(given is int whole ? (double)whole : given);
        Assert.True(value is not null, $"{name} cannot be {given}.");
        int? position = battery is null ? null : Batteries.ToList().IndexOf(battery) + 1;
        var change = new PlantChange([(field, value)]) { Battery = position };
        if (change.WhyNot(Plant) is not null)
        {
            return false;
        }

        Script.Set(name, value, change.Battery);
        change.ApplyTo(Plant);
        return true;
    }

    public void Change(Setting setting, double? value)
    {
        Script.Change(setting, value);
        Rig.Storage.ChangeSettings(new Dictionary<Setting, double?> { [setting] = value }, Source.Http, _ => { });
    }

    public void CommandHeater(HeaterControl control)
    {
        if (Setup.Options.SlaveModule is null)
        {
            Script.Give($"heater_{Names.SnakeCase(control)}");
            Bench.Plc.Send($"601#2F0231010{control:D}000000");
        }
    }

    public void Give(Command command, bool byPlc)
    {
        Commanded?.Invoke(command);
        if (byPlc && Setup.Options.SlaveModule is null)
        {
            Script.Give(Names.SnakeCase(command));
            Bench.Plc.Send($"601#2F003100{(int)command:X2}000000");
        }
        else if (IsControllerAwake)
        {
            Script.Give(Names.SnakeCase(command));
            Bench.Give(command);
        }
    }

    public void Press(Line input, bool isDown)
    {
        Set(Names.SnakeCase(input), isDown);
        Commanded?.Invoke(input == Line.ResetInput ? Command.Reset : Command.On);
    }

    public void Start(bool afterBoot)
    {
        Set("controller", afterBoot ? "boot" : "start");
        if (afterBoot)
        {
            Bench.Rules.NoteBoot();
        }

        Started?.Invoke(afterBoot);
    }

    public void Misreport(BatteryModel battery, string field, double value)
    {
        Set(field, value, battery);
        Misreporting?.Invoke(battery);
    }

    private ChargerStage AddCharger(Random random)
    {
        ChargerStage stage;
        if (Setup.Options.SlaveModule is null)
        {
            SimulatedCharger charger = Rig.AddCharger();
            charger.Talks = random.Chance(0.5);
            stage = charger.Stage;
            Set("charger_gain", 0.9 + (0.2 * random.NextDouble()));
        }
        else
        {
            stage = Rig.AddInverter().Stage;
        }

        Set("charger_time_constant_s", random.Pick([0.5, 1, 3]));
        Set("charger_delay_s", random.Pick([0, 0.5, 1]));
        Set("cable_ohm", 0.001 * random.Pick([1, 10]), Batteries[0]);
        return stage;
    }

    private TimeSpan Tick(TimeSpan now)
    {
        if (Plant.IsPlcAlive == true && _ticks++ % 5 == 0)
        {
            Bench.Plc.Send($"{0x700 + SiteSetup.PlcNodeId:X}#05");
        }

        double dischargedAh = NetDischargeSinceClosingAh - (Circuit.BankAmperes * TickInterval.TotalHours);
        NetDischargeSinceClosingAh = Circuit.IsConnected && Rig.Lines[Line.MainHigh] ? dischargedAh : 0;
        Ticked?.Invoke(TickInterval.TotalSeconds);
        return now + TickInterval;
    }
}
