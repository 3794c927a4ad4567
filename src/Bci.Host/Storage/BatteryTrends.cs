using Bci.Core.Text;

namespace Bci.Host.Storage;

/// <summary>One battery over a while, beside the mean of all batteries.</summary>
internal sealed record BatteryPoint(
    DateTimeOffset Time,
    double? VoltageV,
    double? CurrentA,
    double? SocPercent,
    double? TemperatureMinC,
    double? TemperatureMaxC,
    double? CellVoltageMinV,
    double? CellVoltageMaxV,
    double? CellSpreadV,
    double? BankVoltageV,
    double? BankSocPercent,
    double? BankTemperatureMaxC,
    double? BankCellSpreadV);

/// <summary>The worst that one battery has done in a while.</summary>
/// <param name="Node">The battery.</param>
/// <param name="CellSpreadMaxV">The largest difference between its own cells.</param>
/// <param name="CellVoltageMinV">Its lowest cell.</param>
/// <param name="CellVoltageMaxV">Its highest cell.</param>
/// <param name="TemperatureMaxC">Its highest temperature.</param>
/// <param name="BelowMeanMaxV">The most that its voltage has been below the mean of all batteries.</param>
internal sealed record BatteryExtremes(
    int Node,
    double? CellSpreadMaxV,
    double? CellVoltageMinV,
    double? CellVoltageMaxV,
    double? TemperatureMaxC,
    double? BelowMeanMaxV);

/// <summary>Compares the batteries' histories, so that a weak one stands out. Rows are read one at a time.</summary>
internal static class BatteryTrends
{
    public static IEnumerable<BatteryPoint> PointsOf(int nodeId, IEnumerable<BatteryRow> rows) =>
        from row in rows
        from own in row.Samples
        where own.NodeId == nodeId
        select new BatteryPoint(
            row.Time,
            own.Volts,
            own.Amperes,
            own.SocPercent,
            own.ColdestCelsius,
            own.HottestCelsius,
            own.LowestCellVolts,
            own.HighestCellVolts,
            own.SpreadVolts,
            row.Samples.Average(sample => sample.Volts),
            row.Samples.Average(sample => sample.SocPercent),
            row.Samples.Average(sample => sample.HottestCelsius),
            row.Samples.Average(sample => sample.SpreadVolts));

    public static BatteryPoint Summarise(IEnumerable<BatteryPoint> part) =>
        new(
            part.First().Time,
            Numbers.Round(part.Average(point => point.VoltageV)),
            Numbers.Round(part.Average(point => point.CurrentA)),
            Numbers.Round(part.Average(point => point.SocPercent)),
            part.Min(point => point.TemperatureMinC),
            part.Max(point => point.TemperatureMaxC),
            part.Min(point => point.CellVoltageMinV),
            part.Max(point => point.CellVoltageMaxV),
            part.Max(point => point.CellSpreadV),
            Numbers.Round(part.Average(point => point.BankVoltageV)),
            Numbers.Round(part.Average(point => point.BankSocPercent)),
            Numbers.Round(part.Max(point => point.BankTemperatureMaxC)),
            Numbers.Round(part.Max(point => point.BankCellSpreadV)));

    public static List<BatteryExtremes> ExtremesOf(IEnumerable<BatteryRow> rows)
    {
        Dictionary<int, Worst> byNode = [];
        foreach (BatteryRow row in rows)
        {
            double? meanVolts = row.Samples.Average(sample => sample.Volts);
            foreach (BatterySample sample in row.Samples)
            {
                byNode[sample.NodeId] = byNode.GetValueOrDefault(sample.NodeId).With(sample, meanVolts);
            }
        }

        return [.. byNode.OrderBy(each => each.Key).Select(each => each.Value.Of(each.Key))];
    }

    private readonly record struct Worst(double? Spread, double? LowCell, double? HighCell, double? Celsius, double? BelowMean)
    {
        public Worst With(in BatterySample sample, double? meanVolts) =>
            new(
                Higher(Spread, sample.SpreadVolts),
                -Higher(-LowCell, -sample.LowestCellVolts),
                Higher(HighCell, sample.HighestCellVolts),
                Higher(Celsius, sample.HottestCelsius),
                Higher(BelowMean, meanVolts - sample.Volts));

        public BatteryExtremes Of(int nodeId) => new(nodeId, Spread, LowCell, HighCell, Celsius, Numbers.Round(BelowMean));

        private static double? Higher(double? known, double? next) => known is null || next > known ? next : known;
    }
}
