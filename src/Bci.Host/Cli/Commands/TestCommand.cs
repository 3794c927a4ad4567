using System.CommandLine;
using System.Net;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Socketcand;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Platform;
using Bci.Host.Scenarios;
using Bci.Host.Simulator;
using Bci.Host.Watching;
using Bci.Simulation.Batteries;
using Command = System.CommandLine.Command;

namespace Bci.Host.Cli.Commands;

internal sealed class TestCommand
{
    private readonly Argument<string[]> _paths = new("FILE_OR_FOLDER")
    {
        Description = "Scenario files. The package has a set in /usr/share/bci/scenarios.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<int> _seed = Options.Whole("--seed", "Decides which frames are hit by noise.", 0, int.MaxValue, 1);

    private readonly Option<string> _junit = new("--junit")
    {
        Description = "Write the results as JUnit XML.",
        HelpName = "FILE",
    };

    private readonly Option<BusAddress> _master = Options.Bus(isRequired: false, what: "For real time: the batteries' bus");

    private readonly Option<BusAddress> _slave = Options.Bus(isRequired: false, "--slave-bus", "The charger's bus");

    private readonly Option<IPEndPoint> _listen = SimulatedBuses.ListenOption();

    private readonly Option<string> _wiring = new("--io-dir")
    {
        Description = "For real time: the folder with the files of the controller's lines.",
        HelpName = "DIR",
    };

    private readonly Option<int?> _node = Options.Node("The controller's node id on the batteries' bus. The default is 1.");

    private TestCommand() => _master.CustomParser = Options.With(SimCommand.ParseMaster);

    private Option[] LiveOptions => [_master, _slave, _listen, _node];

    public static Command Build()
    {
        var test = new TestCommand();
        return CommandTree.Define(
            "test",
            "Play scenarios on the virtual clock. With --io-dir, play them in real time against a controller on a bus.",
            "bci test scenarios --junit results.xml",
            [test._paths, test._seed, test._junit, test._wiring, .. test.LiveOptions, Options.Json],
            test.RunAsync);
    }

    /// <summary>It is made before the run, so that a wrong path is known at once.</summary>
    private static FileStream? Create(string? path, List<Scenario> scenarios)
    {
        if (path is not null)
        {
            UserFiles.RefuseToOverwrite("--junit", path, "results.xml", scenarios.Select(scenario => scenario.Path));
        }

        try
        {
            return path is null ? null : File.Create(path);
        }
        catch (DirectoryNotFoundException)
        {
            throw new UsageException($"--junit: the folder of {path} does not exist.");
        }
        catch (Exception failure) when (UserFiles.Explain(failure, path!) is { } problem)
        {
            throw new UsageException($"--junit: {problem}");
        }
    }

    private static List<ScenarioResult> PlayAll(List<Scenario> scenarios, Func<Scenario, ScenarioResult> play, Terminal terminal)
    {
        List<ScenarioResult> results = [];
        foreach (Scenario scenario in scenarios)
        {
            TimeSpan start = MonotonicClock.Now;
            results.Add(play(scenario) with { TimeS = Math.Round((MonotonicClock.Now - start).TotalSeconds, 4) });
            if (!terminal.WantsJson)
            {
                Print(results[^1], terminal);
            }
        }

        return results;
    }

    private static void Print(ScenarioResult result, Terminal terminal)
    {
        terminal.Line($"{(result.Verdict == Verdict.Failed ? "FAILED" : result.Result),-8} {result.Name}");
        if (result.Verdict != Verdict.Passed)
        {
            terminal.Line($"         {result.Explanation}");
        }

        foreach (TimedEvent each in result.Events)
        {
            terminal.Line($"       {each}");
        }
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        Option? live = LiveOptions.FirstOrDefault(option => parsed.GetResult(option) is not null);
        if (live is not null && parsed.GetValue(_wiring) is null)
        {
            throw new UsageException($"{live.Name} is for a test in real time, which needs --io-dir too.");
        }

        List<Scenario> scenarios = ScenarioReader.LoadAll(parsed.GetRequiredValue(_paths));
        await using FileStream? junit = Create(parsed.GetValue(_junit), scenarios);
        int seed = parsed.GetValue(_seed);
        var report = TestReport.Of(
            parsed.GetValue(_wiring) is { } folder
                ? await PlayLiveAsync(scenarios, folder, parsed, terminal, stop)
                : PlayAll(scenarios, each => new ScenarioRunner(each, new VirtualBench(each, seed), stop).Run(), terminal));
        if (junit is not null)
        {
            JUnitFile.Write(junit, report);
        }

        string skipped = report.Skipped > 0 ? $", {report.Skipped} skipped" : "";
        string total = $"{report.Passed} passed, {report.Failed} failed{skipped}";
        terminal.Report(report, TestJson.Default.TestReport, _ => terminal.Line(total));
        if (report.Failed > 0 || report.Passed == 0)
        {
            throw new IOException(report.Failed > 0 ? "Not all scenarios have passed." : "No scenario could be played.");
        }
    }

    private async Task<List<ScenarioResult>> PlayLiveAsync(
        List<Scenario> scenarios,
        string folder,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken stop)
    {
        BusAddress? master = parsed.GetValue(_master);
        SimulationOptions largest = scenarios.Select(each => each.Plant.Bank).MaxBy(bank => bank.Strings)!;
        await using SocketcandServer? buses = master is null ? SimulatedBuses.Offer(parsed.GetValue(_listen), largest) : null;
        BusAddress? charger = parsed.GetValue(_slave) ?? buses?.AddressOf("can1");
        BusAddress commands = (master is SerialAddress ? charger : master ?? buses!.AddressOf("can0"))
            ?? throw new UsageException("With batteries on a serial line, the test needs --slave-bus to reach the controller.");
        if (buses is not null)
        {
            terminal.Warn($"The buses are {commands} and {charger}");
        }

        // The controller may be started after the test, and then needs its files.
        FileWiring.CreateFiles(folder);

        // Ctrl-C must leave the link open, since the settings have to be put back.
        int nodeId = parsed.GetValue(_node) ?? 1;
        BatteryProfile any = BuiltInProfiles.Find(Brand.SuperB.ProfileName)!;
        await using BusLink link = await BusLink.OpenAsync(commands, nodeId, any, CancellationToken.None);
        var controller = new RemoteController(link.AnswerAsync);
        var rig = new LiveRig(new RigWiring(BusesFor, charger, folder), controller, parsed.GetValue(_seed), stop);
        return await Task.Factory.StartNew(Play, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        List<ScenarioResult> Play()
        {
            SystemCalls.TryPrioritiseThisThread();
            rig.Connect();
            return PlayAll(scenarios, rig.Run, terminal);
        }

        BusAddress[]? BusesFor(SimulationOptions bank) =>
            (master, bank.Batteries.Brand.Baud) switch
            {
                (SerialAddress serial, { } baud) => [serial.Baud == 0 ? serial with { Baud = baud } : serial],
                (SerialAddress, _) or (_, not null) => null,
                (null, _) => SimulatedBuses.OfBatteries(buses!, bank),
                _ => bank.Strings == 0 ? [master] : null,
            };
    }
}
