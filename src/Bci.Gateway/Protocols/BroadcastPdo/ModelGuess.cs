using Bci.Core.Configuration;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Finds the nominal voltage of a battery that does not tell the number of its cells.</summary>
internal static class ModelGuess
{
    private const double NearlyEmptyPercent = 15;

    /// <summary>The pack's voltage and its cells' are measured apart.</summary>
    private const double SumTolerance = 0.015;

    // As shares of a cell's nominal voltage. For LFP, makes charge to between 3.4 and 3.68 V, and a cell rests below 3.45 V.
    private const double LowestCharge = 1.0625;
    private const double HighestCharge = 1.15;
    private const double HighestRest = 1.078;

    /// <summary>Null where it cannot be told.</summary>
    public static double? Of(MessageDriver battery, BatteryProfile profile)
    {
        if (profile.ModelVolts.Count == 0 || battery.LatestAboveZero(Quantity.Voltage) is not { } volts)
        {
            return null;
        }

        return profile.CellNominalVolts is null ? Nearest(battery, profile, volts) : OnlyFitting(battery, profile, volts);
    }

    public static bool HasCellVoltages(MessageDriver battery) =>
        battery.Latest(Quantity.CellVoltageMin) > 0 && battery.Latest(Quantity.CellVoltageMax) > 0;

    /// <summary>
    /// An empty battery looks like the next smaller model. The voltage that it asks for does not, but it may ask for none.
    /// </summary>
    private static double? Nearest(MessageDriver battery, BatteryProfile profile, double volts)
    {
        IReadOnlyDictionary<Setting, double> defaults = profile.Defaults;
        double chargeToNominal = defaults[SettingTable.NominalVoltage] / defaults[SettingTable.EndOfChargeVoltage];
        double byChargeVoltage = battery.Latest(Quantity.ChargeVoltage) * chargeToNominal ?? 0;
        bool isNearlyEmpty = battery.Latest(Quantity.Soc) < NearlyEmptyPercent;
        return isNearlyEmpty && byChargeVoltage < volts ? null : profile.NearestModel(Math.Max(volts, byChargeVoltage));
    }

    /// <summary>Fifteen cells and sixteen are too close for the nearest to be trusted.</summary>
    private static double? OnlyFitting(MessageDriver battery, BatteryProfile profile, double volts)
    {
        double? found = null;
        for (int i = 0; i < profile.ModelVolts.Count; i++)
        {
            if (!Fits(battery, profile.ModelVolts[i], profile.CellNominalVolts!.Value, volts))
            {
                continue;
            }

            if (found is not null)
            {
                return null;
            }

            found = profile.ModelVolts[i];
        }

        return found;
    }

    private static bool Fits(MessageDriver battery, double modelVolts, double cellNominalVolts, double volts)
    {
        if (HasCellVoltages(battery))
        {
            double mean = volts / Math.Round(modelVolts / cellNominalVolts);
            return mean >= battery.Latest(Quantity.CellVoltageMin) * (1 - SumTolerance)
                && mean <= battery.Latest(Quantity.CellVoltageMax) * (1 + SumTolerance);
        }

        bool isChargedSo = battery.Latest(Quantity.ChargeVoltage) / modelVolts is >= LowestCharge and <= HighestCharge;
        return isChargedSo && volts <= HighestRest * modelVolts;
    }
}
