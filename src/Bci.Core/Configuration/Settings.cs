using Bci.Core.Faults;
using Bci.Core.Quantities;

using SettingValues = System.Collections.Generic.IReadOnlyDictionary<Bci.Core.Configuration.Setting, double>;

namespace Bci.Core.Configuration;

/// <summary>Where a value comes from. Each wins over those before it.</summary>
internal enum SettingOrigin
{
    Default,
    Profile,
    File,
    Stored,
}

/// <summary>
/// The value of every setting. It never changes, so a change is a whole new one, which is applied whole or not at all.
/// </summary>
internal sealed class Settings
{
    private readonly double?[] _values = new double?[SettingTable.All.Count];
    private readonly SettingOrigin[] _origins = new SettingOrigin[SettingTable.All.Count];
    private readonly IReadOnlyList<IgnoredValue> _ignored;

    public Settings(SettingValues profile, SettingValues file, SettingValues stored, params IReadOnlyList<IgnoredValue> ignored)
    {
        Profile = profile;
        File = file;
        Stored = stored;
        _ignored = ignored;
        foreach (Setting setting in SettingTable.All)
        {
            (_values[setting.Ordinal], _origins[setting.Ordinal]) = Resolve(setting);
        }

        Ignored = [.. ignored.Where(value => OriginOf(value.Setting) < value.Origin)];
    }

    public SettingValues Profile { get; }

    public SettingValues File { get; }

    public SettingValues Stored { get; }

    public double this[Setting setting] => Find(setting) ?? throw NoValue(setting);

    /// <summary>The user's values that are not used, and that no later one has replaced.</summary>
    public IReadOnlyList<IgnoredValue> Ignored { get; }

    /// <summary>The rules that are off, or whose alarm level is looser than the profile's.</summary>
    public IReadOnlyList<Fault> WeakenedRules => field ??= [.. Plausibility.WeakenedRules(this)];

    public double? Find(Setting setting) => _values[setting.Ordinal];

    public SettingOrigin OriginOf(Setting setting) => _origins[setting.Ordinal];

    public bool IsOn(Setting setting) => this[setting] != 0;

    public bool Is(Setting setting, string choice) => setting.Choices[(int)this[setting]] == choice;

    public TimeSpan Seconds(Setting setting) => TimeSpan.FromSeconds(this[setting]);

    public Voltage Volts(Setting setting) => Voltage.FromVolts(this[setting]);

    public Current Amperes(Setting setting) => Current.FromAmperes(setting.Unit == "mA" ? this[setting] / 1000 : this[setting]);

    /// <summary>These settings with changes on top. Null takes a stored value away, so that the file's counts again.</summary>
    public Settings With(IEnumerable<KeyValuePair<Setting, double?>> changes)
    {
        var stored = new Dictionary<Setting, double>(Stored);
        List<IgnoredValue> ignored = [.. _ignored];
        foreach ((Setting setting, double? value) in changes)
        {
            stored.Remove(setting);
            ignored.RemoveAll(old => old.Setting == setting && old.Origin == SettingOrigin.Stored);
            if (value is { } number)
            {
                stored[setting] = number;
            }
        }

        return new Settings(Profile, File, stored, ignored);
    }

    public IEnumerable<Setting> DifferencesFrom(Settings other) =>
        SettingTable.All.Where(setting => Find(setting) != other.Find(setting));

    public bool IsUsersChoice(Setting setting) => OriginOf(setting) >= SettingOrigin.File;

    /// <summary>
    /// These settings without the user's present value for one of them. That value is kept, but does not count.
    /// </summary>
    public Settings Ignoring(Setting setting, string reason) =>
        new(Profile, File, Stored, [.. _ignored, new IgnoredValue(setting, OriginOf(setting), reason)]);

    /// <summary>What the profile gives for these batteries, if anything.</summary>
    public double? OfProfile(Setting setting) =>
        Profile.TryGetValue(setting, out double value) ? FromProfile(setting, value) : null;

    private static InvalidOperationException NoValue(Setting setting) => new($"{setting.Key} has no value.");

    private double FromProfile(Setting setting, double value) =>
        setting.FollowsNominalVoltage
            ? Math.Round(value * this[SettingTable.NominalVoltage] / Profile[SettingTable.NominalVoltage], 3)
            : value;

    private (double? Value, SettingOrigin Origin) Resolve(Setting setting)
    {
        if (Stored.TryGetValue(setting, out double value) && !IsIgnored(setting, SettingOrigin.Stored))
        {
            return (value, SettingOrigin.Stored);
        }

        if (File.TryGetValue(setting, out value) && !IsIgnored(setting, SettingOrigin.File))
        {
            return (value, SettingOrigin.File);
        }

        if (Profile.TryGetValue(setting, out value))
        {
            return (FromProfile(setting, value), SettingOrigin.Profile);
        }

        return (setting.Default(this), SettingOrigin.Default);
    }

    private bool IsIgnored(Setting setting, SettingOrigin origin) =>
        _ignored.Any(value => value.Setting == setting && value.Origin == origin);
}

/// <summary>A user's value that cannot be meant. Release 0.1.0 accepted such values, so they must not stop the start.</summary>
internal sealed record IgnoredValue(Setting Setting, SettingOrigin Origin, string Reason);
