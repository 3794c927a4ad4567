using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Setup;

/// <summary>The profiles and EDS files inside the program.</summary>
internal static class BuiltInProfiles
{
    private const string Extension = ".toml";

    private static readonly Dictionary<string, Lazy<BatteryProfile>> ByName = typeof(BuiltInProfiles)
        .Assembly.GetManifestResourceNames()
        .Where(file => file.EndsWith(Extension, StringComparison.Ordinal))
        .ToDictionary(file => file[..^Extension.Length], ReadWhenNeeded, StringComparer.OrdinalIgnoreCase);

    public static IEnumerable<string> Names => ByName.Keys.Order();

    /// <summary>Those that can be used without lines that the user adds.</summary>
    public static IEnumerable<BatteryProfile> Complete =>
        Names.Where(name => !new TomlReader(File(name + Extension)!, name).Has("needs")).Select(name => Find(name)!);

    public static BatteryProfile? Find(string name) => ByName.GetValueOrDefault(name)?.Value;

    /// <summary>The text of a file, such as "super-b.eds".</summary>
    public static string? File(string name)
    {
        using Stream? stream = typeof(BuiltInProfiles).Assembly.GetManifestResourceStream(name);
        return stream is null ? null : new StreamReader(stream).ReadToEnd();
    }

    private static Lazy<BatteryProfile> ReadWhenNeeded(string file) =>
        new(() => ProfileReader.Read(File(file)!, file, _ => null));
}
