using Bci.Core.Banks;
using Bci.Core.Quantities;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Gives a decoded number its type, its time and its place.</summary>
internal static class Readings
{
    /// <param name="battery">Gets the reading.</param>
    /// <param name="quantity">What it is.</param>
    /// <param name="given">Null where the battery says that it has no value.</param>
    /// <param name="takenAt">The earliest time at which the battery can have measured it.</param>
    /// <param name="lifetime">How long from then it may be believed.</param>
    public static void Store(Battery battery, Quantity quantity, double? given, TimeSpan takenAt, TimeSpan lifetime)
    {
        double? value = given is { } number ? WithinRange(quantity, number) : null;
        bool isImpossible = given is not null && value is null;
        battery.Refused &= ~quantity.AsMeasurement;
        battery.OutOfRange = isImpossible
            ? battery.OutOfRange | quantity.AsMeasurement
            : battery.OutOfRange & ~quantity.AsMeasurement;

        // For most quantities one "no value" is like one lost answer: the last reading runs out by itself.
        bool isWithdrawn = isImpossible || quantity is Quantity.ChargeRequest or Quantity.Soc or Quantity.Temperature;
        if (value is null && !isWithdrawn)
        {
            return;
        }

        if (quantity.IsSteady)
        {
            StoreSteady(battery, quantity, new Sample(value, takenAt, lifetime));
        }
        else
        {
            StoreMeasured(battery, quantity, new Sample(value, takenAt, lifetime));
        }
    }

    /// <summary>A little outside its range, a value is the end of the range. Far outside, it is no value.</summary>
    public static double? WithinRange(Quantity quantity, double value)
    {
        (double min, double max, double margin) = quantity switch
        {
            Quantity.Soc => (0, 100, 10),
            Quantity.Temperature or Quantity.CellTemperatureMin or Quantity.CellTemperatureMax => (-80, 200, 20),
            Quantity.CellVoltageMin or Quantity.CellVoltageMax => (0, 8, 1),
            _ => (double.MinValue, double.MaxValue, 0),
        };
        return value >= min - margin && value <= max + margin ? Math.Clamp(value, min, max) : null;
    }

    private static Current Limit(double amperes) => Current.FromAmperes(Math.Max(amperes, 0));

    private static uint Bits(double word) => (uint)(long)word;

    private static void StoreMeasured(Battery battery, Quantity quantity, in Sample sample)
    {
        switch (quantity)
        {
            case Quantity.Voltage:
                battery.Voltage = sample.After(battery.Voltage, Voltage.FromVolts);
                break;
            case Quantity.Alarms:
                battery.AlarmBits = sample.After(battery.AlarmBits, Bits);
                break;
            case Quantity.StringStatus:
                battery.StringStatus = sample.After(battery.StringStatus, static word => new StringStatus(Bits(word)));
                break;
            case Quantity.HarmlessFlow:
                battery.HarmlessFlow = sample.After(battery.HarmlessFlow, static word => (Flow)Bits(word));
                break;
            case Quantity.Current:
                battery.Current = sample.After(battery.Current, Current.FromAmperes);
                break;
            case Quantity.ChargeRequest:
                battery.ChargeRequest = sample.After(battery.ChargeRequest, Limit);
                break;
            case Quantity.Temperature:
                battery.Temperature = sample.After(battery.Temperature, Temperature.FromCelsius);
                break;
            case Quantity.Soc:
                battery.Soc = sample.After(battery.Soc, StateOfCharge.FromPercent);
                break;
            case Quantity.AllowsCharging:
                battery.AllowsCharging = sample.After(battery.AllowsCharging, static flag => flag != 0);
                break;
            case Quantity.ChargeLimit:
                battery.ChargeLimit = sample.After(battery.ChargeLimit, Limit);
                break;
            case Quantity.DischargeLimit:
                battery.DischargeLimit = sample.After(battery.DischargeLimit, Limit);
                break;
            case Quantity.ChargeVoltage:
                battery.ChargeVoltage = sample.After(battery.ChargeVoltage, Voltage.FromVolts);
                break;
            case Quantity.DischargeVoltage:
                battery.DischargeVoltage = sample.After(battery.DischargeVoltage, Voltage.FromVolts);
                break;
            case Quantity.Warnings:
                battery.WarningBits = sample.After(battery.WarningBits, Bits);
                break;
            case Quantity.CellVoltageMin:
                battery.CellVoltageMin = sample.After(battery.CellVoltageMin, Voltage.FromVolts);
                break;
            case Quantity.CellVoltageMax:
                battery.CellVoltageMax = sample.After(battery.CellVoltageMax, Voltage.FromVolts);
                break;
            case Quantity.CellTemperatureMin:
                battery.CellTemperatureMin = sample.After(battery.CellTemperatureMin, Temperature.FromCelsius);
                break;
            case Quantity.CellTemperatureMax:
                battery.CellTemperatureMax = sample.After(battery.CellTemperatureMax, Temperature.FromCelsius);
                break;
        }
    }

    private static void StoreSteady(Battery battery, Quantity quantity, in Sample sample)
    {
        double value = sample.Value!.Value;
        switch (quantity)
        {
            case Quantity.Capacity:
                battery.Capacity = value >= 0.001 ? Charge.FromAmpereHours(value) : null;
                break;
            case Quantity.MaxChargeCurrent:
                battery.MaxChargeCurrent = Limit(value);
                break;
            case Quantity.CellCount:
                battery.CellCount = (long)value;
                break;
            case Quantity.Chemistry:
                battery.Chemistry = (long)value;
                break;
            case Quantity.Cycles:
                battery.Cycles = sample.After(battery.Cycles, static count => (long)count);
                break;
            case Quantity.LifetimeCharge:
                battery.LifetimeCharge = sample.After(battery.LifetimeCharge, Charge.FromAmpereHours);
                break;
            case Quantity.Health:
                battery.HealthPercent = sample.After(battery.HealthPercent, static percent =>
                    (long)Math.Clamp(percent + 0.5, 0, 100));
                break;
        }
    }

    private readonly record struct Sample(double? Value, TimeSpan TakenAt, TimeSpan Lifetime)
    {
        /// <summary>The reading that follows an earlier one. It cannot have been taken before that.</summary>
        public Reading<T> After<T>(in Reading<T> earlier, Func<double, T> convert)
            where T : struct
        {
            TimeSpan takenAt = Times.Latest(TakenAt, earlier.TakenAt);
            return Value is { } value ? new(convert(value), takenAt, takenAt + Lifetime) : earlier with { IsWithdrawn = true };
        }
    }
}
