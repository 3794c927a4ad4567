namespace Bci.Core;

/// <param name="Message">What is wrong and what would be right.</param>
/// <param name="Settings">The settings that take part, the likeliest culprit first.</param>
internal sealed record SettingConflict(string Message, params IReadOnlyList<Setting> Settings);

/// <summary>What settings must agree on, with each other and with the wiring.</summary>
internal static class SettingRules
{
    public static IEnumerable<SettingConflict> Check(Settings settings, Mode mode, bool measuresBusVoltage, int? listedBatteries)
    {
        int series = (int)settings[SettingTable.Series];
        int parallel = (int)settings[SettingTable.Parallel];
        int mostBatteries = Layout.HighestNodeId - Layout.LowestNodeId + 1;
        bool isHighVoltage = series > SettingTable.MostInSeriesAtLowVoltage;
        bool isBankPowered = settings.Is(SettingTable.BankPower, "bank");
        if (mode == Mode.Controller)
        {
            if (listedBatteries != parallel || settings[SettingTable.MinimumStrings] > parallel)
            {
                yield return listedBatteries != parallel
                    ? new($"bank.parallel must be {listedBatteries} on this controller, the number of strings in bank.batteries.", SettingTable.Parallel)
                    : new($"substrings.minimum must be at most {parallel}, the number of strings.", SettingTable.MinimumStrings);
            }
        }
        else if (listedBatteries is { } count && count != series * parallel)
        {
            yield return new($"bank.series × bank.parallel is {series} × {parallel}, but {count} batteries are listed (layout_mismatch). Make them agree.",
                SettingTable.Series, SettingTable.Parallel);
        }
        else if (series * parallel > mostBatteries)
        {
            yield return new($"bank.series × bank.parallel is {series * parallel}, but one bus has ids for {mostBatteries} batteries.", SettingTable.Parallel, SettingTable.Series);
        }

        if (isHighVoltage && settings.IsOn(SettingTable.AutoOn))
        {
            yield return new($"control.auto_on must be false with more than four batteries in series, and bank.series is {series}.", SettingTable.AutoOn, SettingTable.Series);
        }

        if (isHighVoltage && isBankPowered)
        {
            yield return new($"bank.power must be \"external\" with more than four batteries in series, and bank.series is {series}.", SettingTable.BankPower, SettingTable.Series);
        }

        if (isBankPowered && !measuresBusVoltage)
        {
            yield return new("bank.power = \"bank\" needs io.bus_voltage, to see when a charger appears. Wire it, or use \"external\".", SettingTable.BankPower);
        }

        if (measuresBusVoltage && settings[SettingTable.PrechargeMaxDelta] >= series * settings[SettingTable.EndOfDischargeVoltage])
        {
            yield return new("precharge.max_delta_v must be well below the bank's voltage, or a dead DC bus would count as charged.", SettingTable.PrechargeMaxDelta);
        }

        bool isOnCharger = settings.Is(SettingTable.HeaterStrategy, "on_charger");
        if (mode == Mode.String && (settings.IsOn(SettingTable.AutoOn) || isOnCharger))
        {
            Setting setting = isOnCharger ? SettingTable.HeaterStrategy : SettingTable.AutoOn;
            yield return new($"{setting.Key} cannot be {setting.Format(settings[setting])} on a string BCI. Set that on its controller.", setting);
        }

        if (isOnCharger && !settings.IsOn(SettingTable.ChargeLoop))
        {
            yield return new("heater.strategy = \"on_charger\" needs charge.loop = true.", SettingTable.HeaterStrategy, SettingTable.ChargeLoop);
        }

        if (settings[SettingTable.EndOfChargeVoltage] * settings[SettingTable.FloatGain] / 100 <= settings[SettingTable.EndOfDischargeVoltage])
        {
            yield return new("charge.float_gain_percent must leave the float voltage above battery.end_of_discharge_v.", SettingTable.FloatGain);
        }

        IEnumerable<SettingConflict?> ordering =
        [
            MustBeBelow(settings, SettingTable.HeaterEndpoint, SettingTable.HeaterLimit),
            MustBeBelow(settings, SettingTable.HeaterSetpoint, SettingTable.HeaterLimit),
            isOnCharger ? MustBeBelow(settings, SettingTable.TooColdToCharge, SettingTable.HeaterEndpoint) : null,
            MustBeBelow(settings, SettingTable.EndOfDischargeVoltage, SettingTable.NominalVoltage),
            MustBeBelow(settings, SettingTable.NominalVoltage, SettingTable.EndOfChargeVoltage),
            .. SettingTable.Protection.SelectMany(rule => ((LevelSettings[])[rule.Warning, rule.Alarm]).Select(level =>
                rule.Rule.TripsAbove ? MustBeBelow(settings, level.Recovery, level.Value) : MustBeBelow(settings, level.Value, level.Recovery))),
        ];
        foreach (SettingConflict conflict in ordering.OfType<SettingConflict>())
        {
            yield return conflict;
        }
    }

    private static SettingConflict? MustBeBelow(Settings settings, Setting lower, Setting higher) => settings.Find(lower) >= settings.Find(higher)
        ? new($"{lower.Key} ({lower.Format(settings[lower])}) must be below {higher.Key} ({higher.Format(settings[higher])}).", lower, higher)
        : null;
}
