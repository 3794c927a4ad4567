namespace Bci.Core;

/// <summary>What chargers and inverters are told. The voltages are always plausible: some inverters discharge hard toward a limit of 0 V.</summary>
internal readonly record struct Limits(Current Charge, Current Discharge, Voltage ChargeVoltage, Voltage DischargeVoltage)
{
    public bool AllowsCharging => Charge > Current.Zero;

    /// <summary>The largest currents that keep every battery within its own limit, if the strings share equally.</summary>
    public static Limits For(Bank bank, Settings settings, Flow allowed)
    {
        Tally request = default, discharge = default, chargeVoltage = default;
        foreach (ref readonly BatteryValues battery in bank.Batteries)
        {
            request.Add(battery.ChargeRequest?.Microamperes);
            discharge.Add(battery.DischargeLimit?.Microamperes);
            chargeVoltage.Add(battery.ChargeVoltage?.Microvolts);
        }

        Layout layout = bank.Layout;
        return new Limits(
            new Current((allowed & Flow.Charge) != 0 ? (request.Min ?? 0) * layout.Parallel : 0),
            new Current((allowed & Flow.Discharge) != 0 ? (discharge.Min ?? 0) * layout.Parallel : 0),
            new Voltage((chargeVoltage.Min ?? settings.Volts(SettingTable.EndOfChargeVoltage).Microvolts) * layout.Series),
            new Voltage(settings.Volts(SettingTable.EndOfDischargeVoltage).Microvolts * layout.Series));
    }
}
