using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Banks;

/// <summary>
/// A battery at one moment. What is stale or absent is null, and so is every measurement of a battery that is not present.
/// </summary>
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
        IsCurrentOverdue = now - battery.Current.TakenAt > OverdueAfter;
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
        HasUndervoltage = battery.Condition == BatteryCondition.Undervoltage;
        AsksToTaper = battery.AsksToTaper;
        Forbids = battery.Forbids | (battery.AllowsCharging.Last == false ? Flow.Charge : Flow.None);
        SwitchedOff = battery.SwitchedOff;

        // A default must not pass for a value that has only not been read yet. Those of a battery never suit a string.
        bool takesDefaults = battery is { WasVerified: true, StringStatus.Last: null };
        Capacity = battery.Capacity ?? (takesDefaults ? Charge.FromAmpereHours(settings[SettingTable.Capacity]) : null);
        MaxChargeCurrent = battery.MaxChargeCurrent ?? (takesDefaults ? settings.Amperes(SettingTable.MaxChargeCurrent) : null);
        TellsMaxChargeCurrent = battery.MaxChargeCurrent is not null;

        Allowance discharge = BatteryLimits.DischargeCurrent(battery, settings, now);
        DischargeLimit = Quantities.Current.FromAmperes(discharge.Amperes);
        DischargeCode = discharge.Code;
        DischargeVoltage = BatteryLimits.DischargeVoltage(battery, settings);

        var conditions = new TableConditions(TemperatureMin, TemperatureMax, Soc);
        Allowance charge = BatteryLimits.ChargeCurrent(battery, conditions, Capacity, now);
        ChargeRequest = Quantities.Current.FromAmperes(charge.Amperes);
        ChargeCode = charge.Code;
        ChargeVoltage = BatteryLimits.ChargeVoltage(battery, conditions, settings);
    }

    public int NodeId { get; init; }

    public bool IsPresent { get; init; }

    /// <summary>It is not present, and the bank goes on without it.</summary>
    public bool IsAway { get; init; }

    /// <summary>The directions in which its own switch keeps it from carrying current.</summary>
    public Flow CutOff { get; init; }

    /// <summary>By its own flags.</summary>
    public Flow Forbids { get; init; }

    /// <summary>By its own word.</summary>
    public Flow SwitchedOff { get; init; }

    public bool HasUndervoltage { get; init; }

    public bool AsksToTaper { get; init; }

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

    /// <summary>What sets <see cref="ChargeRequest"/>.</summary>
    public LimitCode ChargeCode { get; init; }

    public Current? MaxChargeCurrent { get; init; }

    /// <summary>If not, that is the setting's.</summary>
    public bool TellsMaxChargeCurrent { get; init; }

    public Current? DischargeLimit { get; init; }

    public LimitCode DischargeCode { get; init; }

    /// <summary>For one battery, also where this is a string BCI.</summary>
    public Voltage? ChargeVoltage { get; init; }

    public Voltage? DischargeVoltage { get; init; }

    /// <summary>In multiples of its capacity an hour.</summary>
    public double? CRate => Current?.Amperes / Capacity?.AmpereHours;

    private static Temperature? Extreme(Temperature? a, Temperature? b, bool lowest)
    {
        if (a is not { } first || b is not { } second)
        {
            return a ?? b;
        }

        bool isFirstLower = first.Millicelsius < second.Millicelsius;
        return isFirstLower == lowest ? first : second;
    }
}
