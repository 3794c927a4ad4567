using System.Globalization;

namespace Bci.Core.Configuration;

internal enum SettingKind
{
    Switch,
    Choice,
    Whole,

    /// <summary>A number with up to three decimals.</summary>
    Decimal,
}

/// <summary>
/// One row of the <see cref="SettingTable"/>. Every value is a number: a switch is 0 or 1, and a choice is its position.
/// </summary>
internal sealed class Setting
{
    public required int Ordinal { get; init; }

    public required string Key { get; init; }

    /// <summary>Its name on the page.</summary>
    public required string Label { get; init; }

    public required SettingKind Kind { get; init; }

    /// <summary>Its place in the object dictionary: the index, and in the lowest byte the sub-index.</summary>
    public required int Object { get; init; }

    public required string Help { get; init; }

    public required double Min { get; init; }

    public required double Max { get; init; }

    /// <summary>
    /// It may look at the settings before it. Null means that the profile has to give one, or that the feature is off.
    /// </summary>
    public required Func<Settings, double?> Default { get; init; }

    public string Unit { get; init; } = "";

    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>How the default comes about, where it is not a constant.</summary>
    public string? DefaultText { get; set; }

    public bool NeedsOpenContactors { get; set; }

    /// <summary>The page shows it only at the expert level.</summary>
    public bool IsForExperts { get; set; }

    /// <summary>A profile's value for it is scaled when the user sets another nominal voltage than the profile's.</summary>
    public bool FollowsNominalVoltage { get; set; }

    /// <summary>What would be right, to follow "must be".</summary>
    public string Expectation =>
        Kind switch
        {
            SettingKind.Switch => "true or false",
            SettingKind.Choice => string.Join(" or ", Choices.Select(choice => $"\"{choice}\"")),
            SettingKind.Whole => $"a whole number {Range}",
            _ => $"a number {Range}",
        };

    /// <summary>A voltage of one battery, which users are apt to give for the whole bank.</summary>
    public bool IsBatteryVoltage { get; set; }

    private string Range => $"from {Format(Min)} to {Format(Max)} {Unit}".TrimEnd();

    public bool Accepts(double value) =>
        value >= Min && value <= Max && (Kind == SettingKind.Decimal || value == Math.Floor(value));

    public string Format(double? value)
    {
        if (value is not { } number)
        {
            return "none";
        }

        return Kind switch
        {
            SettingKind.Switch => number != 0 ? "true" : "false",
            SettingKind.Choice => Choices[(int)number],
            _ => number.ToString("0.###", CultureInfo.InvariantCulture),
        };
    }

    /// <summary>Null for text that is not a value that this setting accepts.</summary>
    public double? Parse(string text)
    {
        text = text.Trim().ToLowerInvariant();
        double value = Kind switch
        {
            SettingKind.Switch => text switch
            {
                "true" => 1,
                "false" => 0,
                _ => double.NaN,
            },
            SettingKind.Choice => Choices.ToList().IndexOf(text),
            _ when IsAmbiguous(text) => double.NaN,
            _ => ParseNumber(text),
        };
        return Accepts(value) ? Math.Round(value, 3) : null;
    }

    /// <summary>In much of the world, 1.000 is a thousand.</summary>
    public bool IsAmbiguous(string text) =>
        Kind == SettingKind.Whole && text.Trim().Split('.') is [{ Length: <= 3 }, { Length: 3 }];

    private static double ParseNumber(string text)
    {
        if (text is ['0', 'x', .. var hex])
        {
            return uint.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out uint whole) ? whole : double.NaN;
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
    }
}
