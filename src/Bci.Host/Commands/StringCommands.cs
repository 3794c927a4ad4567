using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands for a controller's strings.</summary>
internal static class StringCommands
{
    public static CliCommand Build()
    {
        CliCommand strings = OperatingCommands.Define("strings", "List a controller's strings, and why each may or may not connect.", "bci strings", [], ListAsync);
        strings.Add(OperatingCommands.Define("list", "The same.", "bci strings list --json", [], ListAsync));
        strings.Add(Change("connect", "Connect strings to the local bus. With --all, the lowest voltage goes first.", "bci strings connect --all"));
        strings.Add(Change("disconnect", "Take strings off the local bus, as for service.", "bci strings disconnect 2"));
        return strings;
    }

    public static void Print(StringsReport report, Terminal terminal)
    {
        terminal.Table([">String", "State", ">V", ">A", ">SoC %", "May connect"], report.Strings.Select(each => (string[])
        [
            $"{each.Node}", each.State, StatusView.Show(each.VoltageV, 2), StatusView.Show(each.CurrentA, 1), StatusView.Show(each.SocPercent, 0),
            each.State == "connected" ? "" : each.Message is null ? "yes" : $"no. {each.Message}",
        ]));
        terminal.Line($"Redundancy: {report.Redundancy}, with a minimum of {report.Minimum}.");
    }

    private static async Task ListAsync(ControllerClient client, ParseResult parsed, Terminal terminal) =>
        terminal.Report(await client.StringsAsync(), ReportJson.Default.StringsReport, report => Print(report, terminal));

    private static CliCommand Change(string verb, string summary, string example)
    {
        var nodes = new Argument<int[]>("NODE") { Description = "The strings' node ids.", Arity = ArgumentArity.ZeroOrMore };
        var all = new Option<bool>("--all") { Description = "Every string." };
        return OperatingCommands.Define(verb, summary, example, [nodes, all], async (client, parsed, terminal) =>
        {
            int[] named = parsed.GetValue(nodes) ?? [];
            if (parsed.GetValue(all) == named.Length > 0)
            {
                throw new UsageException($"Name the strings to {verb}, or give --all.");
            }

            StringsReport report = await client.StringsAsync();
            int[] wanted = parsed.GetValue(all) ? [.. report.Strings.OrderBy(each => each.VoltageV ?? double.MaxValue).Select(each => each.Node)] : named;
            foreach (int node in wanted)
            {
                // One that is refused does not stop the others. The table says what it waits for.
                if (!parsed.GetValue(all) || verb == "disconnect" || report.Strings.Single(each => each.Node == node).Refusal is null)
                {
                    await client.RequestStringAsync(node, verb);
                    report = await AwaitOutcomeAsync(client, node);
                    terminal.Warn($"String {node} is {report.Strings.Single(each => each.Node == node).State}.");
                }
            }

            terminal.Report(report, ReportJson.Default.StringsReport, _ => Print(report, terminal));
            if (report.Strings.Where(each => wanted.Contains(each.Node) && each.State != $"{verb}ed").Select(each => each.Node).ToArray() is [_, ..] left)
            {
                throw new IOException($"Not {verb}ed: {string.Join(", ", left)}.");
            }
        });
    }

    /// <summary>The controller ends every request by itself.</summary>
    private static async Task<StringsReport> AwaitOutcomeAsync(ControllerClient client, int node)
    {
        StringsReport report;
        while ((report = await client.StringsAsync()).Strings.Single(each => each.Node == node).State == "pending")
        {
            await Task.Delay(100);
        }

        return report;
    }
}
