using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Configuration;

/// <param name="Suffix">Ends the keys of the settings.</param>
/// <param name="Symbol">Follows a value in a message.</param>
/// <param name="Min">The lowest level that can be set.</param>
/// <param name="Max">The highest.</param>
internal sealed record RuleUnit(string Suffix, string Symbol, double Min, double Max);

internal sealed record LevelSettings(Setting Value, Setting Delay, Setting Recovery, Setting RecoveryDelay);

internal sealed record ProtectionSettings(
    ProtectionRule Rule,
    Setting Enabled,
    LevelSettings Warning,
    LevelSettings Alarm,
    Setting Latch)
{
    public bool IsOn(Settings settings) =>
        settings.IsOn(Enabled) && (settings.Find(Warning.Value) ?? settings.Find(Alarm.Value)) is not null;
}

/// <summary>
/// One rule of the controller's own protection. It is checked for each battery, at a warning level and at an alarm level.
/// </summary>
internal sealed record ProtectionRule(
    Fault Fault,
    Gauge Gauge,
    RuleUnit Unit,
    bool TripsAbove,
    double WarningDelaySeconds,
    double AlarmDelaySeconds)
{
    private static readonly RuleUnit BatteryVolts = new("v", "V", 0, 1500);
    private static readonly RuleUnit CellVolts = new("v", "V", 0, 5);
    private static readonly RuleUnit Celsius = new("c", "°C", -60, 120);
    private static readonly RuleUnit Kelvin = new("k", "K", 0, 150);

    // Multiples of the battery's own capacity, so that one default suits every size.
    private static readonly RuleUnit CRate = new("c_rate", "C", 0, 100);

    /// <summary>Their order gives their objects, from 0x3240.</summary>
    public static readonly IReadOnlyList<ProtectionRule> All =
    [
        // begin table
        new(Fault.BatteryOvervoltage, Gauge.Volts, BatteryVolts, true, 1, 3) { Stops = Flow.Charge, RecoveryShare = 0.03 },
        new(Fault.BatteryUndervoltage, Gauge.Volts, BatteryVolts, false, 1, 3) { Stops = Flow.Discharge, RecoveryShare = 0.05 },
        new(Fault.CellOvervoltage, Gauge.HighestCell, CellVolts, true, 1, 5) { Stops = Flow.Charge, RecoveryShare = 0.03 },
        new(Fault.CellUndervoltage, Gauge.LowestCell, CellVolts, false, 1, 5) { Stops = Flow.Discharge, RecoveryShare = 0.05 },
        new(Fault.ChargeOvertemperature, Gauge.Hottest, Celsius, true, 0, 20) { Stops = Flow.Charge, AlarmsOnlyWhileCharging = true },
        new(Fault.ChargeUndertemperature, Gauge.Coldest, Celsius, false, 0, 20) { Stops = Flow.Charge, AlarmsOnlyWhileCharging = true },
        new(Fault.DischargeOvertemperature, Gauge.Hottest, Celsius, true, 0, 10) { Stops = Flow.Discharge },
        new(Fault.DischargeUndertemperature, Gauge.Coldest, Celsius, false, 0, 10) { Stops = Flow.Discharge },
        new(Fault.ChargeOvercurrent, Gauge.ChargeRate, CRate, true, 10, 30) { RecoveryShare = 0.1 },
        new(Fault.DischargeOvercurrent, Gauge.DischargeRate, CRate, true, 10, 30) { RecoveryShare = 0.1 },
        new(Fault.ChargePeakCurrent, Gauge.ChargeRate, CRate, true, 0, 2) { RecoveryShare = 0.1, IsPeak = true },
        new(Fault.DischargePeakCurrent, Gauge.DischargeRate, CRate, true, 0, 2) { RecoveryShare = 0.1, IsPeak = true },
        new(Fault.CellVoltageSpread, Gauge.CellSpread, CellVolts, true, 60, 60) { RecoveryShare = 0.2 },
        new(Fault.TemperatureSpread, Gauge.TemperatureSpread, Kelvin, true, 60, 60) { RecoveryShare = 0.2 },
        // end table
    ];

    private const double RecoveryKelvin = 2;

    public Flow Stops { get; private init; }

    /// <summary>
    /// A bank that is too cold to charge can still be discharged and heated, so it opens only if charging goes on regardless.
    /// </summary>
    public bool AlarmsOnlyWhileCharging { get; private init; }

    public bool FollowsNominalVoltage => Unit == BatteryVolts;

    public string RecoveryText
    {
        get
        {
            string margin = Unit == Celsius ? $"{RecoveryKelvin} K" : $"{RecoveryShare * 100:0} %";
            return $"{margin} {(TripsAbove ? "below" : "above")} the level";
        }
    }

    /// <summary>It may be a short circuit, which Auto-On must not close onto again.</summary>
    public bool IsPeak { get; private init; }

    private double RecoveryShare { get; init; }

    public double RecoveryFor(double level)
    {
        double margin = Unit == Celsius ? RecoveryKelvin : level * RecoveryShare;
        return Math.Round(TripsAbove ? level - margin : level + margin, 3);
    }
}
