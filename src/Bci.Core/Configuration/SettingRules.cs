namespace Bci.Core.Configuration;

/// <param name="Message">What is wrong and what would be right.</param>
/// <param name="Settings">The settings that take part, the likeliest culprit first.</param>
internal sealed record SettingConflict(string Message, params IReadOnlyList<Setting> Settings)
{
    /// <summary>The number of the [[group]] whose own values these are.</summary>
    public int? Group { get; init; }
}

/// <summary>What settings must agree on, with each other and with the wiring.</summary>
internal static class SettingRules
{
    public static IEnumerable<SettingConflict> Check(
        Settings settings,
        Mode mode,
        bool measuresBusVoltage,
        int? listedBatteries)
    {
        SettingConflict? layout =
            mode == Mode.Controller ? CheckStrings(settings, listedBatteries) : CheckLayout(settings, listedBatteries);
        SettingConflict?[] conflicts =
        [
            layout,
            .. CheckSwitching(settings, measuresBusVoltage),
            .. CheckCharging(settings, mode),
            .. CheckOrder(settings),
        ];
        return conflicts.OfType<SettingConflict>();
    }

    public static SettingConflict? MustBeBelow(Settings settings, Setting lower, Setting higher)
    {
        if (settings.Find(lower) >= settings.Find(higher))
        {
            string scope = lower.IsBatteryVoltage || higher.IsBatteryVoltage ? " Both are voltages of one battery." : "";
            return new($"{Show(lower)} must be below {Show(higher)}.{scope}", lower, higher);
        }

        return null;

        string Show(Setting setting) => $"{setting.Key} ({setting.Format(settings[setting])})";
    }

    private static SettingConflict? CheckStrings(Settings settings, int? listedStrings)
    {
        int parallel = (int)settings[SettingTable.Parallel];
        if (listedStrings != parallel)
        {
            return new(
                $"bank.parallel must be {listedStrings} on this controller, the number of substrings in bank.batteries.",
                SettingTable.Parallel);
        }

        if (settings[SettingTable.MinimumStrings] > parallel)
        {
            return new($"substrings.minimum must be at most {parallel}, the number of substrings.", SettingTable.MinimumStrings);
        }

        return null;
    }

    private static SettingConflict? CheckLayout(Settings settings, int? listedBatteries)
    {
        const int MaxBatteries = Layout.HighestNodeId - Layout.LowestNodeId + 1;
        int series = (int)settings[SettingTable.Series];
        int parallel = (int)settings[SettingTable.Parallel];
        if (listedBatteries is { } count && count != series * parallel)
        {
            return new(
                $"bank.series × bank.parallel is {series} × {parallel}, "
                    + $"but {count} batteries are listed (layout_mismatch). Make them agree.",
                SettingTable.Series,
                SettingTable.Parallel);
        }

        if (series * parallel > MaxBatteries)
        {
            return new(
                $"bank.series × bank.parallel is {series * parallel}, but one bus has ids for {MaxBatteries} batteries.",
                SettingTable.Parallel,
                SettingTable.Series);
        }

        return null;
    }

    private static IEnumerable<SettingConflict> CheckSwitching(Settings settings, bool measuresBusVoltage)
    {
        int series = (int)settings[SettingTable.Series];
        bool isHighVoltage = series > SettingTable.MaxInSeriesAtLowVoltage;
        bool isBankPowered = settings.Is(SettingTable.BankPower, "bank");
        if (isHighVoltage && settings.IsOn(SettingTable.AutoOn))
        {
            yield return new(
                $"control.auto_on must be false with more than four batteries in series, and bank.series is {series}.",
                SettingTable.AutoOn,
                SettingTable.Series);
        }

        if (isHighVoltage && isBankPowered)
        {
            yield return new(
                $"bank.power must be \"external\" with more than four batteries in series, and bank.series is {series}.",
                SettingTable.BankPower,
                SettingTable.Series);
        }

        if (isBankPowered && !measuresBusVoltage)
        {
            yield return new(
                "bank.power = \"bank\" needs io.bus_voltage, to see when a charger appears. Wire it, or use \"external\".",
                SettingTable.BankPower);
        }

        double emptyVolts = series * settings[SettingTable.EndOfDischargeVoltage];
        if (measuresBusVoltage && settings[SettingTable.PrechargeMaxDelta] >= emptyVolts)
        {
            yield return new(
                "precharge.max_delta_v must be well below the bank's voltage, or a dead DC bus would count as charged.",
                SettingTable.PrechargeMaxDelta);
        }
    }

    private static IEnumerable<SettingConflict> CheckCharging(Settings settings, Mode mode)
    {
        bool isOnCharger = settings.Is(SettingTable.HeaterStrategy, "on_charger");
        if (mode == Mode.String && (settings.IsOn(SettingTable.AutoOn) || isOnCharger))
        {
            Setting setting = isOnCharger ? SettingTable.HeaterStrategy : SettingTable.AutoOn;
            string value = setting.Format(settings[setting]);
            yield return new($"{setting.Key} cannot be {value} for a substring. Set it on the main controller.", setting);
        }

        if (isOnCharger && !settings.IsOn(SettingTable.ChargeLoop))
        {
            yield return new(
                "heater.strategy = \"on_charger\" needs charge.loop = true.",
                SettingTable.HeaterStrategy,
                SettingTable.ChargeLoop);
        }

        double floatVolts = settings[SettingTable.EndOfChargeVoltage] * settings[SettingTable.FloatGain] / 100;
        if (floatVolts <= settings[SettingTable.EndOfDischargeVoltage])
        {
            yield return new(
                "charge.float_gain_percent must leave the float voltage above battery.end_of_discharge_v.",
                SettingTable.FloatGain);
        }
    }

    private static IEnumerable<SettingConflict?> CheckOrder(Settings settings)
    {
        yield return MustBeBelow(settings, SettingTable.HeaterEndpoint, SettingTable.HeaterLimit);
        yield return MustBeBelow(settings, SettingTable.HeaterSetpoint, SettingTable.HeaterLimit);
        if (settings.Is(SettingTable.HeaterStrategy, "on_charger"))
        {
            yield return MustBeBelow(settings, SettingTable.TooColdToCharge, SettingTable.HeaterEndpoint);
        }

        yield return MustBeBelow(settings, SettingTable.EndOfDischargeVoltage, SettingTable.NominalVoltage);
        yield return MustBeBelow(settings, SettingTable.NominalVoltage, SettingTable.EndOfChargeVoltage);
        foreach (ProtectionSettings rule in SettingTable.Protection)
        {
            yield return CheckRecovery(settings, rule.Warning, rule.Rule.TripsAbove);
            yield return CheckRecovery(settings, rule.Alarm, rule.Rule.TripsAbove);
        }
    }

    private static SettingConflict? CheckRecovery(Settings settings, LevelSettings level, bool tripsAbove) =>
        tripsAbove ? MustBeBelow(settings, level.Recovery, level.Value) : MustBeBelow(settings, level.Value, level.Recovery);
}
