using System.CommandLine;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Cli.Commands;

/// <summary>The commands for a controller's strings.</summary>
internal static class StringCommands
{
    public static Command Build()
    {
        Command strings = OperatingCommands.Define(
            "strings",
            "List a main controller's substrings, and why each may or may not connect.",
            "bci strings",
            [],
            ListAsync);
        strings.Add(OperatingCommands.Define("list", "List the substrings.", "bci strings list --json", [], ListAsync));
        strings.Add(
            Change(
                "connect",
                "Connect substrings to the local bus. With --all, the lowest voltage goes first.",
                "bci strings connect --all"));
        strings.Add(Change("disconnect", "Take substrings off the local bus, as for service.", "bci strings disconnect 2"));
        strings.Add(
            Change(
                "reset",
                "Reset substrings while the others stay connected. Isolate a silent one first: it then counts as open.",
                "bci strings reset 2"));
        return strings;
    }

    public static void Print(StringsReport report, Terminal terminal)
    {
        terminal.Table([">Substring", "State", ">V", ">A", ">SoC %", "May connect"], report.Strings.Select(RowOf));
        terminal.Line($"Redundancy: {report.Redundancy}, with a minimum of {report.Minimum}.");
    }

    private static async Task ListAsync(ControllerClient client, ParseResult parsed, Terminal terminal) =>
        terminal.Report(await client.StringsAsync(), ReportJson.Default.StringsReport, report => Print(report, terminal));

    private static Command Change(string verb, string summary, string example)
    {
        var nodes = new Argument<int[]>("NODE") { Description = "The substrings' node ids.", Arity = ArgumentArity.ZeroOrMore };
        var all = new Option<bool>("--all") { Description = "Every substring." };
        return OperatingCommands.Define(verb, summary, example, [nodes, all], RunAsync);

        Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
        {
            int[] named = parsed.GetValue(nodes) ?? [];
            if (parsed.GetValue(all) == (named is not []))
            {
                throw new UsageException($"Name the substrings to {verb}, or give --all.");
            }

            return ChangeAsync(client, verb, named, terminal);
        }
    }

    /// <summary>The controller ends every request by itself.</summary>
    private static async Task<StringsReport> AwaitOutcomeAsync(ControllerClient client, int node)
    {
        StringsReport report = await client.StringsAsync();
        while (Find(report, node).State == "pending")
        {
            await Task.Delay(100);
            report = await client.StringsAsync();
        }

        return report;
    }

    private static string StateOf(StringRow each) => each.MayBeClosed ? "possibly connected" : each.State;

    private static string[] RowOf(StringRow each)
    {
        string mayConnect = each switch
        {
            { State: "connected" } => "",
            { Message: null } => "yes",
            _ => $"no. {each.Message}",
        };
        return
        [
            $"{each.Node}",
            StateOf(each),
            Numbers.Show(each.VoltageV, 2),
            Numbers.Show(each.CurrentA, 1),
            Numbers.Show(each.SocPercent, 0),
            mayConnect,
        ];
    }

    /// <summary>With none named, it takes all.</summary>
    private static async Task ChangeAsync(ControllerClient client, string verb, int[] named, Terminal terminal)
    {
        StringsReport report = await client.StringsAsync();
        IEnumerable<StringRow> byVoltage = report.Strings.OrderBy(each => each.VoltageV ?? double.MaxValue);
        int[] wanted = named is [] ? [.. byVoltage.Select(each => each.Node)] : named;
        foreach (int node in wanted)
        {
            // One that is refused does not stop the others. The table says what it waits for.
            if (named is [] && verb == "connect" && Find(report, node).Refusal is not null)
            {
                continue;
            }

            await client.RequestStringAsync(node, verb);
            report = await AwaitOutcomeAsync(client, node);
            terminal.Warn($"Substring {node} is {StateOf(Find(report, node))}.");
        }

        terminal.Report(report, ReportJson.Default.StringsReport, _ => Print(report, terminal));
        string goal = verb == "connect" ? "connected" : "disconnected";
        int[] left = [.. report.Strings.Where(each => StateOf(each) != goal).Select(each => each.Node).Where(wanted.Contains)];
        if (left is not [])
        {
            throw new IOException($"Not {goal}: {string.Join(", ", left)}.");
        }
    }

    private static StringRow Find(StringsReport report, int node) => report.Strings.Single(each => each.Node == node);
}
