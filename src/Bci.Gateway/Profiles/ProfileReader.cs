namespace Bci.Gateway;

/// <summary>Reads a profile: a TOML file, and the EDS that it names.</summary>
internal static class ProfileReader
{
    private static readonly Dictionary<string, Lazy<BatteryProfile>> BuiltIn = typeof(ProfileReader).Assembly.GetManifestResourceNames()
        .Where(file => file.EndsWith(".toml", StringComparison.Ordinal))
        .ToDictionary(file => file[..^".toml".Length], file => new Lazy<BatteryProfile>(() => Read(BuiltInFile(file)!, file, _ => null)), StringComparer.OrdinalIgnoreCase);

    public static IEnumerable<string> BuiltInNames => BuiltIn.Keys.Order();

    public static BatteryProfile? FindBuiltIn(string name) => BuiltIn.GetValueOrDefault(name)?.Value;

    /// <param name="text">The profile.</param>
    /// <param name="fileName">For messages.</param>
    /// <param name="readBeside">Gives the text of a file beside the profile, or null. A built-in EDS of that name is the fall-back.</param>
    /// <exception cref="ConfigurationException">The profile is wrong.</exception>
    public static BatteryProfile Read(string text, string fileName, Func<string, string?> readBeside)
    {
        var toml = new TomlReader(text, fileName);
        Protocol protocol = Names.Parse<Protocol>(toml.Choice("protocol", [.. Enum.GetValues<Protocol>().Select(Names.SnakeCase)])) ?? Protocol.Sdo;
        EdsFile? eds = toml.Parsed("eds", name => EdsFile.Parse(readBeside(name) ?? BuiltInFile(name) ?? throw new FormatException($"there is no file '{name}' beside the profile.")));
        var places = new PlaceReader(toml, eds, protocol);
        Dictionary<Setting, double> defaults = toml.Settings("defaults.");
        foreach (Setting setting in SettingTable.All.Where(setting => setting.Key.StartsWith("battery.", StringComparison.Ordinal)))
        {
            toml.Require($"defaults.{setting.Key}", setting.Expectation);
        }

        IReadOnlyList<ProfileObject> objects = protocol == Protocol.Seplos ? SeplosDriver.Objects : places.ReadObjects();
        var profile = new BatteryProfile(
            Path.GetFileNameWithoutExtension(fileName), (int?)toml.Whole("identity.device_type", 0, ushort.MaxValue), (uint?)toml.Whole("identity.vendor_id", 0, uint.MaxValue),
            objects, defaults)
        {
            Protocol = protocol,
            MayUsePdos = toml.Switch("read_only") != true,
            Heater = ReadHeater(toml, places),
            Tables = LimitTablesReader.Read(toml),
            CellVoltage = places.ReadObject("cells.voltage", Quantity.Voltage),
            CellTemperature = places.ReadObject("cells.temperature", Quantity.Temperature),
            NodeIdObject = places.ReadWrittenPlace("node_id"),
            Registers = protocol == Protocol.Seplos ? SeplosFlags.Registers : ReadRegisters(toml, protocol),
            UndervoltageBits = protocol == Protocol.Seplos ? SeplosFlags.UndervoltageBits : Bits(toml, "alarms.undervoltage_bits"),
            States = toml.WholeList("alarms.healthy_codes", 0, int.MaxValue) is { } healthy ? new StateCodes(healthy, [.. (toml.WholeList("alarms.codes", 0, int.MaxValue) ?? []).Take(31)]) : null,
        };
        profile = WithNetwork(profile, toml);
        toml.RefuseUnknownKeys();
        return toml.HasProblems ? throw toml.ToException() : profile;
    }

    private static BatteryProfile WithNetwork(BatteryProfile profile, TomlReader toml)
    {
        if (!toml.Has("network.battery_ids"))
        {
            toml.Require(profile.Protocol == Protocol.Sdo ? "identity.device_type" : "network.battery_ids", profile.Protocol == Protocol.Sdo ? "0x01A2" : "[1, 26]");
        }

        IdRange widest = profile.Protocol == Protocol.Seplos ? new(0, SeplosBus.MostPacks - 1) : new(1, CobId.MaxNodeId);
        return profile with
        {
            BatteryIds = toml.Read("network.battery_ids", $"the first and the last id, within {widest}", value => AsRange(value, widest)) ?? profile.BatteryIds,
            ControllerIds = toml.Read("network.controller_ids", "a list of ranges of node ids, such as [[28, 99]]", value =>
                (value as object?[])?.Select(item => AsRange(item, new(1, CobId.MaxNodeId))).ToArray() is [_, ..] ranges && !ranges.Contains(null) ? ranges.OfType<IdRange>().ToArray() : null) ?? profile.ControllerIds,
            BitsPerSecond = (int)(toml.Whole("network.bitrate", 10_000, 1_000_000) ?? profile.BitsPerSecond),
            MostInSeries = (int)(toml.Whole("network.most_in_series", 1, Layout.HighestNodeId) ?? profile.MostInSeries),
            ModelVolts = toml.Read("identity.models_v", "a list of nominal voltages", value => LimitTablesReader.Numbers(value, 1, 1000)) ?? [],
        };

        static IdRange? AsRange(object? value, IdRange within) => TomlReader.AsWholeList(value, within.First, within.Last) is [var first, var last] && first <= last ? new(first, last) : null;
    }

    private static Dictionary<Quantity, Register> ReadRegisters(TomlReader toml, Protocol protocol) =>
        ((Quantity[])[Quantity.Alarms, Quantity.Warnings, .. protocol == Protocol.Pdo ? (Quantity[])[Quantity.Status, Quantity.ChargeStatus] : []]).ToDictionary(quantity => quantity, quantity =>
        {
            string key = Names.SnakeCase(quantity);
            string[] names = toml.Read($"{key}.names", "a list of names in quotes", value => value is object?[] items && items.All(item => item is string) ? items.Cast<string>().ToArray() : null) ?? [];
            return protocol == Protocol.Pdo && quantity != Quantity.Alarms ? new Register(names, Bits(toml, $"{key}.stops_charge_bits"), Bits(toml, $"{key}.stops_discharge_bits")) : new Register(names);
        });

    private static uint Bits(TomlReader toml, string key) => (toml.WholeList(key, 0, 31) ?? []).Aggregate(0u, (bits, bit) => bits | (1u << bit));

    private static HeaterObject? ReadHeater(TomlReader toml, PlaceReader places)
    {
        (long on, long off) = (toml.Whole("heater.on", 0, uint.MaxValue) ?? 1, toml.Whole("heater.off", 0, uint.MaxValue) ?? 0);
        if (places.ReadWrittenPlace("heater") is not { } entry)
        {
            return null;
        }

        if (on == off || Math.Max(on, off) > entry.Type.MaxValue)
        {
            toml.Refuse("heater.on", $"heater.on and heater.off must differ, and be at most {entry.Type.MaxValue}.");
        }

        return new HeaterObject(entry.Address, entry.Type.SizeBytes, (uint)on, (uint)off);
    }

    public static string? BuiltInFile(string name)
    {
        using Stream? stream = typeof(ProfileReader).Assembly.GetManifestResourceStream(name);
        return stream is null ? null : new StreamReader(stream).ReadToEnd();
    }
}
