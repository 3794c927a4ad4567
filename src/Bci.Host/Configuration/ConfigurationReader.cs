using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Text;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Gateway.Io;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Host.Platform;

namespace Bci.Host.Configuration;

/// <summary>Reads and checks bci.toml. It touches no hardware. Relative paths count from the file's folder.</summary>
internal sealed class ConfigurationReader
{
    public const string DefaultPath = "/etc/bci/bci.toml";

    private readonly TomlReader _toml;
    private readonly string _folder;
    private readonly bool _isStrict;

    private ConfigurationReader(string? path, bool isStrict)
    {
        _isStrict = isStrict;
        _toml = path is null ? new TomlReader("", "") : new TomlReader(ReadText(path, TomlReader.MaxFileBytes), path);
        _folder = Path.GetDirectoryName(Path.GetFullPath(path ?? DefaultPath))!;
    }

    /// <summary>
    /// For a start: a value that cannot be meant gives way to the default, since an upgrade must not darken a bank.
    /// </summary>
    /// <exception cref="ConfigurationException">The file cannot be read, or is wrong.</exception>
    public static DaemonConfiguration Load(string path) => new ConfigurationReader(path, isStrict: false).Read();

    /// <exception cref="FormatException">There is no such profile.</exception>
    public static BatteryProfile LoadProfile(string name, string folder)
    {
        string path = Path.GetFullPath(name, folder);
        if (BuiltInProfiles.Find(name) is { } builtIn)
        {
            return builtIn;
        }

        if (!File.Exists(path))
        {
            throw new FormatException(
                $"there is no profile '{name}'. Write {string.Join(", ", BuiltInProfiles.Names)}, or the path of a profile file."
            );
        }

        return ProfileReader.Read(ReadText(path, TomlReader.MaxFileBytes), path, ReadBeside);

        string? ReadBeside(string eds)
        {
            string beside = Path.GetFullPath(eds, Path.GetDirectoryName(path)!);
            return File.Exists(beside) ? ReadText(beside, EdsFile.MaxFileBytes) : null;
        }
    }

    /// <summary>As <see cref="Load"/>, but a value that cannot be meant is an error.</summary>
    public static DaemonConfiguration Check(string path) => new ConfigurationReader(path, isStrict: true).Read();

    /// <summary>For a watcher or a replay, which needs no bus, lines or limits in it, and no file at all.</summary>
    /// <param name="path">The file, if there is one.</param>
    /// <param name="profile">Counts in place of the file's.</param>
    public static WatchedConfiguration ReadToWatch(string? path, BatteryProfile? profile) =>
        new ConfigurationReader(path, isStrict: false).ReadToWatch(profile);

    private static string ReadText(string path, int maxBytes)
    {
        try
        {
            return TextFile.Read(path, maxBytes);
        }
        catch (Exception failure) when (UserFiles.Explain(failure, path) is { } problem)
        {
            throw new ConfigurationException(problem);
        }
    }

    private DaemonConfiguration Read()
    {
        _toml.Require("master.bus", "\"can0\"");
        string stateDirectory = _toml.Parsed("state_dir", path => UserFiles.FullPath(path, _folder)) ?? "/var/lib/bci";
        BatteryProfile profile = WithGreeting(WithDemandedLimits(ReadProfile()));
        Mode mode = ReadMode();
        var ports = new PortsReader(_toml, profile, mode);
        var networks = new NetworksReader(_toml, ReadPem, _isStrict);
        var groups = new GroupsReader(_toml, name => LoadProfile(name, _folder), needsLimits: true);
        Installation installation = ports.Complete(ReadInstallation(ports, profile, mode));
        installation = installation with { Groups = groups.Read(installation, ports) };
        HttpOptions http = networks.ReadHttp();
        ModbusOptions? modbus = networks.ReadModbus();
        installation = installation with { ModbusWatchdog = modbus?.Watchdog };
        MqttOptions? mqtt = networks.ReadMqtt();
        if (modbus?.Listen is { Port: > 0 } listen && listen.Port == http.Listen.Port)
        {
            _toml.Refuse("modbus.listen", $"modbus.listen and http.listen both have port {listen.Port}. Give each its own.");
        }

        var settings = new Settings(installation.Defaults, _toml.Settings(), new Dictionary<Setting, double>());
        _toml.RefuseUnknownKeys();

        // A value that was refused has fallen back to its default, with which others would seem to conflict.
        if (!_toml.HasProblems)
        {
            Refuse(
                _isStrict
                    ? [.. installation.Check(settings), .. _toml.AmbiguousSettings()]
                    : installation.FindContradictions(settings));
        }

        if (_toml.HasProblems)
        {
            throw _toml.ToException();
        }

        return new DaemonConfiguration(
            stateDirectory,
            ports.Master!,
            ports.Slave,
            installation,
            installation.IgnoringImplausible(IgnoringAmbiguous(settings)),
            http)
        {
            Rs485Bus = ports.Rs485,
            GroupBuses = groups.Buses,
            Modbus = modbus,
            Mqtt = mqtt,
        };
    }

    private WatchedConfiguration ReadToWatch(BatteryProfile? named)
    {
        _toml.Text("state_dir");
        _toml.Switch("bank.greet");
        Dictionary<Setting, double> settings = _toml.Settings();
        BatteryProfile own = ReadProfile();
        BatteryProfile profile = (named ?? own).Completed(settings);
        Mode mode = ReadMode();
        var ports = new PortsReader(_toml, profile, mode, isNode: false);
        var networks = new NetworksReader(_toml, ReadPem, _isStrict);
        Installation installation = ports.Complete(ReadInstallation(ports, profile, mode, needsLines: false));

        // A watcher has one bus, so the groups are only checked.
        var groups = new GroupsReader(_toml, name => LoadProfile(name, _folder), needsLimits: false);
        groups.Read(installation with { Profile = own }, ports);
        HttpOptions http = networks.ReadHttp();
        networks.ReadModbus();
        networks.ReadMqtt();
        _toml.RefuseUnknownKeys();
        return _toml.HasProblems ? throw _toml.ToException() : new(installation, settings, ports.Master, http);
    }

    private string ReadPem(string path) => ReadText(UserFiles.FullPath(path, _folder), TlsIdentity.MaxFileBytes);

    private Mode ReadMode()
    {
        Mode mode = Names.Parse<Mode>(_toml.Choice("control.mode", Names.All<Mode>())) ?? Mode.Standalone;
        if (mode == Mode.String && !_toml.Has("slave"))
        {
            _toml.Refuse(
                "control.mode",
                "A substring controller needs [slave], with the bus of its main controller and a node_id of its own.");
        }

        if (mode == Mode.Controller
            && (
                _toml.WholeList("bank.batteries", 1, CobId.MaxNodeId)?.Length is not (>= 1 and <= Layout.MaxStrings)
                || _toml.Has("bank.strings")))
        {
            _toml.Refuse(
                "control.mode",
                "A main controller needs bank.batteries, and not bank.strings, "
                    + $"with the node ids of 1 to {Layout.MaxStrings} substring controllers.");
        }

        return mode;
    }

    private Installation ReadInstallation(PortsReader ports, BatteryProfile profile, Mode mode, bool needsLines = true)
    {
        IdRange ids = mode == Mode.Controller ? new(1, CobId.MaxNodeId) : profile.BatteryIds;
        int[][]? strings = _toml.Read(
            "bank.strings",
            "equally long lists of node ids, such as [[11, 12], [21, 22]]",
            AsStrings);
        int[]? batteries = ReadBatteries(strings, ports.HasCanOpen && needsLines ? ports.MasterNodeId : null, ids);
        batteries ??= needsLines && mode != Mode.Controller ? BatteryBusKeys.OnlyPossible(profile) : null;
        bool needsContactors = needsLines && (!profile.HasOwnSwitches || mode != Mode.Standalone);
        List<WiredLine> lines = WiringReader.Read(_toml, _folder, [ports.MasterNodeId, .. batteries ?? []], needsContactors);
        return new Installation(profile, lines)
        {
            Mode = mode,
            Names = BankNames.None with { File = _toml.NamesAndLabels() },
            Batteries = batteries,
            IgnoredBatteries = ReadIgnored(batteries ?? []),
            ListedSeries = strings?.FirstOrDefault()?.Length,
        };

        int[][]? AsStrings(object? value)
        {
            int[][]? lists = TomlValues.AsList(value, item => TomlValues.AsWholeList(item, ids.First, ids.Last) ?? []);
            return lists?.All(list => list.Length > 0 && list.Length == lists[0].Length) == true ? lists : null;
        }
    }

    private int[]? ReadBatteries(int[][]? strings, int? masterNodeId, IdRange allowed)
    {
        int[] listed = [.. (_toml.WholeList("bank.batteries", allowed.First, allowed.Last) ?? []).Order()];
        string key = strings is [_, ..] ? "bank.strings" : "bank.batteries";
        int[] batteries = strings is [_, ..] ? [.. strings.SelectMany(ids => ids)] : listed;
        if (listed.Length > 0 && !listed.SequenceEqual(batteries.Order()))
        {
            _toml.Refuse(key, "bank.strings and bank.batteries name different batteries. Keep one of the two.");
        }

        foreach (
            int nodeId in batteries.CountBy(id => id).Where(id => id.Value > 1 || id.Key == masterNodeId).Select(id => id.Key))
        {
            string problem = nodeId == masterNodeId ? "is master.node_id" : "is listed twice";
            _toml.Refuse(key, $"{key}: node id {nodeId} {problem}. Each node needs an id of its own.");
        }

        return batteries.Length > 0 ? batteries : null;
    }

    /// <exception cref="ConfigurationException">One is missing, and nothing else can be checked without it.</exception>
    private BatteryProfile WithDemandedLimits(BatteryProfile profile)
    {
        Dictionary<Setting, double> given = _toml.Settings();
        foreach (Setting missing in profile.Demands.Where(setting => !_toml.Has(setting.Key)))
        {
            _toml.Refuse(
                "bank.profile",
                $"{missing.Key} is missing. Profile {profile.Name} does not know it, so take it from the battery's data sheet.");
        }

        return profile.Demands.All(given.ContainsKey) ? profile.Completed(given) : throw _toml.ToException();
    }

    private BatteryProfile WithGreeting(BatteryProfile profile)
    {
        bool greets = _toml.Switch("bank.greet") == true;
        if (greets && profile.Sends.Greeting is null)
        {
            _toml.Refuse("bank.greet", $"bank.greet needs a profile with [greeting], which {profile.Name} has not.");
        }

        return profile with { Sends = profile.Sends with { Greets = greets } };
    }

    private BatteryProfile ReadProfile() =>
        _toml.Parsed("bank.profile", name => LoadProfile(name, _folder)) ?? BuiltInProfiles.Find("super-b")!;

    private void Refuse(IEnumerable<SettingConflict> conflicts)
    {
        foreach (SettingConflict conflict in conflicts)
        {
            IEnumerable<string> keys = conflict.Settings.Select(setting => setting.Key);
            string? table = conflict.Group is { } number ? TomlEntries.ElementKey("group", number) : null;
            string? keyInFile = keys.Select(key => $"{table}.{key}").Concat(keys).FirstOrDefault(_toml.Has) ?? table;
            _toml.Refuse(keyInFile ?? conflict.Settings[0].Key, conflict.Message);
        }
    }

    /// <summary>
    /// Where the thousands are out of range, as in bank.series = 4.000, there is no doubt, and the value stays.
    /// </summary>
    private Settings IgnoringAmbiguous(Settings settings)
    {
        foreach (SettingConflict doubt in _toml.AmbiguousSettings())
        {
            Setting setting = doubt.Settings[0];
            if (settings[setting] > 0 && setting.Accepts(1000 * settings[setting]))
            {
                settings = settings.Ignoring(setting, doubt.Message);
            }
        }

        return settings;
    }

    private int[] ReadIgnored(int[] listed)
    {
        int[] ignored = _toml.WholeList("bank.ignore", 0, CobId.MaxNodeId) ?? [];
        foreach (int nodeId in ignored.Intersect(listed))
        {
            _toml.Refuse("bank.ignore", $"bank.ignore: battery {nodeId} is in the bank. Take it out of one of the two lists.");
        }

        return ignored;
    }
}
