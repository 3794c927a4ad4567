using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands that operate a running controller.</summary>
internal static class OperatingCommands
{
    public static CliCommand Define(string name, string summary, string example, Symbol[] symbols, Func<ControllerClient, ParseResult, Terminal, Task> run) =>
        CommandLine.Define(name, summary, example, [.. symbols, .. ControllerClient.Symbols], (parsed, terminal, stop) =>
            ControllerClient.UseAsync(parsed, terminal, client => run(client, parsed, terminal), stop));

    public static CliCommand Status() => Define("status", "Show the state, the alarms and each battery.", "bci status --json", [], async (client, _, terminal) =>
        terminal.Report(await client.StatusAsync(), ReportJson.Default.StatusReport, status => StatusView.Print(status, terminal)));

    public static CliCommand Switch(Core.Command command, string summary) =>
        Define(Names.SnakeCase(command), summary, $"bci {Names.SnakeCase(command)}", [], async (client, _, terminal) =>
            terminal.Report(await client.CommandAsync(command), ReportJson.Default.Answer, answer => terminal.Line(answer.Message)));

    public static CliCommand Events()
    {
        Option<int> limit = Options.Whole("--limit", "How many.", 1, LogRoutes.MostEventsAtOnce, 50);
        var after = new Option<long?>("--after") { Description = "Start after this sequence number. The default is the newest events.", HelpName = "N" };
        return Define("events", "Show the event log, the oldest first. Times are UTC.", "bci events --limit 200", [limit, after], async (client, parsed, terminal) =>
            terminal.Report(await client.EventsAsync(parsed.GetValue(limit), parsed.GetValue(after)), ReportJson.Default.ListEventReport, events => terminal.Table(
                [">No.", "Time (UTC)", "Event", "Code", "Source", "Message"],
                events.Select(logged => (string[])[$"{logged.Sequence}", $"{logged.Time:yyyy-MM-dd HH:mm:ss}", logged.Kind, logged.Code, logged.Source, logged.Message]))));
    }
}
