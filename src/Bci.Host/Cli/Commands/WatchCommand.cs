using System.CommandLine;
using System.Net;
using Bci.CanOpen.Links;
using Bci.CanOpen.Transports;
using Bci.Gateway.Protocols;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Cli.Framework;
using Bci.Host.Configuration;
using Bci.Host.Control;
using Bci.Host.Daemon;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Platform;
using Bci.Host.Watching;
using Command = System.CommandLine.Command;

namespace Bci.Host.Cli.Commands;

internal sealed class WatchCommand
{
    private static readonly TimeSpan TimeToHear = TimeSpan.FromSeconds(15);

    private readonly WatchOptions _watch = new();

    private readonly Option<string> _bus = new("--bus")
    {
        Description = $"The batteries' bus: {BusAddressParser.Forms}, or serial:PATH.",
        HelpName = "BUS",
    };

    private readonly Option<bool> _ask = new("--ask")
    {
        Description = "Also ask the batteries for their values. Nothing is sent that changes one.",
    };

    private readonly Option<string> _report = new("--report")
    {
        Description = "At the end, write a ZIP file with the capture, each value seen, and what looks wrong.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _noSerials = new("--no-serial-numbers") { Description = "Leave them out of the report." };

    private readonly Option<double> _seconds = Options.Number("--seconds", "End after this long. 0 is at Ctrl-C.", 0, 1e6, 0);

    private readonly Option<IPEndPoint> _http = Options.Loopback(
        "--http",
        $"Where the page is served, on loopback. The default is {HttpOptions.DefaultListen}, or a free port.");

    public static Command Build()
    {
        var watch = new WatchCommand();
        return CommandTree.Define(
            "watch",
            "Show what a controller would make of a real bus. It switches nothing, and without --ask it sends nothing.",
            "bci watch --bus can0 --profile super-b",
            [watch._bus, .. watch._watch.Symbols, watch._ask, watch._report, watch._noSerials, watch._seconds, watch._http],
            watch.RunAsync);
    }

    /// <summary>A daemon on the same machine may have the usual port.</summary>
    private static HttpOptions OnFreePort(HttpOptions http)
    {
        try
        {
            Listening.Bind(http.Listen, "").Dispose();
            return http;
        }
        catch (IOException)
        {
            return new HttpOptions(new IPEndPoint(IPAddress.Loopback, 0));
        }
    }

    private static void Welcome(WatchSetup setup, Uri page, Terminal terminal)
    {
        string manner = setup.Installation.Role == Role.Ask ? "and asking for values" : "and sending nothing";
        terminal.Line($"Watching {setup.Bus} with profile {setup.Installation.Profile.Name}, {manner}. Ctrl-C ends it.");
        terminal.Line($"Open the page at {page}");
        if (setup.UnknownLimits.Select(limit => limit.Key).ToArray() is [_, ..] unknown)
        {
            terminal.Line($"These are not known, so the rules that go by them are off: {string.Join(", ", unknown)}.");
        }
    }

    private static async Task AdviseIfSilentAsync(DaemonHost daemon, Role role, Terminal terminal, CancellationToken stop)
    {
        await Task.Delay(TimeToHear, stop);
        StatusReport status = await daemon.Bank.StatusAsync();
        string advice = (status.Buses[0].Received, role) switch
        {
            (0, Role.Listen) => "The bus is silent. Check the cable and the bit rate. If it has no master, give --ask.",
            (0, _) => "The bus is silent. Check the cable, the terminators and the bit rate.",
            (_, Role.Listen) => "There is traffic, so check --profile. If nobody else asks the batteries, give --ask.",
            _ => "There is traffic, so check --profile.",
        };
        if (status.Batteries.Count == 0)
        {
            terminal.Line($"No battery has been heard yet. {advice}");
        }
    }

    private WatchSetup ReadSetup(ParseResult parsed)
    {
        WatchSetup setup =
            _watch.ReadIfGiven(parsed, parsed.GetValue(_bus))
            ?? throw new UsageException($"Give --profile, with one of {string.Join(", ", BuiltInProfiles.Names)} or a file.");
        BatteryProtocol protocol = setup.Installation.Protocol;
        bool asks = parsed.GetValue(_ask);
        string? problem = (setup.Bus, parsed.GetValue(_report)) switch
        {
            (null, _) => "Give --bus, such as --bus can0.",
            _ when !asks && !protocol.IsOnCan && !protocol.IsSerial => "Nothing can be overheard over TCP. Give --ask.",
            (_, null) when parsed.GetValue(_noSerials) => "--no-serial-numbers needs --report.",
            _ => null,
        };
        return problem is null
            ? setup with { Installation = setup.Installation with { Role = asks ? Role.Ask : Role.Listen } }
            : throw new UsageException(problem);
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        WatchSetup setup = ReadSetup(parsed);
        string? reportPath = parsed.GetValue(_report);
        if (reportPath is not null)
        {
            UserFiles.RefuseToOverwrite("--report", reportPath, "report.zip", _watch.FilesIn(parsed));
            ReportArchive.CheckPlace(reportPath);
        }

        FrameRing frames = await WatchAsync(setup, parsed, terminal, stop);
        if (reportPath is not null)
        {
            WatchReport report = ReportArchive.Write(reportPath, setup, frames.Since(default), !parsed.GetValue(_noSerials));
            ReportArchive.Findings(report).ToList().ForEach(terminal.Line);
            terminal.Line($"The report is in {reportPath}. Its file report.txt says what it holds.");
        }
    }

    /// <summary>Returns what it has heard.</summary>
    private async Task<FrameRing> WatchAsync(WatchSetup setup, ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        Role role = setup.Installation.Role;
        BusAddress bus = role == Role.Ask ? setup.Bus! : new ListeningAddress(setup.Bus!);
        HttpOptions http = parsed.GetValue(_http) is { } listen ? new HttpOptions(listen) : OnFreePort(setup.Http);
        using var state = new TemporaryFolder();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        FrameRing? frames = null;
        Task advising = Task.CompletedTask;
        var configuration = new DaemonConfiguration(state.Path, bus, SlaveBus: null, setup.Installation, setup.Settings, http);
        await DaemonCommands.SuperviseAsync([configuration], simulation: null, Begin, ending.Token);
        await ending.CancelAsync();
        await advising.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return frames!;

        void Begin(DaemonHost daemon)
        {
            frames = daemon.Bank.Control.Frames;
            Welcome(setup, daemon.Url, terminal);
            advising = AdviseIfSilentAsync(daemon, role, terminal, ending.Token);
            if (parsed.GetValue(_seconds) is > 0 and var seconds)
            {
                ending.CancelAfter(TimeSpan.FromSeconds(seconds));
            }
        }
    }
}
