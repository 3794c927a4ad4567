using Bci.Core.Banks;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>All that <see cref="Gauges"/> makes a battery's values from, without their times.</summary>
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
}
