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
        ProfileObject[] objects = [.. Enum.GetValues<Quantity>().Except([Quantity.StringStatus]).Select(quantity => ReadObject(toml, $"objects.{Names.SnakeCase(quantity)}", quantity, eds)).OfType<ProfileObject>()];
        string[]? names = toml.Read("alarms.names", "a list of names in quotes", value => value is object?[] items && items.All(item => item is string) ? items.Cast<string>().ToArray() : null);
        uint undervoltageBits = (toml.WholeList("alarms.undervoltage_bits", 0, 31) ?? []).Aggregate(0u, (bits, bit) => bits | (1u << bit));
        Dictionary<Setting, double> defaults = toml.Settings("defaults.");
        foreach (Setting setting in SettingTable.All.Where(setting => setting.Key.StartsWith("battery.", StringComparison.Ordinal)))
        {
            toml.Require($"defaults.{setting.Key}", setting.Expectation);
        }

        (HeaterObject? heater, LimitTables? tables) = (ReadHeater(toml, eds), LimitTablesReader.Read(toml));
        ProfileObject? cellVoltage = ReadObject(toml, "cells.voltage", Quantity.Voltage, eds);
        ProfileObject? cellTemperature = ReadObject(toml, "cells.temperature", Quantity.Temperature, eds);
        EdsEntry? nodeIdObject = ReadWrittenPlace(toml, "node_id", eds);
        toml.RefuseUnknownKeys();
        return toml.HasProblems
            ? throw toml.ToException()
            : new BatteryProfile(Path.GetFileNameWithoutExtension(fileName), (int)(deviceType ?? 0), (uint?)vendorId, objects, names ?? [], undervoltageBits, defaults)
            {
                Heater = heater,
                Tables = tables,
                CellVoltage = cellVoltage,
                CellTemperature = cellTemperature,
                NodeIdObject = nodeIdObject,
            };
    }

    private static ProfileObject? ReadObject(TomlReader toml, string key, Quantity quantity, EdsFile? eds)
    {
        double perUnit = quantity is Quantity.Alarms or Quantity.Warnings ? 1 : toml.NonZeroNumber($"{key}.per_unit") ?? 1;
        long? unknown = toml.Whole($"{key}.unknown", int.MinValue, uint.MaxValue);
        return ReadPlace(toml, key, eds) is { } entry
            ? new ProfileObject(quantity, entry.Address, entry.Type, perUnit, (ulong?)unknown & LittleEndian.Mask(entry.Type.SizeBytes * 8))
            : null;
    }

    private static HeaterObject? ReadHeater(TomlReader toml, EdsFile? eds)
    {
        (long on, long off) = (toml.Whole("heater.on", 0, uint.MaxValue) ?? 1, toml.Whole("heater.off", 0, uint.MaxValue) ?? 0);
        if (ReadWrittenPlace(toml, "heater", eds) is not { } entry)
        {
            return null;
        }

        if (on == off || Math.Max(on, off) > entry.Type.MaxValue)
        {
            toml.Refuse("heater.on", $"heater.on and heater.off must differ, and be at most {entry.Type.MaxValue}.");
        }

        return new HeaterObject(entry.Address, entry.Type.SizeBytes, (uint)on, (uint)off);
    }

    private static EdsEntry? ReadWrittenPlace(TomlReader toml, string key, EdsFile? eds)
    {
        if (toml.Has(key))
        {
            toml.Require("identity.vendor_id", $"0x037C. The {key} object is written only to batteries of that vendor.");
        }

        return ReadPlace(toml, key, eds);
    }

    private static EdsEntry? ReadPlace(TomlReader toml, string key, EdsFile? eds)
    {
        ObjectAddress? address = toml.Parsed<ObjectAddress?>($"{key}.at", text => ObjectAddress.Parse(text));
        if (toml.Has(key))
        {
            toml.Require($"{key}.at", "\"0x6060:0\"");
        }

        if (address is null || eds is null)
        {
            return null;
        }

        if (eds.Find(address.Value) is { Type.SizeBytes: > 0 and <= 4 } entry)
        {
            return entry;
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
