using Bci.Core.Configuration;
using Bci.Core.Wiring;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Time;

namespace Bci.Simulation.Rigs;

/// <summary>A real controller over real string BCIs, with one circuit and one clock. The strings have node ids from 1.</summary>
internal sealed class CascadeRig
{
    public const int ControllerNodeId = 100;

    /// <param name="strings">How many.</param>
    /// <param name="each">One string. The controller gets its settings too, and alone gets the heater strategy.</param>
    /// <param name="controllerLines">Wired on the controller, besides its contactors.</param>
    public CascadeRig(int strings, RigOptions each, params IReadOnlyList<Line> controllerLines)
    {
        var clock = new VirtualClock(each.Start);
        SimulatedBus[] batteryBuses = [.. Enumerable.Range(0, strings).Select(_ => new SimulatedBus(clock))];
        SimulatedBus link = new(clock);
        SimulatedBus outside = new(clock);
        var bank = new SimulatedBank(clock, batteryBuses, each.Series, each.Parallel, each.Batteries, isCascade: true);
        RigOptions asString = each with
        {
            Mode = Mode.String,
            FlightLog = null,
            Settings = each.Settings.Where(setting => setting.Key != SettingTable.HeaterStrategy).ToDictionary(),
        };
        Strings =
        [
            .. batteryBuses.Select(
                (bus, i) => new Rig(asString with { SlaveNodeId = i + 1 }, clock, bus, link, bank, bank.Circuit.Branches[i])),
        ];
        Controller = new Rig(
            each with
            {
                Mode = Mode.Controller,
                MasterNodeId = ControllerNodeId,
                Parallel = strings,
                Lines = controllerLines,
            },
            clock,
            link,
            outside,
            bank,
            bank.Circuit.Main);
    }

    public Rig Controller { get; }

    public IReadOnlyList<Rig> Strings { get; }

    public IReadOnlyList<SimulatedBattery> BatteriesOf(int index) =>
        Controller.Bank.Batteries.Chunk(Controller.Bank.Batteries.Count / Strings.Count).ElementAt(index);
}
