using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>Gives the value that a rule watches the time of the readings that it was made from.</summary>
internal static class Gauges
{
    private const Measurements Temperatures =
        Measurements.Temperature | Measurements.CellTemperatureMin | Measurements.CellTemperatureMax;

    public static Measurements SourcesOf(Gauge gauge) =>
        gauge switch
        {
            Gauge.Volts => Measurements.Voltage,
            Gauge.HighestCell => Measurements.CellVoltageMax,
            Gauge.LowestCell => Measurements.CellVoltageMin,
            Gauge.CellSpread => Measurements.CellVoltageMin | Measurements.CellVoltageMax,
            Gauge.ChargeRate or Gauge.DischargeRate => Measurements.Current,
            _ => Temperatures,
        };

    /// <param name="gauge">What is wanted.</param>
    /// <param name="battery">The readings.</param>
    /// <param name="inputs">What they come to now.</param>
    /// <param name="coldestOfBank">For the temperature spread.</param>
    /// <param name="now">The time.</param>
    public static Reading<double> Read(
        Gauge gauge,
        Battery battery,
        in GaugeInputs inputs,
        in Reading<double> coldestOfBank,
        TimeSpan now)
    {
        double? value = inputs.ValueOf(gauge);
        return gauge switch
        {
            Gauge.Volts => Timed(value, battery.Voltage),
            Gauge.HighestCell => Timed(value, battery.CellVoltageMax),
            Gauge.LowestCell => Timed(value, battery.CellVoltageMin),
            Gauge.Hottest => Hottest(battery, inputs.TemperatureMax, now),
            Gauge.Coldest => Coldest(battery, inputs.TemperatureMin, now),
            Gauge.ChargeRate or Gauge.DischargeRate => Timed(value, battery.Current),
            Gauge.CellSpread => Timed(value, battery.CellVoltageMax, battery.CellVoltageMin),
            _ => Timed(value, Hottest(battery, inputs.TemperatureMax, now), coldestOfBank),
        };
    }

    public static Reading<double> Coldest(Battery battery, Temperature? lowest, TimeSpan now) =>
        Extreme(lowest, battery.Temperature, battery.CellTemperatureMin, now);

    private static Reading<double> Hottest(Battery battery, Temperature? highest, TimeSpan now) =>
        Extreme(highest, battery.Temperature, battery.CellTemperatureMax, now);

    /// <summary>With the time of whichever sensor gave it, so that a new reading of the other confirms nothing.</summary>
    private static Reading<double> Extreme(
        Temperature? extreme,
        in Reading<Temperature> ofBattery,
        in Reading<Temperature> ofCells,
        TimeSpan now) => Timed(extreme?.Celsius, ofBattery.At(now) == extreme ? ofBattery : ofCells);

    private static Reading<double> Timed<T>(double? value, in Reading<T> source)
        where T : struct => new(value, source.TakenAt, source.FreshUntil);

    private static Reading<double> Timed<T>(double? value, in Reading<T> first, in Reading<T> second)
        where T : struct =>
        new(value, Times.Earliest(first.TakenAt, second.TakenAt), Times.Earliest(first.FreshUntil, second.FreshUntil));
}
