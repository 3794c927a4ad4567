using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;
using Bci.Host.Configuration;

namespace Bci.Host.Watching;

/// <summary>What a watcher or a replay goes by. It has no lines and no ports, whatever the configuration says.</summary>
/// <param name="Installation">Its batteries, and whether it may ask them.</param>
/// <param name="Settings">With stand-ins for limits that the profile would demand.</param>
/// <param name="Bus">Null where none is named.</param>
/// <param name="Http">Where a watcher serves.</param>
internal sealed record WatchSetup(Installation Installation, Settings Settings, BusAddress? Bus, HttpOptions Http)
{
    /// <summary>The profile, if --profile has named it.</summary>
    public BatteryProfile? NamedProfile { get; private init; }

    public IEnumerable<Setting> UnknownLimits => Installation.Profile.Demands.Where(limit => !Settings.IsUsersChoice(limit));

    /// <summary>The options win over the configuration.</summary>
    /// <exception cref="ConfigurationException">The configuration or the profile is wrong.</exception>
    /// <exception cref="UsageException">An option is.</exception>
    public static WatchSetup Read(string? configuration, string? profileName, string? bus, int? series)
    {
        string folder = Environment.CurrentDirectory;
        BatteryProfile? named = Parse("--profile", profileName, name => ConfigurationReader.LoadProfile(name, folder));
        (Installation full, Dictionary<Setting, double> file, BusAddress? master, HttpOptions http) =
            ConfigurationReader.ReadToWatch(configuration, named);
        master = Parse("--bus", bus, text => PortsReader.BatteriesBusAt(text, full.Profile)) ?? master;
        Installation installation = WithoutWiring(full, master);
        if (series is { } count)
        {
            file[SettingTable.Series] = count;
        }

        // A controller that the bank powers needs the bus voltage, which is a line.
        file.Remove(SettingTable.BankPower);

        // It would show closed contactors, which someone could take for those of the real bank.
        file.Remove(SettingTable.AutoOn);
        var defaults = DemandedLimits.Assumed(installation.Profile, installation.Defaults, volts: null);
        return new(installation, new Settings(defaults, file, new Dictionary<Setting, double>()), master, http)
        {
            NamedProfile = named,
        };
    }

    private static Installation WithoutWiring(Installation full, BusAddress? master) =>
        new(full.Profile, [])
        {
            Role = Role.Listen,
            AssumesContactors = full.HasContactors || !full.Profile.HasOwnSwitches,
            MasterNodeId = full.MasterNodeId,
            MasterBitsPerSecond =
                (master as SerialAddress)?.Baud ?? full.Protocol.BaudOf(full.Profile) ?? full.MasterBitsPerSecond,

            // Those of a controller are its strings.
            Batteries = full.Mode == Mode.Controller ? null : full.Batteries,
            IgnoredBatteries = full.IgnoredBatteries,
        };

    private static T? Parse<T>(string option, string? text, Func<string, T> parse)
        where T : class
    {
        try
        {
            return text is null ? null : parse(text);
        }
        catch (FormatException wrong)
        {
            throw new UsageException($"{option}: {wrong.Message}");
        }
    }
}
