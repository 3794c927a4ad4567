using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal static class ConfigCommands
{
    public static CliCommand Check()
    {
        var path = new Argument<string>("FILE") { DefaultValueFactory = _ => ConfigurationReader.DefaultPath };
        return CommandLine.Define("check", "Validate a configuration, and print its effective values. It touches no hardware.", "bci config check bci.toml", [path, Options.Json],
            (parsed, terminal, _) =>
        {
            DaemonConfiguration configuration = ConfigurationReader.Load(parsed.GetRequiredValue(path));
            var report = new ConfigurationReport(Valid: true, [.. ConfigurationAdvice.For(configuration)], Describe(configuration), SettingReport.Of(configuration.Settings));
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

    private static Dictionary<string, string> Describe(DaemonConfiguration configuration)
    {
        Installation installation = configuration.Installation;
        (string Key, object? Value)[] rows =
        [
            ("state_dir", configuration.StateDirectory),
            ("control.mode", Names.SnakeCase(installation.Mode)),
            ("master.bus", configuration.MasterBus),
            ("master.node_id", installation.MasterNodeId),
            ("master.bitrate", installation.MasterBitsPerSecond),
            ("slave.bus", configuration.SlaveBus),
            ("slave.node_id", configuration.SlaveBus is null ? null : installation.SlaveNodeId),
            ("bank.profile", installation.Profile.Name),
            ("bank.strings", installation.Batteries is not { } batteries ? null
                : $"[{string.Join(", ", batteries.Chunk(installation.Mode == Mode.Controller ? 1 : (int)configuration.Settings[SettingTable.Series]).Select(ids => $"[{string.Join(", ", ids)}]"))}]"),
            ("http.listen", configuration.Http.Listen),
            .. installation.Lines.Select(wired => (WiringReader.KeyOf(wired.Line),
                (object?)$"{wired.At}, {(wired.Line == Line.BusVoltage ? $"{wired.VoltsPerUnit} V per unit" : wired.IsActiveLow ? "active low" : "active high")}")),
        ];
        return rows.Where(row => row.Value is not null).ToDictionary(row => row.Key, row => $"{row.Value}");
    }
}
