namespace Bci.Core;

/// <summary>A battery at one moment. What is stale or absent is null, and so is every measurement of a battery that is not present.</summary>
internal readonly record struct BatteryValues
{
    private static readonly TimeSpan OverdueAfter = TimeSpan.FromSeconds(1.5);

    public BatteryValues(Battery battery, Settings settings, TimeSpan now)
    {
        NodeId = battery.NodeId;
        SerialNumber = battery.SerialNumber;
        IsPresent = battery.IsPresent(now);
        if (!IsPresent)
        {
            return;
        }

        SendsPdos = battery.SendsPdos;
        AlarmBits = battery.AlarmBits.At(now);
        WarningBits = battery.WarningBits.At(now);
        Voltage = battery.Voltage.At(now);
        Current = battery.Current.At(now);
        IsCurrentOverdue = battery.Current.FreshUntil - now < settings.Seconds(SettingTable.MissingAfter) - OverdueAfter;
        HasHeater = battery.HasHeater;
        RefusesToHeat = battery.StringStatus.At(now)?.MayHeat == false;
        Soc = battery.Soc.At(now);
        CellVoltageMin = battery.CellVoltageMin.At(now);
        CellVoltageMax = battery.CellVoltageMax.At(now);
        TemperatureMin = Extreme(battery.Temperature.At(now), battery.CellTemperatureMin.At(now), lowest: true);
        TemperatureMax = Extreme(battery.Temperature.At(now), battery.CellTemperatureMax.At(now), lowest: false);
        LacksTemperature = battery is { OwesTemperature: true, IsVerified: true } && TemperatureMin is null;
        LifetimeCharge = battery.LifetimeCharge.At(now);
        Cycles = battery.Cycles.At(now);
        HealthPercent = battery.HealthPercent.At(now);
        CellCount = battery.CellCount;
        Chemistry = battery.Chemistry;
        Capacity = battery.Capacity ?? Charge.FromAmpereHours(settings[SettingTable.Capacity]);
        MaxChargeCurrent = battery.MaxChargeCurrent ?? settings.Amperes(SettingTable.MaxChargeCurrent);
        DischargeLimit = (battery.Forbids & Flow.Discharge) != 0 ? Core.Current.Zero : battery.DischargeLimit.At(now) ?? settings.Amperes(SettingTable.MaxDischargeCurrent);
        DischargeVoltage = battery.DischargeVoltage.At(now) is { } floor && floor.Volts < settings[SettingTable.NominalVoltage] ? floor : null;

        // A battery that wants no charge may ask for 0 V, which is no limit to pass on.
        double endOfCharge = settings[SettingTable.EndOfChargeVoltage];
        ChargeVoltage = Core.Voltage.FromVolts(
            battery.ChargeVoltage.At(now)?.Volts / battery.BatteriesInSeries is { } asked && asked > settings[SettingTable.NominalVoltage] && asked < endOfCharge ? asked : endOfCharge);

        if (battery.Tables?.VoltsFor(this) * settings[SettingTable.NominalVoltage] / settings.Profile[SettingTable.NominalVoltage] is { } volts && volts < ChargeVoltage.Value.Volts)
        {
            ChargeVoltage = Core.Voltage.FromVolts(volts);
        }

        // An unknown request counts as zero.
        Current? byTable = battery.Tables is { CRates: not null } tables ? Core.Current.FromAmperes(tables.CRateFor(this) * Capacity.Value.AmpereHours) : null;
        Current request = battery.AllowsCharging.At(now) == false || (battery.Forbids & Flow.Charge) != 0 ? default
            : (battery.SendsRequest ? battery.ChargeRequest.At(now) : byTable) ?? default;
        request = Core.Current.Min(request, byTable ?? request);
        ChargeRequest = Core.Current.Min(request, battery.ChargeLimit.At(now) ?? request);
    }

    public int NodeId { get; init; }

    public bool IsPresent { get; init; }

    public bool SendsPdos { get; init; }

    public bool LacksTemperature { get; init; }

    /// <summary>Its current is not stale yet, but a reading has been missed.</summary>
    public bool IsCurrentOverdue { get; init; }

    public bool? HasHeater { get; init; }

    /// <summary>A string BCI that has a heater warning of its own.</summary>
    public bool RefusesToHeat { get; init; }

    public uint? SerialNumber { get; init; }

    public uint? AlarmBits { get; init; }

    public uint? WarningBits { get; init; }

    public Voltage? Voltage { get; init; }

    public Current? Current { get; init; }

    public StateOfCharge? Soc { get; init; }

    public Voltage? CellVoltageMin { get; init; }

    public Voltage? CellVoltageMax { get; init; }

    public Temperature? TemperatureMin { get; init; }

    public Temperature? TemperatureMax { get; init; }

    public Charge? Capacity { get; init; }

    public Charge? LifetimeCharge { get; init; }

    public long? Cycles { get; init; }

    public long? HealthPercent { get; init; }

    public long? CellCount { get; init; }

    public long? Chemistry { get; init; }

    public Current? ChargeRequest { get; init; }

    public Current? MaxChargeCurrent { get; init; }

    public Current? DischargeLimit { get; init; }

    /// <summary>For one battery, also where this is a string BCI.</summary>
    public Voltage? ChargeVoltage { get; init; }

    public Voltage? DischargeVoltage { get; init; }

    private static Temperature? Extreme(Temperature? a, Temperature? b, bool lowest) =>
        a is { } first && b is { } second ? (first.Millicelsius < second.Millicelsius == lowest ? a : b) : a ?? b;
}
