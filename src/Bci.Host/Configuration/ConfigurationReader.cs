using System.Net;

namespace Bci.Host;

/// <summary>Reads and checks bci.toml. It touches no hardware. Relative paths count from the file's folder.</summary>
internal sealed class ConfigurationReader
{
    public const string DefaultPath = "/etc/bci/bci.toml";
    private const int ShortestToken = 16;

    private readonly TomlReader _toml;
    private readonly string _folder;

    private ConfigurationReader(string path)
    {
        _toml = new TomlReader(ReadText(path, TomlReader.MaxFileBytes), path);
        _folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
    }

    /// <exception cref="ConfigurationException">The file cannot be read, or is wrong.</exception>
    public static DaemonConfiguration Load(string path) => new ConfigurationReader(path).Read();

    /// <exception cref="FormatException">There is no such profile.</exception>
    public static BatteryProfile LoadProfile(string name, string folder)
    {
        string path = Path.GetFullPath(name, folder);
        return ProfileReader.FindBuiltIn(name) ?? (File.Exists(path)
            ? ProfileReader.Read(ReadText(path, TomlReader.MaxFileBytes), path, eds =>
                Path.GetFullPath(eds, Path.GetDirectoryName(path)!) is var beside && File.Exists(beside) ? ReadText(beside, EdsFile.MaxFileBytes) : null)
            : throw new FormatException($"there is no profile '{name}'. Write {string.Join(", ", ProfileReader.BuiltInNames)}, or the path of a profile file."));
    }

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
        string stateDirectory = Path.GetFullPath(_toml.Text("state_dir") ?? "/var/lib/bci", _folder);
        BusAddress? master = _toml.Parsed("master.bus", BusAddress.Parse);
        BusAddress? slave = ReadSlaveBus(master);
        Installation installation = ReadInstallation(master, ReadMode());
        HttpOptions http = ReadHttp();
        var settings = new Settings(installation.Profile.Defaults, _toml.Settings(), new Dictionary<Setting, double>());
        _toml.RefuseUnknownKeys();

        // A value that was refused has fallen back to its default, with which others would seem to conflict.
        foreach (SettingConflict conflict in _toml.HasProblems ? [] : installation.Check(settings))
        {
            _toml.Refuse(conflict.Settings.Select(setting => setting.Key).FirstOrDefault(_toml.Has) ?? conflict.Settings[0].Key, conflict.Message);
        }

        return _toml.HasProblems ? throw _toml.ToException() : new DaemonConfiguration(stateDirectory, master!, slave, installation, settings, http);
    }

    private BusAddress? ReadSlaveBus(BusAddress? master)
    {
        _toml.Choice("slave.module", "canopen");
        if (_toml.Has("slave"))
        {
            _toml.Require("slave.bus", "\"can1\"");
        }

        BusAddress? slave = _toml.Parsed("slave.bus", BusAddress.Parse);
        if (slave is not null && slave == master)
        {
            _toml.Refuse("slave.bus", "slave.bus is the same as master.bus. Use another bus, or leave [slave] out: the master bus serves the same objects.");
        }

        return slave;
    }

    private Mode ReadMode()
    {
        Mode mode = Names.Parse<Mode>(_toml.Choice("control.mode", [.. Enum.GetValues<Mode>().Select(Names.SnakeCase)])) ?? Mode.Standalone;
        if (mode == Mode.String && !_toml.Has("slave"))
        {
            _toml.Refuse("control.mode", "A string BCI needs [slave], with the bus of its controller and a node_id of its own.");
        }

        if (mode == Mode.Controller && (_toml.WholeList("bank.batteries", 1, CobId.MaxNodeId)?.Length is not (>= 1 and <= Cascade.MostStrings) || _toml.Has("bank.strings")))
        {
            _toml.Refuse("control.mode", $"A controller needs bank.batteries, and not bank.strings, with the node ids of 1 to {Cascade.MostStrings} string BCIs.");
        }

        return mode;
    }

    private Installation ReadInstallation(BusAddress? master, Mode mode)
    {
        int masterNodeId = (int)(_toml.Whole("master.node_id", 1, CobId.MaxNodeId) ?? 1);
        int[][]? strings = _toml.Read("bank.strings", "equally long lists of node ids, such as [[11, 12], [21, 22]]", AsStrings);
        int[]? batteries = ReadBatteries(strings, masterNodeId, lowestNodeId: mode == Mode.Controller ? 1 : Layout.LowestNodeId);
        return new Installation(ReadProfile(), WiringReader.Read(_toml, _folder, [masterNodeId, .. batteries ?? []]))
        {
            Mode = mode,
            MasterNodeId = masterNodeId,
            SlaveNodeId = (int)(_toml.Whole("slave.node_id", 1, CobId.MaxNodeId) ?? 1),
            MasterBitsPerSecond = (int)(_toml.Whole("master.bitrate", 10_000, 1_000_000) ?? (master as SlcanAddress)?.BitsPerSecond ?? 250_000),
            Batteries = batteries,
            ListedSeries = strings?.FirstOrDefault()?.Length,
        };

        static int[][]? AsStrings(object? value) =>
            (value as object?[])?.Select(item => TomlReader.AsWholeList(item, Layout.LowestNodeId, Layout.HighestNodeId) ?? []).ToArray() is { } lists
            && lists.All(list => list.Length > 0 && list.Length == lists[0].Length) ? lists : null;
    }

    private int[]? ReadBatteries(int[][]? strings, int masterNodeId, int lowestNodeId)
    {
        int[] listed = [.. (_toml.WholeList("bank.batteries", lowestNodeId, Layout.HighestNodeId) ?? []).Order()];
        (string key, int[] batteries) = strings is [_, ..] ? ("bank.strings", [.. strings.SelectMany(ids => ids)]) : ("bank.batteries", listed);
        if (listed.Length > 0 && !listed.SequenceEqual(batteries.Order()))
        {
            _toml.Refuse(key, "bank.strings and bank.batteries name different batteries. Keep one of the two.");
        }

        foreach (int nodeId in batteries.CountBy(id => id).Where(id => id.Value > 1 || id.Key == masterNodeId).Select(id => id.Key))
        {
            _toml.Refuse(key, $"{key}: node id {nodeId} {(nodeId == masterNodeId ? "is master.node_id" : "is listed twice")}. Each node needs an id of its own.");
        }

        return batteries.Length > 0 ? batteries : null;
    }

    private BatteryProfile ReadProfile() => _toml.Parsed("bank.profile", name => LoadProfile(name, _folder)) ?? ProfileReader.FindBuiltIn("super-b")!;

    private TlsIdentity? ReadTls()
    {
        if (_toml.Has("http.tls_certificate") || _toml.Has("http.tls_key"))
        {
            _toml.Require("http.tls_certificate", "\"certificate.pem\"");
            _toml.Require("http.tls_key", "\"key.pem\"");
        }

        string? key = _toml.Parsed("http.tls_key", ReadPem);
        return _toml.Parsed("http.tls_certificate", path => key is null ? null : TlsIdentity.FromPem(ReadPem(path), key));

        string ReadPem(string path) => ReadText(Path.GetFullPath(path, _folder), TlsIdentity.MaxFileBytes);
    }

    private HttpOptions ReadHttp()
    {
        IPEndPoint listen = _toml.Parsed("http.listen", HttpOptions.ParseEndPoint) ?? HttpOptions.ParseEndPoint(HttpOptions.DefaultListen);
        var http = new HttpOptions(listen, _toml.Parsed("http.view_token", Token), _toml.Parsed("http.control_token", Token), ReadTls());
        if (!IPAddress.IsLoopback(listen.Address) || _toml.Has("http.view_token") || _toml.Has("http.control_token"))
        {
            _toml.Require("http.view_token", "\"...\", with the output of 'openssl rand -hex 16'. Listening beyond loopback needs two tokens.");
            _toml.Require("http.control_token", "\"...\", with the output of 'openssl rand -hex 16'. Listening beyond loopback needs two tokens.");
        }

        if (http.ViewToken is not null && http.ViewToken == http.ControlToken)
        {
            _toml.Refuse("http.control_token", "http.control_token must differ from http.view_token.");
        }

        return http;

        static string Token(string text) => text.Length >= ShortestToken && text.All(character => character is > ' ' and <= '~')
            ? text
            : throw new FormatException($"a token is at least {ShortestToken} ASCII characters without spaces.");
    }
}
