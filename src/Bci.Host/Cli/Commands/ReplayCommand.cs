using System.CommandLine;
using System.Text.Json;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Text;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Platform;
using Bci.Host.Watching;
using Command = System.CommandLine.Command;

namespace Bci.Host.Cli.Commands;

internal sealed class ReplayCommand
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = $"A flight recording, a serial capture, or a CAN log: {CanLog.Formats}.",
    };

    private readonly Option<string> _channel = new("--channel")
    {
        Description = "The batteries' interface, in a log of several. The default is the first.",
        HelpName = "NAME",
    };

    private readonly WatchOptions _watch = new();

    public static Command Build()
    {
        var replay = new ReplayCommand();
        return CommandTree.Define(
            "replay",
            "Show what a controller makes of a log, or explain a flight recording.",
            "bci replay bank.log --profile super-b",
            [replay._file, .. replay._watch.Symbols, replay._channel, Options.Json],
            replay.Run);
    }

    private static void Print(ReplaySummary summary, Terminal terminal)
    {
        terminal.Line($"\n{summary.Frames:N0} frames in {summary.Seconds:0.0} s. The last values of each battery:");
        StatusView.PrintBatteries(summary.Batteries, battery => battery.Present ? "fresh" : "old", terminal);
        if (summary.Recording is not { } recording)
        {
            return;
        }

        string verdict = recording.Reached ? "reaches too" : "does not reach";
        IEnumerable<string> settings = recording.Settings.Select(setting => $"{setting.Key} = {setting.Value}");
        terminal.Line(
            $"""

            Recorded by bci {recording.Version}, with profile {recording.Profile}.
            Lines: {string.Join(", ", recording.Lines.DefaultIfEmpty("none"))}
            Settings: {string.Join(", ", settings.DefaultIfEmpty("the defaults"))}
            It was made for the alarm {recording.Alarm}, which the replay {verdict}.
            """);
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        const string Opening = """{"events":[""";
        string path = parsed.GetRequiredValue(_file);
        if (path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException($"Unpack {path} first. A report has its frames in capture.log.");
        }

        string separator = Opening;
        using var replay = new FileReplay(_watch.ReadIfGiven(parsed, bus: null), parsed.GetValue(_channel), Tell);
        ReplaySummary summary;
        try
        {
            summary = replay.Run(TextFile.StreamLines(path), stop);
        }
        catch (Exception failure) when (UserFiles.Explain(failure, path) is { } problem)
        {
            throw new IOException(problem);
        }

        if (terminal.WantsJson)
        {
            // The events have gone out as they came, so the rest goes on inside the same object.
            string rest = JsonSerializer.Serialize(summary, ReplayJson.Default.ReplaySummary)[1..];
            terminal.Line($"{(separator == Opening ? Opening : "")}],{rest}");
        }
        else
        {
            Print(summary, terminal);
        }

        foreach (string warning in summary.Warnings)
        {
            terminal.Warn($"{path}: warning: {warning}");
        }

        void Tell(TimedEvent each)
        {
            string json = JsonSerializer.Serialize(each, ReplayJson.Default.TimedEvent);
            terminal.Line(terminal.WantsJson ? separator + json : $"{each}");
            separator = ",";
        }
    }
}
