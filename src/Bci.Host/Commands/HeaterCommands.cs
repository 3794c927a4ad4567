using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal static class HeaterCommands
{
    public static CliCommand Build()
    {
        Argument<string> control = new Argument<string>("CONTROL") { Description = "on is one run up to the endpoint, off leaves it to the strategy, and disabled stops that too.", Arity = ArgumentArity.ZeroOrOne }
            .AcceptOnlyFromAmong([.. Enum.GetValues<HeaterControl>().Select(Names.SnakeCase)]);
        return OperatingCommands.Define("heater", "Show or control the heaters.", "bci heater on", [control], async (client, parsed, terminal) =>
        {
            if (parsed.GetValue(control) is { } wanted)
            {
                await client.SetHeaterAsync(wanted);
            }

            StatusReport status = await client.StatusAsync();
            terminal.Report(status.Heater, ReportJson.Default.HeaterReport, heater =>
            {
                terminal.Line($"The heaters are {StatusView.Describe(heater)}.");
                if (parsed.GetValue(control) == "on" && heater.Control != "on")
                {
                    terminal.Line("The run has ended at once. It goes on only while the coldest cell is below heater.endpoint_c.");
                }

                status.Warnings.Where(warning => warning.Code.StartsWith("heater_", StringComparison.Ordinal)).ToList().ForEach(warning => terminal.Line($"Warning: {warning.Message}"));
            });
        });
    }
}
