namespace Bci.Core.Banks;

/// <summary>What binds a current limit. The numbers are those of object 0x3104, and are promises to PLC programs.</summary>
internal enum LimitCode
{
    NotConnected = 0,
    WindingDown = 1,
    UndervoltageRecovery = 2,
    Waking = 3,
    SocSwitchOff = 4,
    BatteryRequest = 5,
    RequestUnknown = 6,
    NoChargeRequest = 7,
    MinimumRequest = 8,
    BatteryLimit = 9,
    BatteryFlag = 10,
    BatterySwitchOff = 11,
    LimitTable = 12,
    MaxCurrentSetting = 13,
    HighVoltageFlag = 14,
    HighCell = 15,
    Undervoltage = 16,
    Heating = 17,
    Ramp = 18,
    ChargeLoop = 19,
    Absorption = 20,
    Float = 21,
    GuardBlind = 22,
    TemperatureUnknown = 23,
    StringCannotOpen = 24,
    BatteryOvervoltage = 25,
    BatteryUndervoltage = 26,
    CellOvervoltage = 27,
    CellUndervoltage = 28,
    ChargeOvertemperature = 29,
    ChargeUndertemperature = 30,
    DischargeOvertemperature = 31,
    DischargeUndertemperature = 32,
    AwaitsCharger = 33,
    MixedVoltages = 34,
    SilentPack = 35,
}

/// <param name="Code">What binds the limit.</param>
/// <param name="NodeId">The battery or string, where it is one's doing.</param>
internal readonly record struct LimitCause(LimitCode Code, int? NodeId = null);

/// <summary>A current that may not be passed, and what says so.</summary>
internal readonly record struct Allowance(double Amperes, LimitCode Code)
{
    /// <summary>The stricter of the two. Null is no bound.</summary>
    public Allowance AtMost(double? amperes, LimitCode code) => amperes < Amperes ? new(amperes.Value, code) : this;
}
