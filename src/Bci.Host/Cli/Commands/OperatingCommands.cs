using System.CommandLine;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;
using BankCommand = Bci.Core.Switching.Command;

namespace Bci.Host.Cli.Commands;

/// <summary>The commands that operate a running controller.</summary>
internal static class OperatingCommands
{
    public static Command Define(
        string name,
        string summary,
        string example,
        Symbol[] symbols,
        Func<ControllerClient, ParseResult, Terminal, Task> run) =>
        CommandTree.Define(name, summary, example, [.. symbols, .. ControllerClient.Symbols], (parsed, terminal, stop) =>
            ControllerClient.UseAsync(parsed, terminal, client => run(client, parsed, terminal), stop));

    public static Command Status() =>
        Define("status", "Show the state, the alarms and each battery.", "bci status --json", [], ShowStatusAsync);

    public static Command Switch(BankCommand command, string summary)
    {
        string name = Names.SnakeCase(command);
        var wait = new Option<bool>("--wait") { Description = "Return once it has happened, and exit 1 if it does not." };
        return Define(name, summary, $"bci {name}", [wait, WaitCommand.Timeout], RunAsync);

        async Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
        {
            if (!parsed.GetValue(wait) && parsed.GetResult(WaitCommand.Timeout) is { Implicit: false })
            {
                throw new UsageException("--timeout needs --wait.");
            }

            Answer accepted = await client.CommandAsync(command);
            if (parsed.GetValue(wait))
            {
                await WaitCommand.AfterAsync(command, client, parsed, terminal);
            }
            else
            {
                terminal.Report(accepted);
            }
        }
    }

    private static async Task ShowStatusAsync(ControllerClient client, ParseResult parsed, Terminal terminal) =>
        terminal.Report(await client.StatusAsync(), ReportJson.Default.StatusReport, status =>
            StatusView.Print(status, terminal));
}
