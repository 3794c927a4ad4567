using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal static class SettingsCommands
{
    public static CliCommand Build()
    {
        var filter = new Argument<string>("PREFIX") { Description = "Show only the keys that start with this.", Arity = ArgumentArity.ZeroOrOne };
        CliCommand settings = OperatingCommands.Define("settings", "Show the settings, and where each value comes from.", "bci settings precharge", [filter], async (client, parsed, terminal) =>
        {
            string prefix = parsed.GetValue(filter) ?? "";
            List<SettingReport> matching = (await client.SettingsAsync()).FindAll(setting => setting.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
            Report(matching.Count > 0 ? matching : throw new UsageException($"No setting starts with '{prefix}'. To change one, use 'bci settings set KEY=VALUE'."), terminal);
        });
        settings.Add(Change("set", "Change settings, all or none. They are stored, and win until the file's value changes.",
            "bci settings set bank.series=4 bank.parallel=2", "KEY=VALUE", Assignments));
        settings.Add(Change("unset", "Take stored values away, so that the file's count again.",
            "bci settings unset precharge.duration_s", "KEY", keys => keys.Select(key => (key, (string?)null))));
        var file = new Argument<string>("FILE");
        settings.Add(OperatingCommands.Define("backup", "Save every setting in a new file.", "bci settings backup bank.toml", [file], async (client, parsed, terminal) =>
        {
            string path = parsed.GetRequiredValue(file);
            await File.WriteAllBytesAsync(path, Path.Exists(path) ? throw new UsageException($"{path} exists already. Name a new file.") : await client.BackUpAsync());
            terminal.Report(Answer.Done($"Saved in {path}."), ReportJson.Default.Answer, answer => terminal.Line(answer.Message));
        }));
        settings.Add(OperatingCommands.Define("restore", "Restore every setting from such a file, all or none.", "bci settings restore bank.toml", [file], async (client, parsed, terminal) =>
        {
            byte[] backup = UserFiles.ReadBytes(parsed.GetRequiredValue(file), WebHost.MostRequestBytes);
            List<SettingReport> before = await client.SettingsAsync();
            List<SettingReport> changed = [.. (await client.RestoreAsync(backup)).Where((setting, i) => $"{setting.Value}" != $"{before[i].Value}")];
            string advice = (await client.StatusAsync()).Batteries is [] ? "\nA back-up has no list of batteries. Now run 'bci scan'." : "";
            terminal.Report(changed, ReportJson.Default.ListSettingReport, _ =>
                terminal.Line($"Restored. Changed: {(changed is [] ? "nothing" : string.Join(", ", changed.Select(setting => setting.Key)))}.{advice}"));
        }));
        return settings;
    }

    public static void Print(IEnumerable<SettingReport> settings, Terminal terminal) => terminal.Table(["Setting", ">Value", "Unit", "From"],
        settings.Select(setting => (string[])[setting.Key, setting.Value?.ToString() ?? "-", setting.Unit, setting.Origin]));

    private static void Report(List<SettingReport> settings, Terminal terminal) => terminal.Report(settings, ReportJson.Default.ListSettingReport, _ => Print(settings, terminal));

    private static IEnumerable<(string Key, string? Value)> Assignments(string[] words) =>
        (words is [var key, var value] && !key.Contains('=') ? [$"{key}={value}"] : words).Select(word => word.Split('=', 2, StringSplitOptions.TrimEntries) is [var left, var right]
            ? (left, (string?)right)
            : throw new UsageException($"'{word}' has no value. Write KEY=VALUE."));

    private static CliCommand Change(string name, string summary, string example, string form, Func<string[], IEnumerable<(string Key, string? Value)>> read)
    {
        var words = new Argument<string[]>(form) { Arity = ArgumentArity.OneOrMore };
        return OperatingCommands.Define(name, summary, example, [words], async (client, parsed, terminal) =>
        {
            Dictionary<string, string?> changes = new(StringComparer.OrdinalIgnoreCase);
            foreach ((string key, string? value) in read(parsed.GetRequiredValue(words)))
            {
                changes[key] = changes.ContainsKey(key) ? throw new UsageException($"{key} is given twice.") : value;
            }

            Report((await client.ChangeSettingsAsync(changes)).FindAll(setting => changes.ContainsKey(setting.Key)), terminal);
        });
    }
}
