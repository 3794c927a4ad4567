using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Charging;

/// <summary>The numbers are those of object 0x3103:3.</summary>
internal enum ChargeStage
{
    Bulk = 0,
    Absorption = 1,
    Float = 2,
}

/// <summary>Takes a charge from bulk through absorption to float, and gives the voltage of each.</summary>
/// <remarks>The state of charge alone never ends a charge, since the batteries' counters drift.</remarks>
internal sealed class ChargeStages
{
    public const double FullPercent = 99.5;

    private const double AtVoltageShare = 0.99;
    private const double SaggedShare = 0.98;
    private const double AboveDischargeShare = 1.02;
    private const double DrawnOnPoints = 5;
    private const double MinuteSeconds = 60;

    /// <summary>Longer than one reading of the state of charge lasts.</summary>
    private const double SecondReadingSeconds = 6;

    /// <summary>Some inverters discharge the bank to follow a step.</summary>
    private const double DescentSeconds = 600;

    private Dwell _tail;
    private Dwell _sag;
    private Dwell _drawnOn;
    private Dwell _full;
    private double _secondsAtTop;
    private double _secondsInFloat;
    private double _highestSocPercent;

    public ChargeStage Stage { get; private set; }

    /// <summary>For the whole bank.</summary>
    public Voltage VoltageLimit { get; private set; }

    /// <summary>Whether it is that limit, and no current limit, that holds the charge back.</summary>
    public bool IsAtVoltage { get; private set; }

    /// <summary>The end-of-charge voltage of the bank, or less where a battery asks for less.</summary>
    public static double FullVolts(Bank bank, Settings settings)
    {
        double volts = settings[SettingTable.EndOfChargeVoltage];
        foreach (Settings group in bank.GroupSettings)
        {
            volts = Math.Min(volts, group[SettingTable.EndOfChargeVoltage]);
        }

        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            // A pack that is away may still be on the DC bus.
            double? asked = bank.Batteries[i].IsAway
                ? BatteryLimits.AskedChargeVolts(bank.Members[i], settings)
                : bank.Batteries[i].ChargeVoltage?.Volts;
            volts = Math.Min(volts, asked ?? volts);
        }

        return volts * bank.BatteriesInSeries;
    }

    /// <param name="bank">The measurements.</param>
    /// <param name="settings">The voltages, and what ends absorption.</param>
    /// <param name="isBalancing">Whether the batteries are at the top, and may take only enough to balance with.</param>
    /// <param name="seconds">Since the last call.</param>
    public void Step(Bank bank, Settings settings, bool isBalancing, double seconds)
    {
        double fullVolts = FullVolts(bank, settings);
        double floatVolts = Math.Min(fullVolts, FloatVolts(bank, settings));
        double? volts = bank.Values.Voltage?.Volts;

        bool hasSagged = _sag.HasLasted(volts < SaggedShare * floatVolts && !isBalancing, MinuteSeconds, seconds);
        bool isDrawnOn = IsDrawnOn(bank, seconds);
        if (_full.HasLasted(AreAllFull(bank), SecondReadingSeconds, seconds))
        {
            Stage = ChargeStage.Float;
        }
        else if (hasSagged || isDrawnOn)
        {
            BeginBulk(bank);
        }
        else if (Stage != ChargeStage.Float)
        {
            Absorb(bank, settings, isAtVoltage: volts >= AtVoltageShare * fullVolts, isBalancing, seconds);
        }

        _secondsInFloat = Stage == ChargeStage.Float ? Math.Min(DescentSeconds, _secondsInFloat + seconds) : 0;
        VoltageLimit = Voltage.FromVolts(double.Lerp(fullVolts, floatVolts, _secondsInFloat / DescentSeconds));
        IsAtVoltage = Stage != ChargeStage.Bulk && volts >= AtVoltageShare * VoltageLimit.Volts;
    }

    /// <summary>Whatever the gain, it stays above the discharge limit, or an inverter would have no voltage to go to.</summary>
    private static double FloatVolts(Bank bank, Settings settings)
    {
        double eachVolts = FloatVoltsOfEach(settings);
        foreach (Settings group in bank.GroupSettings)
        {
            eachVolts = Math.Min(eachVolts, FloatVoltsOfEach(group));
        }

        double lowestVolts = AboveDischargeShare * DischargeControl.VoltageLimit(bank, settings).Volts;
        return Math.Max(lowestVolts, eachVolts * bank.BatteriesInSeries);
    }

    private static double FloatVoltsOfEach(Settings settings) =>
        settings[SettingTable.EndOfChargeVoltage] * settings[SettingTable.FloatGain] / 100;

    private static bool AreAllFull(Bank bank)
    {
        bool areAllFull = bank.Values.LowestSoc?.Percent >= FullPercent;
        foreach (ref readonly BatteryValues battery in bank.Batteries)
        {
            bool hasSaidSo = battery.ChargeCode is not (LimitCode.RequestUnknown or LimitCode.NoChargeRequest);
            areAllFull &= battery.IsAway || (battery.ChargeRequest == Current.Zero && hasSaidSo);
        }

        return areAllFull;
    }

    private bool IsDrawnOn(Bank bank, double seconds)
    {
        double? socPercent = bank.Values.Soc?.Percent;
        _highestSocPercent = Math.Max(_highestSocPercent, socPercent ?? 0);
        return _drawnOn.HasLasted(socPercent <= _highestSocPercent - DrawnOnPoints, SecondReadingSeconds, seconds);
    }

    private void BeginBulk(Bank bank)
    {
        Stage = ChargeStage.Bulk;
        _tail = default;
        _secondsAtTop = 0;
        _highestSocPercent = bank.Values.Soc?.Percent ?? 0;
    }

    private void Absorb(Bank bank, Settings settings, bool isAtVoltage, bool isBalancing, double seconds)
    {
        if (isAtVoltage)
        {
            Stage = ChargeStage.Absorption;
        }

        // A bank that is balancing may never reach its voltage, and must finish all the same.
        _secondsAtTop += isAtVoltage || isBalancing ? seconds : 0;
        bool isOutOfTime = _secondsAtTop >= settings[SettingTable.AbsorptionMax] * MinuteSeconds;

        double? cRate = bank.Values.Current?.Amperes / bank.Values.Capacity?.AmpereHours;
        bool isAtTail = isAtVoltage && cRate < settings[SettingTable.TailCRate];
        if (_tail.HasLasted(isAtTail, MinuteSeconds, seconds) || isOutOfTime)
        {
            Stage = ChargeStage.Float;
        }
    }
}
