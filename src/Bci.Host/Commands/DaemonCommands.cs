using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Bci.Simulation;
using Microsoft.Extensions.Hosting.Systemd;
using Serilog.Core;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands that run until they are stopped.</summary>
internal static class DaemonCommands
{
    private static readonly IPEndPoint UsualCanEndPoint = new(IPAddress.Loopback, SocketcandAddress.DefaultPort);

    public static CliCommand Run() => CommandLine.Define("run", "Run the daemon.", "bci run --config bci.toml", [Options.Config], (parsed, _, stop) =>
        SuperviseAsync([ConfigurationReader.Load(parsed.GetRequiredValue(Options.Config))], daemon =>
        {
            daemon.Log.Information("Serving HTTP on {Url:l}", daemon.Url);
            if (daemon.ModbusEndPoint is { } modbus)
            {
                daemon.Log.Information("Serving Modbus TCP on {EndPoint:l}", $"{modbus}");
            }

            ConfigurationAdvice.For(daemon.Configuration).ToList().ForEach(advice => daemon.Log.Information("{Advice:l}", advice));
            new ServiceManager(new SystemdNotifier(), daemon.Control).Start();
        }, stop));

    public static CliCommand Demo()
    {
        var bank = new BankOptions("super-b", "cia418", "varta");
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
                    {(options.IsFromFactory ? "The batteries are unplugged. Plug them in one by one, at the foot of the page. " : "")}In another terminal, try:
                      bci {(options.Strings > 0 ? "strings connect --all" : "status")}{(parsed.GetValue(http) is null ? "" : $" --url {daemon.Url}")}
                      bci monitor --bus {buses.AddressOf("can1")}
                      bci {(simulation.Bank.Batteries is [var first, ..] ? $"sdo write --bus {batteries[0]} --node {first.NodeId} 0x5FF0:1 64    (raises an alarm; 0 ends it)" : $"varta status --bus {batteries[0]}")}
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
        var bank = new BankOptions("super-b", "cia418", "varta", "seplos", "cegasa");
        Option<BusAddress> master = Options.Bus(isRequired: false, what: "The batteries' bus, which for seplos is serial:PATH");
        master.CustomParser = Options.With(text => text.StartsWith("serial:", StringComparison.OrdinalIgnoreCase) ? SerialAddress.Parse(text, SeplosLine.UsualBaud) : BusAddress.Parse(text));
        Option<BusAddress> slave = Options.Bus(isRequired: false, "--slave-bus", "The charger's bus");
        Option<IPEndPoint> listen = CanListener();
        var wiring = new Option<string>("--io-dir") { Description = "A folder for the files of the contactors, their feedback and the bus voltage.", HelpName = "DIR" };
        Option<IPEndPoint> http = Options.Loopback("--http", "Where the route /api/v1/simulation is served, on loopback, to provoke things with.");
        return CommandLine.Define("sim", "Run a simulated bank, charger and load. Without --bus, it offers its buses by socketcand.",
            "bci sim --bus vcan0 --io-dir /tmp/io", [master, slave, listen, wiring, http, .. bank.All], async (parsed, terminal, stop) =>
        {
            SimulationOptions options = bank.Read(parsed);
            if (parsed.GetValue(master) is SerialAddress != (options.Batteries.Brand == Brand.Seplos))
            {
                throw new UsageException("--profile seplos and --bus serial:PATH go together.");
            }

            await using SocketcandServer? buses = parsed.GetValue(master) is null || parsed.GetValue(listen) is not null ? OfferBuses(parsed.GetValue(listen), options) : null;
            BusAddress[] batteries = parsed.GetValue(master) is not { } bus ? BatteryBuses(buses!, options)
                : options.Strings == 0 ? [bus] : throw new UsageException("--strings needs a bus for each string, so it works only without --bus.");
            BusAddress? charger = parsed.GetValue(slave) ?? buses?.AddressOf("can1");
            using var simulation = new LiveSimulation(options, batteries, charger, parsed.GetValue(wiring));
            await using WebHost? web = parsed.GetValue(http) is { } at ? await WebHost.StartAsync(new HttpOptions(at), new Router(SimulationRoutes.Of(simulation)).AnswerAsync, Logger.None) : null;
            terminal.Line($"Batteries {string.Join(", ", simulation.Bank.Models.Take(options.Series * options.Parallel).Select(battery => battery.NodeId))} are on {string.Join(" and ", (object[])batteries)}");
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
        Logger log = ProcessLog.Open();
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
            return endPoint is null ? OfferBuses(new IPEndPoint(IPAddress.Loopback, 0), options) : throw new IOException($"Cannot listen on {endPoint}: {failure.Message}. Give --listen another port.");
        }
    }
}
