namespace Bci.Host;

/// <summary>Every setting as a TOML file, with the keys of bci.toml.</summary>
internal static class SettingsBackup
{
    // It is the last line, so that a file that was cut short is known.
    private const string FormatKey = "backup_format";

    public static string Write(Settings settings) => string.Join('\n', (string[])
    [
        "# The settings of a bci controller. Restore them on its page, or with 'bci settings restore FILE'.",
        .. SettingTable.All.Where(setting => settings.Find(setting) is not null).Select(setting =>
            $"{setting.Key} = {(setting.Kind == SettingKind.Choice ? $"\"{setting.Format(settings[setting])}\"" : setting.Format(settings[setting]))}"),
        $"{FormatKey} = 1\n",
    ]);

    /// <summary>Stores only what differs from the file, the profile and the defaults, so that the rest goes on following them.</summary>
    /// <exception cref="ConfigurationException">The text is not a whole back-up.</exception>
    public static Dictionary<Setting, double?> ChangesToRestore(string text, Settings current)
    {
        var toml = new TomlReader(text, "back-up");
        Dictionary<Setting, double> saved = toml.Settings();
        if (!toml.Has(FormatKey))
        {
            throw new ConfigurationException($"This is not a back-up of settings, or it has been cut short: its last line must be '{FormatKey} = 1'. Nothing was changed.");
        }

        toml.Read(FormatKey, "1, which this version reads", format => format as long? == 1 ? format : null);
        toml.RefuseUnknownKeys();
        var restored = toml.HasProblems ? throw toml.ToException() : new Settings(current.Profile, current.File, new Dictionary<Setting, double>());

        // In the table's order, since a default may depend on the settings before it.
        foreach (Setting setting in SettingTable.All.Where(saved.ContainsKey))
        {
            restored = setting.Format(restored.Find(setting)) == setting.Format(saved[setting]) ? restored : restored.With([new(setting, saved[setting])]);
        }

        return SettingTable.All.ToDictionary(setting => setting, setting => restored.Stored.TryGetValue(setting, out double value) ? value : (double?)null);
    }
}
