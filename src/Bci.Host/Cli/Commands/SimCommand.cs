using System.CommandLine;
using System.Net;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Socketcand;
using Bci.CanOpen.Transports;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Routes;
using Bci.Host.Interfaces.Web;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Serilog.Core;

namespace Bci.Host.Cli.Commands;

internal sealed class SimCommand
{
    private readonly BankOptions _bank = new(Brand.All);
    private readonly Option<BusAddress> _master = Options.Bus(
        isRequired: false,
        what: $"The batteries' bus, which for {SerialProfiles} is serial:PATH");
    private readonly Option<BusAddress> _slave = Options.Bus(isRequired: false, "--slave-bus", "The charger's bus");
    private readonly Option<IPEndPoint> _listen = SimulatedBuses.ListenOption();
    private readonly Option<string> _wiring = new("--io-dir")
    {
        Description = "A folder for the files of the contactors, their feedback and the bus voltage.",
        HelpName = "DIR",
    };
    private readonly Option<IPEndPoint> _http = Options.Loopback(
        "--http",
        "Where the route /api/v1/simulation is served, on loopback, to provoke things with.");

    private SimCommand() => _master.CustomParser = Options.With(ParseMaster);

    private static string SerialProfiles => string.Join(" or ", Brand.All.Where(brand => brand.Baud is not null));

    public static Command Build()
    {
        var sim = new SimCommand();
        return CommandTree.Define(
            "sim",
            "Run a simulated bank, charger and load. Without --bus, it offers its buses by socketcand.",
            "bci sim --bus vcan0 --io-dir /tmp/io",
            [sim._master, sim._slave, sim._listen, sim._wiring, sim._http, .. sim._bank.All],
            sim.RunAsync);
    }

    /// <summary>A speed of 0 stands for the usual one of the make, which is not known yet.</summary>
    public static BusAddress ParseMaster(string text) =>
        text.StartsWith("serial:", StringComparison.OrdinalIgnoreCase)
            ? SerialAddress.Parse(text, usualBaud: 0)
            : BusAddressParser.Parse(text);

    private static void Announce(
        SimulatedBank bank,
        SimulationOptions options,
        BusAddress[] batteries,
        BusAddress? charger,
        Terminal terminal)
    {
        IEnumerable<int> nodeIds = bank.Models.Take(options.Series * options.Parallel).Select(battery => battery.NodeId);
        terminal.Line($"Batteries {string.Join(", ", nodeIds)} are on {string.Join<BusAddress>(" and ", batteries)}");
        terminal.Line(charger is null ? "There is no charger without --slave-bus." : $"The charger is on {charger}");
    }

    private BusAddress? ReadMaster(ParseResult parsed, SimulationOptions options)
    {
        BusAddress? master = parsed.GetValue(_master);
        int? baud = options.Batteries.Brand.Baud;
        if ((master is SerialAddress) != baud.HasValue)
        {
            throw new UsageException($"--profile {SerialProfiles} and --bus serial:PATH go together.");
        }

        if (master is not null && options.Strings > 0)
        {
            throw new UsageException("--strings needs a bus for each substring, so it works only without --bus.");
        }

        return master is SerialAddress { Baud: 0 } serial ? serial with { Baud = baud!.Value } : master;
    }

    private async Task<WebHost?> ServeAsync(ParseResult parsed, LiveSimulation simulation)
    {
        if (parsed.GetValue(_http) is not { } listen)
        {
            return null;
        }

        var router = new Router(SimulationRoutes.Of(simulation));
        return await WebHost.StartAsync(new HttpOptions(listen), router.AnswerAsync, Logger.None);
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        SimulationOptions options = _bank.Read(parsed);
        BusAddress? master = ReadMaster(parsed, options);
        IPEndPoint? listen = parsed.GetValue(_listen);
        await using SocketcandServer? buses =
            master is null || listen is not null ? SimulatedBuses.Offer(listen, options) : null;
        BusAddress[] batteries = master is null ? SimulatedBuses.OfBatteries(buses!, options) : [master];
        BusAddress? charger = parsed.GetValue(_slave) ?? buses?.AddressOf("can1");
        using var simulation = new LiveSimulation(options, batteries, charger, parsed.GetValue(_wiring));
        await using WebHost? web = await ServeAsync(parsed, simulation);

        Announce(simulation.Bank, options, batteries, charger, terminal);
        if (web is not null)
        {
            terminal.Line($"The simulation is at {new Uri(web.Url, $"{Request.Root}simulation")}");
        }

        await simulation.RunAsync(stop);
    }
}
