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
        toml.Require("eds", "\"cia418.eds\"");
        toml.Require("identity.device_type", "0x01A2");
        toml.Require("objects.alarms", "{ at = \"0x1001:0\" }");
        toml.Require("objects.voltage", "{ at = \"0x6060:0\", per_unit = 1024 }");
        EdsFile? eds = toml.Parsed("eds", name => EdsFile.Parse(readBeside(name) ?? BuiltInFile(name) ?? throw new FormatException($"there is no file '{name}' beside the profile.")));
        long? deviceType = toml.Whole("identity.device_type", 0, ushort.MaxValue);
        long? vendorId = toml.Whole("identity.vendor_id", 0, uint.MaxValue);
        ProfileObject[] objects = [.. Enum.GetValues<Quantity>().Select(quantity => ReadObject(toml, quantity, eds)).OfType<ProfileObject>()];
        string[]? names = toml.Read("alarms.names", "a list of names in quotes", value => value is object?[] items && items.All(item => item is string) ? items.Cast<string>().ToArray() : null);
        uint undervoltageBits = (toml.WholeList("alarms.undervoltage_bits", 0, 31) ?? []).Aggregate(0u, (bits, bit) => bits | (1u << bit));
        Dictionary<Setting, double> defaults = toml.Settings("defaults.");
        foreach (Setting setting in SettingTable.All.Where(setting => setting.Key.StartsWith("battery.", StringComparison.Ordinal)))
        {
            toml.Require($"defaults.{setting.Key}", setting.Expectation);
        }

        toml.RefuseUnknownKeys();
        return toml.HasProblems
            ? throw toml.ToException()
            : new BatteryProfile(Path.GetFileNameWithoutExtension(fileName), (int)(deviceType ?? 0), (uint?)vendorId, objects, names ?? [], undervoltageBits, defaults);
    }

    private static ProfileObject? ReadObject(TomlReader toml, Quantity quantity, EdsFile? eds)
    {
        string key = $"objects.{Names.SnakeCase(quantity)}";
        ObjectAddress? address = toml.Parsed<ObjectAddress?>($"{key}.at", text => ObjectAddress.Parse(text));
        double perUnit = quantity is Quantity.Alarms or Quantity.Warnings ? 1 : toml.NonZeroNumber($"{key}.per_unit") ?? 1;
        long? unknown = toml.Whole($"{key}.unknown", int.MinValue, uint.MaxValue);
        if (toml.Has(key))
        {
            toml.Require($"{key}.at", "\"0x6060:0\"");
        }

        if (address is null || eds is null)
        {
            return null;
        }

        if (eds.Find(address.Value)?.Type is { SizeBytes: > 0 and <= 4 } type)
        {
            return new ProfileObject(quantity, address.Value, type, perUnit, (ulong?)unknown & LittleEndian.Mask(type.SizeBytes * 8));
        }

        toml.Refuse(key, $"{key}: the EDS must describe {address} as a number of at most four bytes.");
        return null;
    }

    public static string? BuiltInFile(string name)
    {
        using Stream? stream = typeof(ProfileReader).Assembly.GetManifestResourceStream(name);
        return stream is null ? null : new StreamReader(stream).ReadToEnd();
    }
}
