namespace Bci.Tests;

internal static class Profiles
{
    /// <summary>The built-in profile with lines added and one object left out. Its EDS gains the simulator's heater object.</summary>
    public static BatteryProfile SuperB(string moreLines, string without = "none") => ProfileReader.Read(
        ProfileReader.BuiltInFile("super-b.toml").Replace($"\n{without} =", "\n# ") + moreLines,
        "test.toml",
        eds => $"{ProfileReader.BuiltInFile(eds)}\n[5FF0sub2]\nDataType=5\nAccessType=rw\n");
}
