using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands that look after the machine on which the daemon runs.</summary>
internal static class GatewayCommands
{
    public static CliCommand Doctor() => CommandLine.Define("doctor", "Check the buses, the lines, the permissions and who answers. It switches nothing.", "bci doctor --config bci.toml",
        [Options.Config, Options.Json], async (parsed, terminal, stop) =>
    {
        List<Finding> findings = [];
        await foreach (Finding finding in new Doctor(ConfigurationReader.Load(parsed.GetRequiredValue(Options.Config)), stop).ExamineAsync())
        {
            findings.Add(finding);
            if (!terminal.WantsJson)
            {
                terminal.Line($"{(finding.IsProblem() ? "PROBLEM" : finding.Level),-9}{finding.Subject}: {finding.Message}{(finding.Remedy is null ? "" : $"\n{"",9}To mend it: {finding.Remedy}")}");
            }
        }

        int problems = findings.Count(finding => finding.IsProblem());
        terminal.Report(findings, ReportJson.Default.ListFinding, _ => terminal.Line(problems == 0 ? "\nNo problem was found." : ""));
        if (problems > 0)
        {
            throw new IOException($"Problems found: {problems}. Mend the first, and run this again.");
        }
    });

    public static CliCommand Failsafe() => CommandLine.Define("failsafe", "Open the contactors that a killed daemon has left closed. systemd runs this after every exit.",
        "bci failsafe --config bci.toml", [Options.Config], (parsed, terminal, _) => terminal.Line(Host.Failsafe.Open(parsed.GetRequiredValue(Options.Config))));
}
