using Bci.Core.Quantities;

namespace Bci.Core.Faults;

/// <summary>Everything that can be an alarm, a warning or both. <see cref="FaultTable"/> has the facts.</summary>
internal enum Fault
{
    BatteryAlarm,
    Undervoltage,
    BatteryMissing,
    NotConfigured,
    LayoutMismatch,
    DuplicateNodeId,
    PrechargeFailed,
    ContactorWelded,
    ContactorStuckOpen,
    RecloseLimit,
    IoFault,
    PlcLost,
    StorageFault,
    BatteryOvervoltage,
    BatteryUndervoltage,
    CellOvervoltage,
    CellUndervoltage,
    ChargeOvertemperature,
    ChargeUndertemperature,
    DischargeOvertemperature,
    DischargeUndertemperature,
    ChargeOvercurrent,
    DischargeOvercurrent,
    ChargePeakCurrent,
    DischargePeakCurrent,
    CellVoltageSpread,
    TemperatureSpread,
    BatteryWarning,
    BatteryCommunication,
    UnexpectedBattery,
    DefaultNodeId,
    StringCurrentMismatch,
    SocLow,
    BusDown,
    TemperatureUnknown,
    ChargerNotFollowing,
    ChargerSilent,
    HeaterLowSoc,
    HeaterLowTemperature,
    HeaterBatteryStatus,
    HeaterHighTemperature,
    HeaterUnavailable,
    HeaterInvalidData,
    StringAlarm,
    StringMissing,
    ControllerSilent,
    TooFewStrings,
    BatteryOnControllerBus,
    NotAString,
    StringSeriesMismatch,
    InverterSilent,
    ChargerFault,
    GuardBlind,
    ValueOutOfRange,
    DeepDischarge,
    ShortCircuit,
    BusVoltageMismatch,
    CurrentNotStopped,
    OpeningFailed,
    StringCannotOpen,
    SettingIgnored,
    BatterySwitchOff,
    NoChargeRequest,
    ServiceDown,
    BatteryWriteFailed,
    BatteryHasOwnId,
    GreetingFailed,
    AlarmsUnheard,
    MixedVoltages,
    LimitsUnheard,
    StringsIncomplete,
}

internal static class FaultKinds
{
    extension(Fault fault)
    {
        /// <summary>Whether charging can end it, so that a recovery may close on it.</summary>
        public bool IsUndervoltage => fault is Fault.Undervoltage or Fault.BatteryUndervoltage or Fault.CellUndervoltage;

        /// <summary>Whether a contactor may be closed although it was told to open.</summary>
        public bool MeansStuckContactor =>
            fault is Fault.ContactorWelded or Fault.OpeningFailed or Fault.CurrentNotStopped or Fault.StringCannotOpen;

        /// <summary>The directions of current that make this alarm worse. Both, where that is not known.</summary>
        public Flow HarmfulFlow =>
            fault switch
            {
                Fault.BatteryOvervoltage or Fault.CellOvervoltage or Fault.ChargerNotFollowing => Flow.Charge,
                Fault.ChargeOvertemperature or Fault.ChargeUndertemperature => Flow.Charge,
                Fault.ChargeOvercurrent or Fault.ChargePeakCurrent => Flow.Charge,
                Fault.DischargeOvercurrent or Fault.DischargePeakCurrent or Fault.DischargeUndertemperature => Flow.Discharge,
                { IsUndervoltage: true } => Flow.Discharge,
                Fault.ContactorWelded or Fault.ContactorStuckOpen or Fault.OpeningFailed or Fault.IoFault => Flow.None,
                Fault.RecloseLimit or Fault.PlcLost or Fault.ControllerSilent => Flow.None,
                _ => Flow.Both,
            };
    }
}
