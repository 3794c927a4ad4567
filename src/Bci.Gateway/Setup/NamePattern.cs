using System.Text.RegularExpressions;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Setup;

/// <summary>The words by which an object's name points to a quantity.</summary>
/// <param name="Quantity">What it would be.</param>
/// <param name="Needs">Groups of words. The name must have one of each group.</param>
/// <param name="Bars">It must have none of these.</param>
/// <param name="UsualPerUnit">Where the name gives no unit.</param>
internal sealed partial record NamePattern(Quantity Quantity, string[] Needs, string Bars, double UsualPerUnit)
{
    private const string Volts = "voltage volt volts vbat vbatt vpack";
    private const string CellVolts = "voltage volt volts vcell";
    private const string Heat = "temperature temp";
    private const string Lowest = "min minimum lowest smallest";
    private const string Highest = "max maximum highest largest";
    private const string NotMeasured = "limit threshold alarm warning request requested calibration offset gain";
    private const string NotPresent = $"{NotMeasured} {Lowest} {Highest} avg average";

    public static readonly NamePattern Flags =
        new(Quantity.Alarms, ["fault faults error errors alarm alarms status"], "reset history count", 1);

    public static readonly NamePattern[] All =
    [
        // begin table
        new(Quantity.Voltage, [Volts], $"{NotPresent} cell charge supply", 1000),
        new(Quantity.Current, ["current amps"], $"{NotPresent} time state", 1000),
        new(Quantity.Temperature, [Heat], $"{NotPresent} cpu mcu board fet", 10),
        new(Quantity.Soc, ["soc"], NotPresent, 1),
        new(Quantity.CellVoltageMin, ["cell vcell", CellVolts, Lowest], NotMeasured, 1000),
        new(Quantity.CellVoltageMax, ["cell vcell", CellVolts, Highest], NotMeasured, 1000),
        new(Quantity.Cycles, ["cycle cycles"], "time period", 1),
        // end table
    ];

    public static NamePattern? Of(Quantity quantity) => Array.Find(All, pattern => pattern.Quantity == quantity);

    /// <summary>Zero if the name does not fit. A short name fits better, and so does a value that can only be read.</summary>
    public double Score(EdsEntry entry)
    {
        string[] words = WordsOf(entry.Name);
        bool fits = Needs.All(group => HasAny(words, group)) && !HasAny(words, Bars);
        double ofBattery = HasAny(WordsOf($"{entry.ParentName} {entry.Name}"), "battery pack") ? 1 : 0;
        double isMeasured = entry.Access == ObjectAccess.ReadOnly ? 2 : 0;
        return fits ? isMeasured + ofBattery + (1.0 / words.Length) : 0;
    }

    public double PerUnitOf(EdsEntry entry)
    {
        bool isInThousandths = HasAny(WordsOf(entry.Name), "mv ma");
        return isInThousandths ? 1000 : UsualFor(entry.Type);
    }

    private static bool HasAny(string[] words, string group) => group.Split(' ').Any(words.Contains);

    private static string[] WordsOf(string name)
    {
        string plain = name.Replace("state of charge", "soc", StringComparison.OrdinalIgnoreCase);
        return [.. Word().Matches(plain).Select(word => word.Value.ToLowerInvariant())];
    }

    /// <summary>"PackVoltage" is two words, and "VCell", "SoC" and "mV" are one each.</summary>
    [GeneratedRegex(@"SoC|m[VA](?![a-z])|[A-Z]+[a-z]*|[a-z]+")]
    private static partial Regex Word();

    private double UsualFor(DataType type) => type.IsReal || type.SizeBytes == 1 ? 1 : UsualPerUnit;
}
