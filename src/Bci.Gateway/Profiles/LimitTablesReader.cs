namespace Bci.Gateway;

/// <summary>Reads a profile's [limits].</summary>
internal static class LimitTablesReader
{
    public static LimitTables? Read(TomlReader toml)
    {
        double[]? celsius = toml.Read("limits.from_c", "a rising list of temperatures, such as [0, 10, 45]", value => Rising(Numbers(value, -60, 120)));
        double[] socs = toml.Read("limits.from_soc_percent", "a rising list of percentages from 0, such as [0, 90]", value => Rising(Numbers(value, 0, 100)) is [0, ..] list ? list : null) ?? [0];
        int columns = celsius?.Length ?? 0;
        double[][]? rates = toml.Read("limits.charge_c_rate", $"{socs.Length} lists, one for each of from_soc_percent, of {columns} rates from 0 to 10",
            value => (value as object?[])?.Select(row => Numbers(row, 0, 10) ?? []).ToArray() is { } rows && rows.Length == socs.Length && rows.All(row => row.Length == columns) ? rows : null);
        double[]? volts = toml.Read("limits.charge_v", $"a list of {columns} voltages, one for each of from_c", value => Numbers(value, 1, 1200) is { } list && list.Length == columns ? list : null);
        if (toml.Has("limits"))
        {
            toml.Require("limits.from_c", "[0, 10, 45]");
        }

        return celsius is null ? null : new LimitTables(celsius, socs, rates, volts);
    }

    public static double[]? Numbers(object? value, double min, double max) =>
        value is object?[] { Length: > 0 } items && items.All(item => TomlReader.AsNumber(item) is { } number && number >= min && number <= max)
            ? [.. items.Select(item => TomlReader.AsNumber(item)!.Value)]
            : null;

    private static double[]? Rising(double[]? numbers) => numbers?.Zip(numbers.Skip(1)).All(pair => pair.First < pair.Second) == true ? numbers : null;
}
