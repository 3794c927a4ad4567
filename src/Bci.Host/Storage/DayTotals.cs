using Bci.Core.Text;

namespace Bci.Host.Storage;

/// <summary>One day by the controller's time zone, or a part of one.</summary>
/// <remarks>The trips are null for a day whose totals were worked out from the history of version 0.1.0.</remarks>
internal sealed record DayTotals(
    DateOnly Day,
    double ChargedKwh,
    double DischargedKwh,
    double ChargedAh,
    double DischargedAh,
    long? Trips,
    double? SocMinPercent,
    double? SocMaxPercent,
    double? TemperatureMinC,
    double? TemperatureMaxC,
    double? CellSpreadMaxV)
{
    /// <summary>One for each day, the oldest first.</summary>
    public static List<DayTotals> Sum(IEnumerable<DayTotals> parts) =>
        [.. parts.GroupBy(part => part.Day).OrderBy(day => day.Key).Select(SumOfDay)];

    public DayTotals Rounded() =>
        this with
        {
            ChargedKwh = Math.Round(ChargedKwh, 3),
            DischargedKwh = Math.Round(DischargedKwh, 3),
            ChargedAh = Math.Round(ChargedAh, 3),
            DischargedAh = Math.Round(DischargedAh, 3),
            CellSpreadMaxV = Numbers.Round(CellSpreadMaxV),
        };

    private static DayTotals SumOfDay(IGrouping<DateOnly, DayTotals> parts) =>
        new(
            parts.Key,
            parts.Sum(part => part.ChargedKwh),
            parts.Sum(part => part.DischargedKwh),
            parts.Sum(part => part.ChargedAh),
            parts.Sum(part => part.DischargedAh),
            parts.Any(part => part.Trips is not null) ? parts.Sum(part => part.Trips) : null,
            parts.Min(part => part.SocMinPercent),
            parts.Max(part => part.SocMaxPercent),
            parts.Min(part => part.TemperatureMinC),
            parts.Max(part => part.TemperatureMaxC),
            parts.Max(part => part.CellSpreadMaxV));
}
