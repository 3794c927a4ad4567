using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal static class ConfigCommands
{
    public static CliCommand Profile()
    {
        Argument<string> name = new Argument<string>("NAME").AcceptOnlyFromAmong([.. ProfileReader.BuiltInNames]);
        return CommandLine.Define("profile", "Print a built-in battery profile, to correct or complete a copy of it.", "bci config profile cegasa", [name],
            (parsed, terminal, _) => terminal.Line(ProfileReader.BuiltInFile($"{parsed.GetValue(name)}.toml")!.TrimEnd()));
    }

    public static CliCommand Check()
    {
        var path = new Argument<string>("FILE") { DefaultValueFactory = _ => ConfigurationReader.DefaultPath };
        return CommandLine.Define("check", "Validate a configuration, and print its effective values. It touches no hardware.", "bci config check bci.toml", [path, Options.Json],
            (parsed, terminal, _) =>
        {
            DaemonConfiguration configuration = ConfigurationReader.Load(parsed.GetRequiredValue(path));
            var report = new ConfigurationReport(Valid: true, [.. ConfigurationAdvice.For(configuration)], configuration.Describe(), SettingReport.Of(configuration.Settings));
            terminal.Report(report, ReportJson.Default.ConfigurationReport, _ =>
            {
                terminal.Table(["Installation", "Value"], report.Installation.Select(row => (string[])[row.Key, row.Value]));
                terminal.Line();
                SettingsCommands.Print(report.Settings, terminal);
                terminal.Line();
                report.Warnings.ToList().ForEach(warning => terminal.Line($"Warning: {warning}"));
                terminal.Line("The configuration is valid. Settings that were changed at run time are not shown here, but by 'bci settings'.");
            });
        });
    }
}
