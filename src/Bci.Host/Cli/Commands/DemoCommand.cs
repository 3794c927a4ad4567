using System.CommandLine;
using System.Net;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Socketcand;
using Bci.Host.Cli.Framework;
using Bci.Host.Configuration;
using Bci.Host.Daemon;
using Bci.Host.Platform;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;

namespace Bci.Host.Cli.Commands;

internal sealed class DemoCommand
{
    private readonly BankOptions _bank = new(Brand.All.Where(brand => brand.SuitsDemo));
    private readonly Option<IPEndPoint> _listen = SimulatedBuses.ListenOption();
    private readonly Option<IPEndPoint> _http = Options.Loopback(
        "--http",
        $"Where the page is served, on loopback. The default is {HttpOptions.DefaultListen}.");

    public static Command Build()
    {
        var demo = new DemoCommand();
        return CommandTree.Define(
            "demo",
            "Run the daemon on a simulated bank, with nothing to set up.",
            "bci demo --series 4 --parallel 2",
            [.. demo._bank.All, demo._http, demo._listen],
            demo.RunAsync);
    }

    /// <summary>Something to try on the batteries' own bus, where another program can get at that.</summary>
    private static string BatteryExample(SimulatedBank bank, SimulationOptions options, BusAddress bus, string url)
    {
        if (bank.Batteries is [var first, ..])
        {
            return $"sdo write --bus {bus} --node {first.NodeId} 0x5FF0:1 64    (raises an alarm; 0 ends it)";
        }

        return bank.Models[0] is RackPack ? $"events{url}" : $"{options.Batteries.ProfileName} status --bus {bus}";
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        SimulationOptions options = _bank.Read(parsed) with { LinksContacts = true };
        using var folder = new TemporaryFolder();
        await using SocketcandServer buses = SimulatedBuses.Offer(parsed.GetValue(_listen), options);
        using PseudoTerminal? line = options.Batteries.Brand.Baud is { } baud ? new(baud) : null;
        BusAddress[] batteries = line is null ? SimulatedBuses.OfBatteries(buses, options) : [line.PacksEnd];
        using var simulation = new LiveSimulation(options, batteries, buses.AddressOf("can1"), folder.Path);
        BusAddress master = line is null ? buses.AddressOf("can0") : line.Port;
        DaemonConfiguration[] configurations =
            DemoConfiguration.Write(folder.Path, options, master, buses, parsed.GetValue(_http));

        using var ended = new CancellationTokenSource();
        Task simulating = simulation.RunAsync(ended.Token);
        try
        {
            await DaemonCommands.SuperviseAsync(configurations, simulation, Welcome, stop);
        }
        finally
        {
            await ended.CancelAsync();
            await simulating;
        }

        void Welcome(DaemonHost daemon)
        {
            // A demo without its page is of no use, so it ends here if the port is taken.
            Uri page = daemon.Url;
            string subject = options.Strings > 0 ? $"{options.Strings} simulated substrings, each a" : "A simulated";
            string hint = options.IsFromFactory
                ? "The batteries are unplugged. Plug them in one by one, at the foot of the page. "
                : "";
            string firstCommand = options.Strings > 0 ? "strings connect --all" : "status";
            string url = parsed.GetValue(_http) is null ? "" : $" --url {page}";
            terminal.Line(
                $"""
                {subject} {options.Series}S{options.Parallel}P bank. Ctrl-C ends it. Open the page at {page}
                {hint}In another terminal, try:
                  bci {firstCommand}{url}
                  bci monitor --bus {buses.AddressOf("can1")}
                  bci {BatteryExample(simulation.Bank, options, batteries[0], url)}
                """);
        }
    }
}
