using System.CommandLine;
using Bci.Gateway.Setup;
using Bci.Host.Cli.Framework;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Cli.Commands;

internal static class ConfigCommands
{
    public static Command Profile()
    {
        Argument<string> name = new Argument<string>("NAME").AcceptOnlyFromAmong([.. BuiltInProfiles.Names]);
        return CommandTree.Define(
            "profile",
            "Print a built-in battery profile, to correct or complete a copy of it.",
            "bci config profile cegasa",
            [name],
            (parsed, terminal, _) => terminal.Line(BuiltInProfiles.File($"{parsed.GetValue(name)}.toml")!.TrimEnd()));
    }

    public static Command Check()
    {
        var path = new Argument<string>("FILE") { DefaultValueFactory = _ => ConfigurationReader.DefaultPath };
        return CommandTree.Define(
            "check",
            "Validate a configuration, and print its effective values. It touches no hardware.",
            "bci config check bci.toml",
            [path, Options.Json],
            (parsed, terminal, _) => Report(ConfigurationReader.Check(parsed.GetRequiredValue(path)), terminal));
    }

    private static void Report(DaemonConfiguration configuration, Terminal terminal)
    {
        var report = new ConfigurationReport(
            Valid: true,
            [.. ConfigurationAdvice.For(configuration)],
            configuration.Describe(),
            SettingReport.Of(configuration.Settings, configuration.Installation.Names, configuration.Installation));
        terminal.Report(report, CliJson.Default.ConfigurationReport, _ => Print(report, terminal));
    }

    private static void Print(ConfigurationReport report, Terminal terminal)
    {
        terminal.Table(["Installation", "Value"], report.Installation.Select(string[] (row) => [row.Key, row.Value]));
        terminal.Line();
        SettingsCommands.Print(report.Settings, terminal);
        terminal.Line();
        foreach (string warning in report.Warnings)
        {
            terminal.Line($"Warning: {warning}");
        }

        terminal.Line(
            "The configuration is valid. Settings that were changed at run time are not shown here, but by 'bci settings'.");
    }
}
