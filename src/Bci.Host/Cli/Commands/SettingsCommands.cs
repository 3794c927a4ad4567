using System.CommandLine;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Platform;

namespace Bci.Host.Cli.Commands;

internal static class SettingsCommands
{
    public static Command Build()
    {
        var filter = new Argument<string>("PREFIX")
        {
            Description = "Show only the keys that start with this.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var file = new Argument<string>("FILE");
        Command settings = OperatingCommands.Define(
            "settings",
            "Show the settings, and where each value comes from.",
            "bci settings precharge",
            [filter],
            (client, parsed, terminal) => ListAsync(client, parsed.GetValue(filter) ?? "", terminal));
        settings.Add(
            Change(
                "set",
                "Change settings and store them. If one is wrong, none is changed.",
                "bci settings set bank.series=4 bank.parallel=2",
                "KEY=VALUE",
                Assignments));
        settings.Add(
            Change(
                "unset",
                "Undo a change, so that the value in the configuration file, or else the default, counts again.",
                "bci settings unset precharge.duration_s",
                "KEY",
                keys => keys.Select(key => (key, (string?)null))));
        settings.Add(
            OperatingCommands.Define(
                "backup",
                "Save every setting and the scanned batteries in a new file.",
                "bci settings backup bank.toml",
                [file],
                (client, parsed, terminal) => BackUpAsync(client, parsed.GetRequiredValue(file), terminal)));
        settings.Add(
            OperatingCommands.Define(
                "restore",
                "Restore such a file, whole or not at all.",
                "bci settings restore bank.toml",
                [file],
                (client, parsed, terminal) => RestoreAsync(client, parsed.GetRequiredValue(file), terminal)));
        return settings;
    }

    public static void Print(IEnumerable<SettingReport> settings, Terminal terminal) =>
        terminal.Table(
            ["Setting", ">Value", "Unit", "From"],
            settings.Select(setting => (string[])[setting.Key, setting.Value?.ToString() ?? "-", setting.Unit, setting.Origin]));

    private static void Report(List<SettingReport> settings, Terminal terminal) =>
        terminal.Report(settings, ReportJson.Default.ListSettingReport, _ => Print(settings, terminal));

    private static IEnumerable<(string Key, string? Value)> Assignments(string[] words)
    {
        if (words is [var key, var value] && !key.Contains('='))
        {
            words = [$"{key}={value}"];
        }

        foreach (string word in words)
        {
            if (word.Split('=', 2, StringSplitOptions.TrimEntries) is not [var left, var right])
            {
                throw new UsageException($"'{word}' has no value. Write KEY=VALUE.");
            }

            yield return (left, right);
        }
    }

    private static Command Change(
        string name,
        string summary,
        string example,
        string form,
        Func<string[], IEnumerable<(string Key, string? Value)>> read)
    {
        var words = new Argument<string[]>(form) { Arity = ArgumentArity.OneOrMore };
        return OperatingCommands.Define(name, summary, example, [words], RunAsync);

        async Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
        {
            Dictionary<string, string?> changes = new(StringComparer.OrdinalIgnoreCase);
            foreach ((string key, string? value) in read(parsed.GetRequiredValue(words)))
            {
                if (!changes.TryAdd(key, value))
                {
                    throw new UsageException($"{key} is given twice.");
                }
            }

            List<SettingReport> all = await client.ChangeSettingsAsync(changes);
            Report(all.FindAll(setting => changes.ContainsKey(setting.Key)), terminal);
        }
    }

    private static async Task ListAsync(ControllerClient client, string prefix, Terminal terminal)
    {
        List<SettingReport> all = await client.SettingsAsync();
        List<SettingReport> matching = all.FindAll(setting =>
            setting.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
        if (matching is [])
        {
            throw new UsageException($"No setting starts with '{prefix}'. To change one, use 'bci settings set KEY=VALUE'.");
        }

        Report(matching, terminal);
    }

    private static async Task BackUpAsync(ControllerClient client, string path, Terminal terminal)
    {
        if (Path.Exists(path))
        {
            throw new UsageException($"{path} exists already. Name a new file.");
        }

        await File.WriteAllBytesAsync(path, await client.BackUpAsync());
        terminal.Report(Answer.Done($"Saved in {path}."));
    }

    private static async Task RestoreAsync(ControllerClient client, string path, Terminal terminal)
    {
        byte[] backup = UserFiles.ReadBytes(path, Request.MaxBodyBytes);
        var before = (await client.SettingsAsync()).ToDictionary(setting => setting.Key, setting => $"{setting.Value}");
        string batteriesBefore = await BatteriesAsync(client);
        List<SettingReport> after = await client.RestoreAsync(backup);
        List<SettingReport> changed = after.FindAll(setting => $"{setting.Value}" != before.GetValueOrDefault(setting.Key));

        string batteries = await BatteriesAsync(client);
        string keys = changed is [] ? "nothing" : string.Join(", ", changed.Select(setting => setting.Key));
        string advice = batteries switch
        {
            "" => "\nThis back-up has no list of batteries. Now run 'bci scan'.",
            _ when batteries != batteriesBefore => $"\nThe batteries are now {batteries}.",
            _ => "",
        };
        terminal.Report(changed, ReportJson.Default.ListSettingReport, _ =>
            terminal.Line($"Restored. Changed: {keys}.{advice}"));
    }

    private static async Task<string> BatteriesAsync(ControllerClient client) =>
        Numbers.Runs((await client.StatusAsync()).Batteries.Select(battery => battery.Node));
}
