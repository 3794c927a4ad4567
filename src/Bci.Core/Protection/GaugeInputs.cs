using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>
/// All that the rules know of a battery's values. They get a value only from here, so equal inputs mean that no rule has
/// anything new to judge.
/// </summary>
internal readonly record struct GaugeInputs(
    Voltage? Voltage,
    Voltage? CellVoltageMin,
    Voltage? CellVoltageMax,
    long? CellCount,
    Temperature? TemperatureMin,
    Temperature? TemperatureMax,
    double? ColdestOfBankCelsius,
    double? CRate)
{
    public static GaugeInputs Of(in BatteryValues values, double? coldestOfBankCelsius) =>
        new(
            values.Voltage,
            values.CellVoltageMin,
            values.CellVoltageMax,
            values.CellCount,
            values.TemperatureMin,
            values.TemperatureMax,
            coldestOfBankCelsius,
            values.CRate);

    /// <summary>In the rule's unit.</summary>
    public double? ValueOf(Gauge gauge) =>
        gauge switch
        {
            Gauge.Volts => Voltage?.Volts,
            Gauge.HighestCell => CellVoltageMax?.Volts,
            Gauge.LowestCell => CellVoltageMin?.Volts,
            Gauge.Hottest => TemperatureMax?.Celsius,
            Gauge.Coldest => TemperatureMin?.Celsius,
            Gauge.ChargeRate => CRate,
            Gauge.DischargeRate => -CRate,
            Gauge.CellSpread => (CellVoltageMax - CellVoltageMin)?.Volts,
            Gauge.TemperatureSpread => TemperatureMax?.Celsius - ColdestOfBankCelsius,
            _ => throw new ArgumentOutOfRangeException(nameof(gauge)),
        };
}
