using System.CommandLine;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Interfaces.Routes;

namespace Bci.Host.Cli.Commands;

/// <summary>The commands that read the event log and the flight recordings.</summary>
internal static class LogCommands
{
    public static Command Events()
    {
        Option<int> limit = Options.Whole("--limit", "How many.", 1, LogRoutes.MaxEventsAtOnce, 50);
        var after = new Option<long?>("--after")
        {
            Description = "Start after this sequence number. The default is the newest events.",
            HelpName = "N",
        };
        var kind = new Option<string>("--kind") { Description = EventFilter.Kind.Help, HelpName = "KINDS" };
        var search = new Option<string>("--search") { Description = EventFilter.Search.Help, HelpName = "TEXT" };
        Option<double?> battery = Options.For(EventFilter.Battery);
        return OperatingCommands.Define(
            "events",
            "Show the event log, the oldest first. Times are UTC.",
            "bci events --kind alarm_raised --limit 200",
            [limit, after, kind, battery, search],
            RunAsync);

        async Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
        {
            List<EventReport> events = await client.GetAsync(
                "events",
                ReportJson.Default.ListEventReport,
                ("limit", parsed.GetValue(limit)),
                ("after", parsed.GetValue(after)),
                (EventFilter.Kind.Name, parsed.GetValue(kind)),
                (EventFilter.Battery.Name, parsed.GetValue(battery)),
                (EventFilter.Search.Name, parsed.GetValue(search)));
            string[] headings = [">No.", "Time (UTC)", "Event", "Code", "Source", "Message"];
            terminal.Report(events, ReportJson.Default.ListEventReport, _ => terminal.Table(headings, events.Select(RowOf)));
        }
    }

    public static Command Recordings()
    {
        var name = new Argument<string>("NAME") { Description = "As 'bci recordings' lists it, or 'last'." };
        var file = new Argument<string>("FILE")
        {
            Description = "A new file. The default is the recording's name.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Command recordings = OperatingCommands.Define(
            "recordings",
            "List the flight recordings. Each alarm saves one.",
            "bci recordings",
            [],
            (client, _, terminal) => ListAsync(client, terminal));
        recordings.Add(
            OperatingCommands.Define(
                "get",
                "Save a flight recording, which 'bci replay' explains.",
                "bci recordings get last trip.log",
                [name, file],
                (client, parsed, terminal) => SaveAsync(client, parsed.GetRequiredValue(name), parsed.GetValue(file), terminal)));
        return recordings;
    }

    public static string Utc(DateTimeOffset time) => $"{time.UtcDateTime:yyyy-MM-dd HH:mm:ss}";

    private static string[] RowOf(EventReport logged) =>
        [$"{logged.Sequence}", Utc(logged.Time), logged.Kind, logged.Code, logged.Source, logged.Message];

    private static string[] RowOf(RecordingReport recording) =>
        [recording.Name, Utc(recording.Time), $"{recording.Bytes / 1000}"];

    private static Task<List<RecordingReport>> RecordingsAsync(ControllerClient client) =>
        client.GetAsync("recordings", ReportJson.Default.ListRecordingReport);

    private static async Task ListAsync(ControllerClient client, Terminal terminal) =>
        terminal.Report(await RecordingsAsync(client), ReportJson.Default.ListRecordingReport, recordings =>
            terminal.Table(["Recording", "Time (UTC)", ">kB"], recordings.Select(RowOf)));

    private static async Task SaveAsync(ControllerClient client, string wanted, string? path, Terminal terminal)
    {
        RecordingReport recording = (await RecordingsAsync(client)).FindLast(each => wanted == "last" || each.Name == wanted)
            ?? throw new IOException($"There is no recording '{wanted}'. 'bci recordings' lists those that there are.");
        path ??= Path.GetFileName(recording.Name);
        if (Path.Exists(path))
        {
            throw new UsageException($"{path} exists already. Name a new file.");
        }

        await File.WriteAllBytesAsync(path, await client.RecordingAsync(recording.Name));
        terminal.Report(Answer.Done($"Saved in {path}. 'bci replay {path}' explains it."));
    }
}
