using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Banks;

/// <summary>What one battery may take and give: the strictest of what it says, its profile's tables and the settings.</summary>
/// <remarks>A limit that the battery has stopped giving holds as it last was, so that losing it allows no more.</remarks>
internal static class BatteryLimits
{
    private const double AlmostFullPercent = 90;

    public static Allowance DischargeCurrent(Battery battery, Settings settings, TimeSpan now)
    {
        if ((battery.Forbids & Flow.Discharge) != 0)
        {
            return Forbidden(battery, Flow.Discharge);
        }

        if (battery.DischargeLimit.At(now) is { } own)
        {
            return new(own.Amperes, LimitCode.BatteryLimit);
        }

        var bySetting = new Allowance(settings[SettingTable.MaxDischargeCurrent], LimitCode.MaxCurrentSetting);
        return bySetting.AtMost(battery.DischargeLimit.Last?.Amperes, LimitCode.BatteryLimit);
    }

    /// <summary>Null unless the battery names a plausible one.</summary>
    public static Voltage? DischargeVoltage(Battery battery, Settings settings)
    {
        Voltage? floor = battery.DischargeVoltage.Last;
        return floor?.Volts < settings[SettingTable.NominalVoltage] ? floor : null;
    }

    /// <summary>For one battery. Null unless it names a plausible one: a battery that wants no charge may ask for 0 V.</summary>
    public static double? AskedChargeVolts(Battery battery, Settings settings)
    {
        double? volts = battery.ChargeVoltage.Last?.Volts / battery.BatteriesInSeries;
        return volts > settings[SettingTable.NominalVoltage] ? volts : null;
    }

    public static Voltage ChargeVoltage(Battery battery, in TableConditions conditions, Settings settings)
    {
        double volts = settings[SettingTable.EndOfChargeVoltage];
        var limit = Voltage.FromVolts(Math.Min(volts, AskedChargeVolts(battery, settings) ?? volts));
        if (battery.Tables?.VoltsFor(conditions) is not { } ofProfile)
        {
            return limit;
        }

        double byTable = ofProfile * settings[SettingTable.NominalVoltage] / settings.Profile[SettingTable.NominalVoltage];
        return byTable < limit.Volts ? Voltage.FromVolts(byTable) : limit;
    }

    /// <summary>An unknown request counts as zero.</summary>
    public static Allowance ChargeCurrent(Battery battery, in TableConditions conditions, Charge? capacity, TimeSpan now)
    {
        // One that is full, or that a flag stops, would not take charge from its own charger either.
        bool isHeldByNothingElse = battery.WarningFlags.Bits == 0 && battery.Soc.At(now)?.Percent < AlmostFullPercent;
        bool takesNone = (battery.SwitchedOff & Flow.Charge) != 0 || battery.ChargeRequest.At(now)?.Amperes == 0;
        if (battery.AwaitsCharger && takesNone && isHeldByNothingElse)
        {
            return new(0, LimitCode.AwaitsCharger);
        }

        if (battery.AllowsCharging.Last == false || (battery.Forbids & Flow.Charge) != 0)
        {
            return Forbidden(battery, Flow.Charge);
        }

        double? ownLimit = battery.ChargeLimit.Last?.Amperes;
        double? byTable = null;
        if (battery.Tables is { CRates: not null } tables)
        {
            byTable = tables.CRateFor(conditions) * capacity?.AmpereHours ?? 0;
        }

        Allowance request = battery.HasNoRequest ? InPlaceOfRequest(battery, ownLimit, byTable) : RequestOf(battery, now);
        return request.AtMost(ownLimit, LimitCode.BatteryLimit).AtMost(byTable, LimitCode.LimitTable);
    }

    private static Allowance Forbidden(Battery battery, Flow direction) =>
        new(0, (battery.SwitchedOff & direction) != 0 ? LimitCode.BatterySwitchOff : LimitCode.BatteryFlag);

    private static Allowance RequestOf(Battery battery, TimeSpan now) =>
        battery.ChargeRequest.At(now) is { } asked
            ? new(asked.Amperes, LimitCode.BatteryRequest)
            : new(0, LimitCode.RequestUnknown);

    private static Allowance InPlaceOfRequest(Battery battery, double? ownLimit, double? byTable) =>
        (ownLimit, byTable, battery.MaxChargeCurrent?.Amperes) switch
        {
            ({ } amperes, _, _) => new(amperes, LimitCode.BatteryLimit),
            (_, { } amperes, _) => new(amperes, LimitCode.LimitTable),
            (_, _, { } amperes) => new(amperes, LimitCode.BatteryLimit),
            _ => new(0, LimitCode.NoChargeRequest),
        };
}
