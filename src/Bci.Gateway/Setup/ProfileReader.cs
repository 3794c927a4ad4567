using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Setup;

/// <summary>Reads a profile: a TOML file, and the EDS that it names.</summary>
internal sealed class ProfileReader
{
    private static readonly IdRange NodeIds = new(1, CobId.MaxNodeId);

    private readonly TomlReader _toml;
    private readonly BatteryProtocol _protocol;
    private readonly PlaceReader _places;

    private ProfileReader(TomlReader toml, Func<string, string?> readBeside)
    {
        _toml = toml;
        string? named = toml.Choice("protocol", [.. ProtocolRegistry.All.Select(protocol => protocol.Name)]);
        _protocol = named is null ? ProtocolRegistry.Suiting(toml) : ProtocolRegistry.Named(named);
        EdsFile? eds = toml.Parsed("eds", name => ReadEds(name, readBeside));
        _places = _protocol.PlacesIn(toml, eds);
    }

    /// <param name="text">The profile.</param>
    /// <param name="fileName">For messages.</param>
    /// <param name="readBeside">
    /// Gives the text of a file beside the profile, or null. A built-in EDS of that name is the fall-back.
    /// </param>
    /// <exception cref="ConfigurationException">The profile is wrong.</exception>
    public static BatteryProfile Read(string text, string fileName, Func<string, string?> readBeside)
    {
        var toml = new TomlReader(text, fileName);
        var source = new ProfileSource(text);
        BatteryProfile profile = new ProfileReader(toml, ReadAndKeep).ReadProfile(Path.GetFileNameWithoutExtension(fileName));
        toml.RefuseUnknownKeys();
        return toml.HasProblems ? throw toml.ToException() : profile with { Source = source };

        string? ReadAndKeep(string name)
        {
            source = source with { EdsName = name, Eds = readBeside(name) };
            return source.Eds;
        }
    }

    private static EdsFile ReadEds(string name, Func<string, string?> readBeside)
    {
        string? text = readBeside(name) ?? BuiltInProfiles.File(name);
        return EdsFile.Parse(text ?? throw new FormatException($"there is no file '{name}' beside the profile."));
    }

    private static IdRange? AsRange(object? value, IdRange within) =>
        TomlValues.AsWholeList(value, within.First, within.Last) is [var first, var last] && first <= last
            ? new(first, last)
            : null;

    private static IdRange[]? AsRanges(object? value)
    {
        IdRange?[]? ranges = TomlValues.AsList(value, item => AsRange(item, NodeIds));
        return ranges is null or [] || ranges.Contains(null) ? null : [.. ranges.OfType<IdRange>()];
    }

    private static Setting[]? AsSettings(object? value)
    {
        Setting?[]? listed = TomlValues.AsTextList(value)?.Select(SettingTable.Find).ToArray();
        return listed is null || listed.Contains(null) ? null : [.. listed.OfType<Setting>()];
    }

    private static uint[]? AsVendorIds(object? value)
    {
        object?[] given = value as object?[] ?? [value];
        uint[] ids = [.. given.OfType<long>().Where(id => id is >= 0 and <= uint.MaxValue).Select(id => (uint)id)];
        return ids.Length > 0 && ids.Length == given.Length ? ids : null;
    }

    private BatteryProfile ReadProfile(string name)
    {
        Setting[] demands = _toml.Read("demands", "a list of names of settings", AsSettings) ?? [];
        Dictionary<Setting, double> defaults = ReadDefaults(demands);
        ProfileFields fields = _protocol.ReadFields(_toml, _places);
        int? deviceType = (int?)_toml.Whole("identity.device_type", 0, ushort.MaxValue);
        uint[] vendorIds = _toml.Read("identity.vendor_id", "a whole number, or a list of them", AsVendorIds) ?? [];
        return WithNetwork(
            new BatteryProfile(name, deviceType, vendorIds, fields.Objects, defaults)
            {
                ProtocolName = _protocol.Name,
                Registers = fields.Registers,
                Options = fields.Options,
                CellNominalVolts = _toml.Number("identity.cell_nominal_v", 1, 5),
                HasOwnLimits = _toml.Switch("own_limits") == true,
                HasOwnSwitches = _toml.Switch("own_switches") ?? _protocol.HasOwnSwitches,
                MayUsePdos = _toml.Switch("read_only") != true,
                Heater = ReadHeater(),
                Tables = LimitTablesReader.Read(_toml),
                CellVoltage = _places.ReadFirstCell("cells.voltage", Quantity.Voltage),
                CellTemperature = _places.ReadFirstCell("cells.temperature", Quantity.Temperature),
                NodeIdObject = ReadWrittenPlace("node_id"),
                States = ReadStates(),
                CellCount = (int?)_toml.Whole("cells.count", 1, 64),
                Sends = ReadTransmissions(),
                Demands = demands,
                ChargesAtMaxCurrent = _toml.Switch("charges_at_max_current") == true,
            });
    }

    private Dictionary<Setting, double> ReadDefaults(Setting[] demands)
    {
        Dictionary<Setting, double> defaults = _toml.Settings("defaults.");
        IEnumerable<Setting> ofBattery = SettingTable.All.Where(setting =>
            setting.Key.StartsWith("battery.", StringComparison.Ordinal));
        foreach (Setting setting in ofBattery.Where(setting => setting.DefaultText is null).Except(demands))
        {
            _toml.Require($"defaults.{setting.Key}", setting.Expectation);
        }

        return defaults;
    }

    private Transmissions ReadTransmissions() =>
        _protocol.TakesWrites ? new TransmissionsReader(_toml, _places, _protocol.IsOnCan).Read() : Transmissions.None;

    private StateCodes? ReadStates()
    {
        if (_toml.WholeList("alarms.healthy_codes", 0, int.MaxValue) is not { } healthy)
        {
            return null;
        }

        int[] bad = _toml.WholeList("alarms.codes", 0, int.MaxValue) ?? [];
        return new StateCodes(healthy, [.. bad.Take(31)])
        {
            Connectable = _toml.WholeList("alarms.connect_codes", 0, int.MaxValue),
        };
    }

    private BatteryProfile WithNetwork(BatteryProfile profile)
    {
        if (!_protocol.IsOnCan)
        {
            _toml.Require("network.battery_ids", $"[{_protocol.PossibleIds.First}, {_protocol.PossibleIds.Last}]");
        }

        IdRange possible = _protocol.PossibleIds;
        IdRange? batteryIds = _toml.Read("network.battery_ids", $"the first and the last id, within {possible}", value =>
            AsRange(value, possible));
        IdRange[]? controllerIds = _toml.Read(
            "network.controller_ids",
            "a list of ranges of node ids, such as [[28, 99]]",
            AsRanges);
        int maxInSeries = profile.HasOwnSwitches ? 1 : Layout.HighestNodeId;
        return profile with
        {
            BatteryIds = batteryIds ?? profile.BatteryIds,
            ControllerIds = controllerIds ?? profile.ControllerIds,
            BitsPerSecond = (int)(_toml.Whole("network.bitrate", 10_000, 1_000_000) ?? profile.BitsPerSecond),
            Baud = _protocol.IsSerial ? ReadBaud() : null,
            MaxInSeries = (int)(_toml.Whole("network.most_in_series", 1, maxInSeries) ?? maxInSeries),
            ModelVolts = _toml.Read("identity.models_v", "a list of nominal voltages", value =>
                TomlValues.AsNumberList(value, 1, 1000)
            ) ?? [],
        };
    }

    private int? ReadBaud() =>
        _toml.Read("network.baud", $"one of {string.Join(", ", SerialPort.Speeds.Keys)}", value =>
            value is long baud and < int.MaxValue && SerialPort.Speeds.ContainsKey((int)baud) ? (int)baud : (int?)null);

    private Place? ReadWrittenPlace(string key)
    {
        if (_toml.Has(key))
        {
            _toml.Require("identity.vendor_id", $"0x037C. The {key} object is written only to batteries of that vendor.");
        }

        return _protocol.HasObjectDictionary ? _places.ReadWrittenPlace(key) : null;
    }

    private HeaterObject? ReadHeater()
    {
        long on = _toml.Whole("heater.on", 0, uint.MaxValue) ?? 1;
        long off = _toml.Whole("heater.off", 0, uint.MaxValue) ?? 0;
        if (ReadWrittenPlace("heater") is not { } place)
        {
            return null;
        }

        if (on == off || Math.Max(on, off) > place.Type.MaxValue)
        {
            _toml.Refuse("heater.on", $"heater.on and heater.off must differ, and be at most {place.Type.MaxValue}.");
        }

        return new HeaterObject(place.Address, place.Type.SizeBytes, (uint)on, (uint)off);
    }
}
