using Bci.CanOpen;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Transports;
using Bci.Core.Configuration;
using Bci.Gateway.Polling;
using Bci.Gateway.Wires;
using Bci.Host.Platform;
using Bci.Simulation.Bus;
using Bci.Simulation.Changes;
using Bci.Simulation.Plant;
using Bci.Simulation.Time;

namespace Bci.Host.Simulator;

/// <summary>Runs the simulated bank in step with the real clock, on real buses, with its contactors on files.</summary>
internal sealed class LiveSimulation : IDisposable
{
    private const int MaxFramesPerTurn = 256;

    private readonly Mailbox<SimulatedPlant> _mailbox = new("simulator", timeout: TimeSpan.FromSeconds(2));
    private readonly VirtualClock _clock = new(MonotonicClock.Now);
    private readonly List<Bridge> _bridges = [];
    private readonly List<FileWiring> _wirings = [];
    private readonly CanPort[] _ports;

    /// <param name="options">The bank.</param>
    /// <param name="masters">Get the batteries: one bus, or one for each string BCI.</param>
    /// <param name="slave">Gets the charger.</param>
    /// <param name="wiringFolder">Gets the files of the contactors. Without it, they never close.</param>
    /// <exception cref="IOException">A bus cannot be opened.</exception>
    public LiveSimulation(SimulationOptions options, IEnumerable<BusAddress> masters, BusAddress? slave, string? wiringFolder)
    {
        Bridge[] batteries = [.. masters.Select(BridgeTo)];
        var bank = new SimulatedBank(
            _clock,
            [.. batteries.Select(bridge => bridge.Bus)],
            options.Series,
            options.Parallel,
            options.Batteries,
            isCascade: options.Strings > 0,
            options.IsFromFactory ? Layout.FactoryNodeId : null,
            options.NodeIds);
        options.Prepare(bank);

        Bridge? charger = slave is not null && options.ChargerAmperes > 0 ? BridgeTo(slave) : null;
        if (charger is not null)
        {
            double volts = SimulatedBank.EndOfChargeCellVolts * options.Batteries.Cells * options.Series;
            bank.Circuit.Charger = new SimulatedCharger(_clock, charger.Bus, options.SlaveNodeId, volts).Stage;
            bank.Circuit.Charger.MaxAmperes = options.ChargerAmperes;
        }

        IEnumerable<PlantSection> strings = options.StringNames.Select(
            (name, i) => SectionOf(name, bank.Circuit.Branches[i], batteries[i], toCharger: null));
        PlantSection main = SectionOf("", bank.Circuit.Main, options.Strings > 0 ? null : batteries[0], charger);
        Plant = new SimulatedPlant(_clock, bank, [main, .. strings]);
        _ports = [.. _bridges.Select(bridge => bridge.Port)];

        PlantSection SectionOf(string name, Switches switches, Bridge? toBatteries, Bridge? toCharger) =>
            new(_clock, switches, toBatteries?.Bus, (port, isOff) => (port == Port.Master ? toBatteries : toCharger)!.Cut(isOff))
            {
                HasSlaveBus = toCharger is not null,
                Lines = wiringFolder is null ? null : Wire(Path.Combine(wiringFolder, name), bank.Circuit, switches, options),
            };
    }

    public SimulatedPlant Plant { get; }

    public SimulatedBank Bank => Plant.Bank;

    public Task RunAsync(CancellationToken stop) =>
        Task.Factory.StartNew(() => Run(stop), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public Task<T> AskAsync<T>(Func<SimulatedPlant, T> job) => _mailbox.AskAsync(job);

    /// <summary>Does what is due, and waits for the next thing to do. For a caller that runs it on a thread of its own.</summary>
    public void Turn()
    {
        Array.ForEach(_ports, port => port.Service());
        _clock.RunUntil(MonotonicClock.Now);
        _bridges.ForEach(bridge => bridge.PassOn());
        _mailbox.RunJobs(Plant);
        _clock.RunUntil(_clock.Now);
        _mailbox.Poller.Wait(_ports, _clock.NextDeadline);
    }

    public void Dispose()
    {
        _wirings.ForEach(wiring => wiring.Dispose());
        _bridges.ForEach(bridge => bridge.Port.Dispose());
        _mailbox.Dispose();
    }

    private Bridge BridgeTo(BusAddress address)
    {
        SerialAddress? serial = address as SerialAddress ?? (address as PseudoTerminal.OpenEnd)?.Other;
        SimulatedBus bus = serial is null ? new(_clock) : new(_clock, serial.Baud) { IsSerial = true };
        var port = new CanPort(address, _mailbox.Poller, connectNow: true);
        _bridges.Add(new Bridge(port, bus, bus.Attach((in frame, _) => port.Send(frame))));
        return _bridges[^1];
    }

    private FileWiring Wire(string folder, Circuit circuit, Switches switches, SimulationOptions options)
    {
        var wiring = new FileWiring(folder, circuit, switches) { LinksContacts = options.LinksContacts };
        _wirings.Add(wiring);
        _clock.Add(wiring.Step);
        return wiring;
    }

    private void Run(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            Turn();
        }
    }

    /// <summary>Joins a simulated bus to a real one.</summary>
    private sealed record Bridge(CanPort Port, SimulatedBus Bus, SimulatedBus.Tap Tap)
    {
        public void Cut(bool isCut) => Tap.IsPluggedIn = !isCut;

        public void PassOn()
        {
            for (int count = 0; count < MaxFramesPerTurn && Port.TryReceive(out CanFrame frame) && !frame.IsError; count++)
            {
                // A virtual bus has no bit rate to hold a tool back, and its frames would fill the one queue that all
                // others share here.
                if (!ToolRoute.Owns(frame))
                {
                    Tap.Send(frame);
                }
            }
        }
    }
}
