using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Bci.Simulation;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands that run until they are stopped.</summary>
internal static class DaemonCommands
{
    private static readonly IPEndPoint UsualCanEndPoint = new(IPAddress.Loopback, SocketcandAddress.DefaultPort);

    public static CliCommand Run()
    {
        var path = new Option<string>("--config") { Description = "The configuration.", HelpName = "FILE", DefaultValueFactory = _ => ConfigurationReader.DefaultPath };
        return CommandLine.Define("run", "Run the daemon.", "bci run --config bci.toml", [path], (parsed, _, stop) =>
            SuperviseAsync([ConfigurationReader.Load(parsed.GetRequiredValue(path))], daemon =>
            {
                daemon.Log.Information("Serving HTTP on {Url:l}", daemon.Url);
                ConfigurationAdvice.For(daemon.Configuration).ToList().ForEach(advice => daemon.Log.Information("{Advice:l}", advice));
            }, stop));
    }

    public static CliCommand Demo()
    {
        var bank = new BankOptions();
        Option<IPEndPoint> http = Options.Loopback("--http", $"Where the page is served, on loopback. The default is {HttpOptions.DefaultListen}.");
        Option<IPEndPoint> listen = CanListener();
        return CommandLine.Define("demo", "Run the daemon on a simulated bank, with nothing to set up.", "bci demo --series 4 --parallel 2", [.. bank.All, http, listen],
            async (parsed, terminal, stop) =>
        {
            SimulationOptions options = bank.Read(parsed);
            using var folder = new TemporaryFolder();
            await using SocketcandServer buses = OfferBuses(parsed.GetValue(listen), options);
            BusAddress[] batteries = BatteryBuses(buses, options);
            using var simulation = new LiveSimulation(options, batteries, buses.AddressOf("can1"), folder.Path);
            DaemonConfiguration[] configurations = DemoConfiguration.Write(folder.Path, options, buses, parsed.GetValue(http));
            configurations[0] = configurations[0] with { Simulation = simulation };
            using var ended = new CancellationTokenSource();
            Task simulating = simulation.RunAsync(ended.Token);
            try
            {
                await SuperviseAsync(configurations, daemon => terminal.Line($"""
                    {(options.Strings > 0 ? $"{options.Strings} simulated strings, each a" : "A simulated")} {options.Series}S{options.Parallel}P bank. Ctrl-C ends it. Open the page at {daemon.Url}
                    In another terminal, try:
                      bci {(options.Strings > 0 ? "strings connect --all" : "status")}{(parsed.GetValue(http) is null ? "" : $" --url {daemon.Url}")}
                      bci monitor --bus {buses.AddressOf("can1")}
                      bci sdo write --bus {batteries[0]} --node {simulation.Bank.Batteries[0].Node.NodeId} 0x5FF0:1 64    (raises an alarm; 0 ends it)
                    """), stop);
            }
            finally
            {
                await ended.CancelAsync();
                await simulating;
            }
        });
    }

    public static CliCommand Sim()
    {
        var bank = new BankOptions();
        Option<BusAddress> master = Options.Bus(isRequired: false, what: "The batteries' bus");
        Option<BusAddress> slave = Options.Bus(isRequired: false, "--slave-bus", "The charger's bus");
        Option<IPEndPoint> listen = CanListener();
        var wiring = new Option<string>("--io-dir") { Description = "A folder for the files of the contactors, their feedback and the bus voltage.", HelpName = "DIR" };
        Option<IPEndPoint> http = Options.Loopback("--http", "Where the route /api/v1/simulation is served, on loopback, to provoke things with.");
        return CommandLine.Define("sim", "Run a simulated bank, charger and load. Without --bus, it offers its buses by socketcand.",
            "bci sim --bus vcan0 --io-dir /tmp/io", [master, slave, listen, wiring, http, .. bank.All], async (parsed, terminal, stop) =>
        {
            SimulationOptions options = bank.Read(parsed);
            await using SocketcandServer? buses = parsed.GetValue(master) is null || parsed.GetValue(listen) is not null ? OfferBuses(parsed.GetValue(listen), options) : null;
            BusAddress[] batteries = parsed.GetValue(master) is not { } bus ? BatteryBuses(buses!, options)
                : options.Strings == 0 ? [bus] : throw new UsageException("--strings needs a bus for each string, so it works only without --bus.");
            BusAddress? charger = parsed.GetValue(slave) ?? buses?.AddressOf("can1");
            using var simulation = new LiveSimulation(options, batteries, charger, parsed.GetValue(wiring));
            await using WebHost? web = parsed.GetValue(http) is { } at ? await WebHost.StartAsync(new HttpOptions(at), new Router(SimulationRoutes.Of(simulation)).AnswerAsync, Logger.None) : null;
            terminal.Line($"Batteries {string.Join(", ", simulation.Bank.Batteries.Take(options.Series * options.Parallel).Select(battery => battery.Node.NodeId))} are on {string.Join(" and ", (object[])batteries)}");
            terminal.Line(charger is null ? "There is no charger without --slave-bus." : $"The charger is on {charger}");
            if (web is not null)
            {
                terminal.Line($"The simulation is at {new Uri(web.Url, $"{Request.Root}simulation")}");
            }

            await simulation.RunAsync(stop);
        });
    }

    /// <summary>Only the first daemon logs. When one ends, all do.</summary>
    private static async Task SuperviseAsync(DaemonConfiguration[] configurations, Action<Daemon> started, CancellationToken stop)
    {
        // Asynchronous and lossy, so that a reader of the log who stalls holds up nothing.
        Logger log = new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Fatal)
            .MinimumLevel.Override("Microsoft.AspNetCore.Server.Kestrel", LogEventLevel.Error)
            .WriteTo.Async(sink => sink.Console(outputTemplate: "{Timestamp:HH:mm:ss.fff} {Level:u3} {Message}{NewLine}{Exception}"), bufferSize: 1000)
            .CreateLogger();
        try
        {
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
            Task[] daemons = [.. configurations.Select((each, i) => i == 0 ? Daemon.RunAsync(each, log, started, ending.Token) : Daemon.RunAsync(each, Logger.None, _ => { }, ending.Token))];
            await Task.WhenAny(daemons);
            await ending.CancelAsync();
            await Task.WhenAll(daemons);
        }
        finally
        {
            await Task.Run(log.Dispose, CancellationToken.None).WaitAsync(TimeSpan.FromSeconds(1), CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static Option<IPEndPoint> CanListener() => new("--listen")
    {
        Description = $"Where the buses can0 and can1 are offered by socketcand. The default is {UsualCanEndPoint}, or a free port.",
        HelpName = "IP:PORT",
        CustomParser = Options.With(HttpOptions.ParseEndPoint),
    };

    private static BusAddress[] BatteryBuses(SocketcandServer buses, SimulationOptions options) => [.. options.StringNames.DefaultIfEmpty("can0").Select(buses.AddressOf)];

    private static SocketcandServer OfferBuses(IPEndPoint? endPoint, SimulationOptions options)
    {
        try
        {
            return new SocketcandServer(endPoint ?? UsualCanEndPoint, ["can0", "can1", .. options.StringNames]);
        }
        catch (SocketException failure)
        {
            return endPoint is null ? OfferBuses(new IPEndPoint(IPAddress.Loopback, 0), options) : throw new IOException($"Cannot listen on {endPoint}: {failure.Message}.");
        }
    }

    private sealed class BankOptions
    {
        private readonly Option<int> _series = Options.Whole("--series", "Batteries in each string.", 1, SimulatedBank.MostBatteries, 4);
        private readonly Option<int> _parallel = Options.Whole("--parallel", "Strings.", 1, SimulatedBank.MostBatteries, 2);
        private readonly Option<string> _profile = new Option<string>("--profile") { Description = "The kind of battery.", DefaultValueFactory = _ => "super-b" }.AcceptOnlyFromAmong("super-b", "cia418");
        private readonly Option<string> _pdos = new Option<string>("--pdos") { Description = "The batteries' PDOs.", DefaultValueFactory = _ => "mappable" }
            .AcceptOnlyFromAmong([.. Enum.GetValues<PdoSupport>().Select(Names.SnakeCase)]);

        private readonly Option<double> _soc = Options.Number("--soc", "The state of charge at the start, in %.", 0, 100, 80);
        private readonly Option<double> _celsius = Options.Number("--temperature", "The temperature, in °C.", -40, 80, 20);
        private readonly Option<double> _load = Options.Number("--load", "The load on the connected bank, in A.", 0, 10_000, 10);
        private readonly Option<double> _charger = Options.Number("--charger", "The most that the charger gives, in A. 0 is none.", 0, 10_000, 40);

        private readonly Option<int> _strings = Options.Whole("--strings", "String BCIs under a controller, each with --series × --parallel batteries. 0 is none.", 0, 25, 0);

        private readonly Option<bool> _factory = new("--factory") { Description = $"Every battery is unplugged and has node id {Layout.FactoryNodeId}, to practise commissioning." };

        public Symbol[] All => [_series, _parallel, _strings, _factory, _profile, _pdos, _soc, _celsius, _load, _charger];

        public SimulationOptions Read(ParseResult parsed) => parsed.GetValue(_series) * parsed.GetValue(_parallel) > SimulatedBank.MostBatteries
            ? throw new UsageException($"--series × --parallel must be at most {SimulatedBank.MostBatteries}, for one bus.")
            : parsed.GetValue(_factory) && parsed.GetValue(_strings) > 0 ? throw new UsageException("--factory works only without --strings.")
            : new(parsed.GetValue(_series), parsed.GetValue(_parallel), new BatteryKind(Names.Parse<PdoSupport>(parsed.GetValue(_pdos))!.Value, parsed.GetValue(_profile) == "cia418"),
                parsed.GetValue(_soc), parsed.GetValue(_celsius), parsed.GetValue(_load), parsed.GetValue(_charger))
            { Strings = parsed.GetValue(_strings), IsFromFactory = parsed.GetValue(_factory) };
    }
}
