namespace Bci.Core;

/// <summary>Charge limits from a battery's manual, for one that sends none. Each band runs from its edge up to the next one.</summary>
/// <param name="CelsiusEdges">The columns. Below the first, nothing may be charged.</param>
/// <param name="SocEdges">The rows, in percent, from 0.</param>
/// <param name="CRates">By row, then column.</param>
/// <param name="Volts">By column, for one battery at the profile's nominal voltage.</param>
internal sealed record LimitTables(double[] CelsiusEdges, double[] SocEdges, double[][]? CRates, double[]? Volts)
{
    /// <summary>For both the coldest and the hottest cell. What is unknown allows nothing.</summary>
    public double CRateFor(in BatteryValues battery) =>
        CRates is not null && Band(SocEdges, SocEdges.Length == 1 ? 0 : battery.Soc?.Percent) is >= 0 and var row ? Least(CRates[row], battery) ?? 0 : 0;

    public double? VoltsFor(in BatteryValues battery) => Volts is null ? null : Least(Volts, battery) ?? Volts.Min();

    private static int Band(double[] edges, double? value)
    {
        int band = edges.Length - 1;
        while (band >= 0 && !(value >= edges[band]))
        {
            band--;
        }

        return band;
    }

    private double? Least(double[] byColumn, in BatteryValues battery) =>
        Band(CelsiusEdges, battery.TemperatureMin?.Celsius) is >= 0 and var coldest ? Math.Min(byColumn[coldest], byColumn[Band(CelsiusEdges, battery.TemperatureMax?.Celsius)]) : null;
}
