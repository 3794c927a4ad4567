using Bci.Core.Configuration;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;

namespace Bci.Host.Storage;

/// <summary>Every setting and the scanned batteries as a TOML file, with the keys of bci.toml.</summary>
internal static class SettingsBackup
{
    // It is the last line, so that a file that was cut short is known.
    private const string FormatKey = "backup_format";

    private const string ProfileKey = "backup_profile";

    private const string BatteriesKey = "backup_batteries";

    public static string Write(Settings settings, string profile, BankNames names, IReadOnlyList<int> scanned)
    {
        IEnumerable<Setting> withValue = SettingTable.All.Where(setting => settings.Find(setting) is not null);
        IEnumerable<string> named = BankNames.AllKeys.Where(key => names.Find(key) is not null);
        string[] batteries = scanned is [] ? [] : [$"{BatteriesKey} = [{string.Join(", ", scanned)}]"];
        string[] lines =
        [
            "# The settings of a bci controller. Restore them on its page, or with 'bci settings restore FILE'.",
            $"{ProfileKey} = {TomlValues.Quote(profile)}",
            .. batteries,
            .. named.Select(key => $"{key} = {TomlValues.Quote(names.Find(key)!)}"),
            .. withValue.Select(setting => LineOf(setting, settings)),
            $"{FormatKey} = 1\n",
        ];
        return string.Join('\n', lines);
    }

    /// <summary>
    /// Stores only what differs from the file, the profile and the defaults, so that the rest goes on following them. A
    /// setting that is left out stays.
    /// </summary>
    /// <exception cref="ConfigurationException">The text is not a whole back-up.</exception>
    public static SettingsChange ChangeToRestore(string text, Settings current, Installation installation)
    {
        string profile = installation.Profile.Name;
        var toml = new TomlReader(text, "back-up");
        Dictionary<Setting, double> saved = toml.Settings();
        if (!toml.Has(FormatKey))
        {
            throw new ConfigurationException(
                "This is not a back-up of settings, or it has been cut short: "
                    + $"its last line must be '{FormatKey} = 1'. Nothing was changed.");
        }

        toml.Read(FormatKey, "1, which this version reads", format => format as long? == 1 ? format : null);
        if (toml.Text(ProfileKey) is { } other && other != profile)
        {
            toml.Refuse(
                ProfileKey,
                $"This back-up is for batteries of profile {other}, and would give its limits to those of {profile}. "
                    + "If that is meant, take this line out.");
        }

        Dictionary<string, string> names = toml.NamesAndLabels();
        int[]? batteries = ReadBatteries(toml, installation);
        toml.RefuseUnknownKeys();
        if (toml.HasProblems)
        {
            throw toml.ToException();
        }

        return new SettingsChange(ValuesToStore(saved, current))
        {
            Names = names.ToDictionary(name => name.Key, string? (name) => name.Value),
            Batteries = batteries,
        };
    }

    /// <summary>Null where there are none, or where bci.toml lists the batteries, since that wins over any scan.</summary>
    private static int[]? ReadBatteries(TomlReader toml, Installation installation)
    {
        int[]? batteries =
            toml.WholeList(BatteriesKey, installation.Profile.BatteryIds.First, installation.Profile.BatteryIds.Last);
        if (batteries is null or [] || installation.Batteries is not null)
        {
            return null;
        }

        foreach (int nodeId in batteries.Where(IsTaken).Take(1))
        {
            toml.Refuse(
                BatteriesKey,
                $"{BatteriesKey}: node id {nodeId} is listed twice, or bci.toml has another use for it. "
                    + "Take this line out, restore, and then scan.");
        }

        return [.. batteries.Order()];

        bool IsTaken(int nodeId) =>
            batteries.Count(nodeId) > 1
            || (installation.Protocol.HasCanOpen && nodeId == installation.MasterNodeId)
            || installation.IgnoredBatteries.Contains(nodeId)
            || installation.GroupOf(nodeId) is not null;
    }

    private static Dictionary<Setting, double?> ValuesToStore(Dictionary<Setting, double> saved, Settings current)
    {
        LeaveOutCorrectedDefaults(saved);
        Settings restored = current.With(saved.Keys.Select(setting => KeyValuePair.Create(setting, (double?)null)));

        // In the table's order, since a default may depend on the settings before it.
        foreach (Setting setting in SettingTable.All.Where(saved.ContainsKey))
        {
            if (setting.Format(restored.Find(setting)) != setting.Format(saved[setting]))
            {
                restored = restored.With([new(setting, saved[setting])]);
            }
        }

        return SettingTable.All.ToDictionary(
            setting => setting,
            setting => restored.Stored.TryGetValue(setting, out double value) ? value : (double?)null);
    }

    /// <summary>
    /// Version 0.1.0 did not latch peak currents by default, and its back-ups do not tell a default from a choice.
    /// Restoring one must not let Auto-On close onto a short circuit.
    /// </summary>
    private static void LeaveOutCorrectedDefaults(Dictionary<Setting, double> saved)
    {
        bool hasEveryLatch = SettingTable.Protection.All(rule => saved.ContainsKey(rule.Latch));
        bool isOfFirstVersion = hasEveryLatch && !saved.ContainsKey(SettingTable.OnNotFollowing);
        foreach (ProtectionSettings rule in SettingTable.Protection)
        {
            if (isOfFirstVersion && rule.Rule.IsPeak && saved[rule.Latch] == 0)
            {
                saved.Remove(rule.Latch);
            }
        }
    }

    private static string LineOf(Setting setting, Settings settings)
    {
        string value = setting.Format(settings[setting]);
        return setting.Kind == SettingKind.Choice ? $"{setting.Key} = \"{value}\"" : $"{setting.Key} = {value}";
    }
}
