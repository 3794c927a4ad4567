namespace Bci.Core;

/// <summary>Decides whether the heaters are on. They are switched together, by the coldest cell of the bank.</summary>
internal sealed class Heating(bool isDisabled)
{
    private const double SocHysteresisPoints = 2;

    // Each try with a charger that is too weak costs the bank a little charge.
    private static readonly TimeSpan RestAfterDrain = TimeSpan.FromMinutes(10);

    // A heater that does not work must not drain the bank for days.
    private static readonly TimeSpan LongestManualRun = TimeSpan.FromHours(6);

    private bool _isCold;
    private bool _wasTooColdToCharge;
    private bool _isTooHot;
    private bool _isSocLow;
    private bool _wasManualRunBlocked;
    private int _drains;
    private TimeSpan? _manualRunEndsAt;
    private TimeSpan _restsUntil;

    public bool IsDisabled { get; private set; } = isDisabled;

    public HeaterControl Control => _manualRunEndsAt is not null ? HeaterControl.On : IsDisabled ? HeaterControl.Disabled : HeaterControl.Off;

    public bool IsOn { get; private set; }

    public Feeding Feeding { get; private set; }

    /// <summary>What stands in the way of any heating, whether or not that is wanted.</summary>
    public ActiveFault? Obstacle { get; private set; }

    /// <summary>The temperature up to which nothing may be charged.</summary>
    public static double ChargeLimitCelsius(Settings settings) => settings.Find(SettingTable.TooColdToCharge) ?? 0;

    /// <summary>False when a manual run cannot begin. Disabled stays in force through such a run.</summary>
    public bool TrySet(HeaterControl control, TimeSpan now)
    {
        _wasManualRunBlocked = control == HeaterControl.On && Obstacle is not null;
        _manualRunEndsAt = control == HeaterControl.On && Obstacle is null ? now + LongestManualRun : null;
        IsDisabled = control == HeaterControl.On ? IsDisabled : control == HeaterControl.Disabled;
        return !_wasManualRunBlocked;
    }

    public void Step(Bank bank, Settings settings, in HeatingContext context, FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        bool isAutomatic = !IsDisabled && !settings.Is(SettingTable.HeaterStrategy, "manual");
        bool isOnCharger = isAutomatic && settings.Is(SettingTable.HeaterStrategy, "on_charger");
        FollowThresholds(bank.Values, settings, isOnCharger);
        Obstacle = FindObstacle(bank, context.IsWired, needsSoc: isAutomatic && !isOnCharger, alarms, warnings);

        _wasManualRunBlocked = Obstacle is not null && (_wasManualRunBlocked || _manualRunEndsAt is not null);
        if (Obstacle is not null || !context.MayRun || now >= _manualRunEndsAt || bank.Values.TemperatureMin?.Celsius >= settings[SettingTable.HeaterEndpoint])
        {
            _manualRunEndsAt = null;
        }

        bool mayHeat = isAutomatic && _isCold && Obstacle is null && context.MayRun;
        bool heatsByItself = isOnCharger ? HeatFromCharger(mayHeat, context, now) : mayHeat && !_isSocLow;
        Feeding = isOnCharger ? Feeding : Feeding.No;
        IsOn = heatsByItself || _manualRunEndsAt is not null || (context.IsToldToHeat && context.MayRun && Obstacle is null);

        // Heaters that are not needed are worth a warning only if they could never work.
        if (Obstacle is { } obstacle && (_wasManualRunBlocked || context.IsToldToHeat || (isAutomatic && (_isCold || obstacle.Fault is Fault.HeaterUnavailable or Fault.HeaterInvalidData))))
        {
            warnings.Raise(obstacle.Fault, obstacle.Subject);
        }

        warnings.RaiseIf(mayHeat && !isOnCharger && _isSocLow, Fault.HeaterLowSoc);
    }

    /// <summary>An unknown value changes nothing.</summary>
    private static bool Latch(bool isSet, bool sets, bool clears) => sets || (isSet && !clears);

    private void FollowThresholds(in BankValues bank, Settings settings, bool isOnCharger)
    {
        (double? coldest, double? hottest, double? soc) = (bank.TemperatureMin?.Celsius, bank.TemperatureMax?.Celsius, bank.LowestSoc?.Percent);
        (double hysteresis, double chargeLimit) = (settings[SettingTable.HeaterHysteresis], ChargeLimitCelsius(settings));
        double offAt = settings[isOnCharger ? SettingTable.HeaterEndpoint : SettingTable.HeaterSetpoint];
        double onAt = isOnCharger ? Math.Min(offAt - hysteresis, (offAt + chargeLimit) / 2) : offAt - hysteresis;
        _isCold = Latch(_isCold, coldest <= onAt, coldest >= offAt);
        _wasTooColdToCharge = Latch(_wasTooColdToCharge, coldest <= chargeLimit, !_isCold);
        _isTooHot = Latch(_isTooHot, hottest >= settings[SettingTable.HeaterLimit], hottest <= settings[SettingTable.HeaterLimit] - hysteresis);
        _isSocLow = Latch(_isSocLow, soc < settings[SettingTable.HeaterMinimumSoc], soc >= settings[SettingTable.HeaterMinimumSoc] + SocHysteresisPoints);
    }

    private bool HeatFromCharger(bool mayHeat, in HeatingContext context, TimeSpan now)
    {
        _restsUntil = IsOn && context.Drains > _drains ? now + RestAfterDrain : _restsUntil;
        _drains = context.Drains;
        mayHeat &= context.CanBeFed && now >= _restsUntil && context.IsChargerThere != false;
        Feeding = !mayHeat || !_wasTooColdToCharge ? Feeding.No : context.IsChargerThere == true ? Feeding.HeatersAndLoads : Feeding.SeekingCharger;
        return mayHeat && context.IsChargerThere == true;
    }

    private ActiveFault? FindObstacle(Bank bank, bool isWired, bool needsSoc, FaultBoard alarms, FaultBoard warnings)
    {
        bool isKnown = bank.UnreadyNode is null && bank.Values.TemperatureMin is not null && (!needsSoc || bank.Values.LowestSoc is not null);
        bool isUnwell = !alarms.Standing.IsEmpty || warnings.Has(Fault.BatteryWarning) || warnings.Has(Fault.BatteryUndervoltage) || warnings.Has(Fault.CellUndervoltage);
        foreach (ref readonly BatteryValues battery in isKnown && !isWired ? bank.Batteries : [])
        {
            if (battery.HasHeater == false)
            {
                return new ActiveFault(Fault.HeaterUnavailable, battery.NodeId);
            }

            isKnown &= battery.HasHeater is not null;
            isUnwell |= battery.RefusesToHeat;
        }

        return !isKnown ? new ActiveFault(Fault.HeaterInvalidData)
            : warnings.Has(Fault.DischargeUndertemperature) ? new ActiveFault(Fault.HeaterLowTemperature)
            : _isTooHot ? new ActiveFault(Fault.HeaterHighTemperature)
            : isUnwell ? new ActiveFault(Fault.HeaterBatteryStatus)
            : null;
    }
}
