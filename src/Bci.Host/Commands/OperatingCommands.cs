using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands that operate a running controller.</summary>
internal static class OperatingCommands
{
    private static readonly TimeSpan LongestScan = TimeSpan.FromSeconds(60);

    public static CliCommand Define(string name, string summary, string example, Symbol[] symbols, Func<ControllerClient, ParseResult, Terminal, Task> run) =>
        CommandLine.Define(name, summary, example, [.. symbols, .. ControllerClient.Symbols], async (parsed, terminal, stop) =>
        {
            using var client = new ControllerClient(parsed, terminal, stop);
            await run(client, parsed, terminal);
        });

    public static CliCommand Status() => Define("status", "Show the state, the alarms and each battery.", "bci status --json", [], async (client, _, terminal) =>
        terminal.Report(await client.StatusAsync(), ReportJson.Default.StatusReport, status => StatusView.Print(status, terminal)));

    public static CliCommand Switch(Core.Command command, string summary) =>
        Define(Names.SnakeCase(command), summary, $"bci {Names.SnakeCase(command)}", [], async (client, _, terminal) =>
            terminal.Report(await client.CommandAsync(command), ReportJson.Default.Answer, answer => terminal.Line(answer.Message)));

    public static CliCommand Scan() => Define("scan", "Find the batteries on all node ids, and store them.", "bci scan", [], async (client, _, terminal) =>
    {
        await client.CommandAsync(Core.Command.Scan);
        TimeSpan deadline = MonotonicClock.Now + LongestScan;
        StatusReport status;

        // A battery that was just found takes a moment more to be read.
        while ((status = await client.StatusAsync()).Scanning || (status.Batteries.Any(battery => !battery.Present) && status.Alarms.All(alarm => alarm.Code != "battery_missing")))
        {
            await Task.Delay(MonotonicClock.Now < deadline ? 100 : throw new IOException("The scan does not end. See 'bci status'."));
        }

        terminal.Report(status, ReportJson.Default.StatusReport, _ => StatusView.Print(status, terminal));
        if (!status.Batteries.Any(battery => battery.Present) && !status.OtherDevices.Any(device => device.IsBattery))
        {
            throw new IOException("No battery was found. Check the cables, the terminators and the bit rate.");
        }
    });

    public static CliCommand Events()
    {
        Option<int> limit = Options.Whole("--limit", "How many.", 1, Api.MostEventsAtOnce, 50);
        var after = new Option<long?>("--after") { Description = "Start after this sequence number. The default is the newest events.", HelpName = "N" };
        return Define("events", "Show the event log, the oldest first. Times are UTC.", "bci events --limit 200", [limit, after], async (client, parsed, terminal) =>
            terminal.Report(await client.EventsAsync(parsed.GetValue(limit), parsed.GetValue(after)), ReportJson.Default.ListEventReport, events => terminal.Table(
                [">No.", "Time (UTC)", "Event", "Code", "Source", "Message"],
                events.Select(logged => (string[])[$"{logged.Sequence}", $"{logged.Time:yyyy-MM-dd HH:mm:ss}", logged.Kind, logged.Code, logged.Source, logged.Message]))));
    }
}
