using Bci.Core.Text;
using static Bci.Core.Faults.Fault;

namespace Bci.Core.Faults;

/// <summary>What a fault is about.</summary>
internal enum Subject
{
    Bank,
    Node,

    /// <summary>A line, contactor, port or service, by its number.</summary>
    Part,
}

/// <param name="Fault">Its name, in snake case, is the code that users see.</param>
/// <param name="AlarmBit">In 0x3101:3, or null if it is never an alarm.</param>
/// <param name="WarningBit">In 0x3101:4, or null if it is never a warning.</param>
/// <param name="EmergencyCode">Sent as EMCY when it is an alarm.</param>
/// <param name="Subject">What {0} stands for.</param>
/// <param name="Message">What happened and what to do. {1} is a detail.</param>
/// <param name="Latches">Whether it always stays until Reset.</param>
internal sealed record FaultRow(
    Fault Fault,
    int? AlarmBit,
    int? WarningBit,
    ushort EmergencyCode,
    Subject Subject,
    string Message,
    bool Latches = false)
{
    public string Code { get; } = Names.SnakeCase(Fault);

    /// <summary>
    /// Its bit in the second alarm and warning words. The other two bits are then those of the nearest older fault.
    /// </summary>
    public int? SecondBit { get; init; }

    /// <summary>Its own bit, counted through both alarm words.</summary>
    public int? AlarmNumber => AlarmBit is null ? null : SecondBit + 32 ?? AlarmBit;
}

internal static class FaultTable
{
    /// <summary>In the order of <see cref="Fault"/>. The bits and codes are promises to PLC programs.</summary>
    public static readonly FaultRow[] Rows =
    [
        // begin table
        new(BatteryAlarm, 0, null, 0xFF00, Subject.Node, "Battery {0} reports an alarm ({1}). Remove the cause; if the alarm stays, give Reset."),
        new(Undervoltage, 1, null, 0x3220, Subject.Node, "Battery {0} reports undervoltage. Turn the loads off and a charger on, then give ON."),
        new(BatteryMissing, 2, 28, 0x8130, Subject.Node, "Battery {0} {1}"),
        new(NotConfigured, 3, null, 0x6320, Subject.Bank, "No batteries are configured. Run 'bci scan', or list them in bank.batteries."),
        new(LayoutMismatch, 4, null, 0x6320, Subject.Bank, "{1} Correct bank.series and bank.parallel, or scan again."),
        new(DuplicateNodeId, 5, null, 0x8150, Subject.Node, "Two devices answer on node id {0}. Unplug one, and give the other a free id."),
        new(PrechargeFailed, 6, null, 0xFF01, Subject.Bank, "{1} The resistor cools for 10 s."),
        new(ContactorWelded, 7, null, 0xFF02, Subject.Part, "Contactor {0} stays closed when told to open. Isolate the bank and replace the contactor first, then give Reset.", Latches: true),
        new(ContactorStuckOpen, 8, null, 0xFF03, Subject.Part, "Contactor {0} is open when told to close. Check its coil supply and auxiliary contact, then give Reset.", Latches: true),
        new(RecloseLimit, 9, null, 0xFF04, Subject.Bank, "The bank tripped again after three automatic closes in five minutes. Find the cause in 'bci events', then give Reset.", Latches: true),
        new(IoFault, 10, 10, 0x5000, Subject.Part, "Line io.{0} does not work. Check its wiring, its path and the permissions."),
        new(PlcLost, 11, 11, 0x8130, Subject.Node, "The heartbeat of node {0} has stopped. Check the PLC and its CAN cable."),
        new(StorageFault, null, 12, 0, Subject.Bank, "{1}"),
        new(BatteryOvervoltage, 13, 13, 0x3210, Subject.Node, "Battery {0} is at {1}, which is too high. Check the charger's voltage."),
        new(BatteryUndervoltage, 14, 14, 0x3220, Subject.Node, "Battery {0} is at {1}, which is too low. Turn the loads off, and charge."),
        new(CellOvervoltage, 15, 15, 0x3210, Subject.Node, "A cell of battery {0} is at {1}, which is too high. Stop charging, and let it balance."),
        new(CellUndervoltage, 16, 16, 0x3220, Subject.Node, "A cell of battery {0} is at {1}, which is too low. Turn the loads off, and charge."),
        new(ChargeOvertemperature, 17, 17, 0x4210, Subject.Node, "Battery {0} is at {1}, too hot to charge. Stop the charger, and let it cool."),
        new(ChargeUndertemperature, 18, 18, 0x4220, Subject.Node, "Battery {0} is at {1}, too cold to charge. Warm it, and stop any charger that goes on charging it."),
        new(DischargeOvertemperature, 19, 19, 0x4210, Subject.Node, "Battery {0} is at {1}, too hot to discharge. Turn the loads off, and let it cool."),
        new(DischargeUndertemperature, 20, 20, 0x4220, Subject.Node, "Battery {0} is at {1}, too cold to discharge. Warm it from outside."),
        new(ChargeOvercurrent, 21, 21, 0x2110, Subject.Node, "Battery {0} is charged at {1} for too long. Turn the charger down."),
        new(DischargeOvercurrent, 22, 22, 0x2310, Subject.Node, "Battery {0} is discharged at {1} for too long. Turn loads off."),
        new(ChargePeakCurrent, 23, 23, 0x2120, Subject.Node, "Battery {0} takes a peak of {1}. Check the charger, and the other strings' voltages."),
        new(DischargePeakCurrent, 24, 24, 0x2320, Subject.Node, "Battery {0} gives a peak of {1}. Look for a short circuit."),
        new(CellVoltageSpread, 25, 25, 0x3200, Subject.Node, "The cells of battery {0} are {1} apart. Give it time to balance, or have it checked."),
        new(TemperatureSpread, 26, 26, 0x4200, Subject.Node, "Battery {0} is {1} warmer than the coldest place in the bank. Check its terminals and the airflow."),
        new(BatteryWarning, null, 0, 0, Subject.Node, "Battery {0} reports a warning ({1}). See the battery's manual."),
        new(BatteryCommunication, null, 0, 0, Subject.Node, "Battery {0} reports a CAN problem ({1}). Check the cables and terminators."),
        new(UnexpectedBattery, null, 1, 0, Subject.Node, "Battery {0} is on the bus, but is not configured and not supervised. Unplug it, or add it to the bank by a scan or in bank.batteries."),
        new(DefaultNodeId, null, 1, 0, Subject.Node, "Battery {0} has the factory's node id, so a new battery would clash with it. Give it another id."),
        new(StringCurrentMismatch, null, 2, 0, Subject.Node, "The batteries in the string of battery {0} carry different currents. Check the layout against the wiring."),
        new(SocLow, null, 3, 0, Subject.Bank, "The state of charge is near or below the switch-off level. Charge the bank."),
        new(BusDown, null, 4, 0, Subject.Part, "The {0} bus is not working. {1}"),
        new(TemperatureUnknown, null, 5, 0, Subject.Node, "Battery {0} gives no temperature, so the bank is not charged. Have the battery checked."),
        new(ChargerNotFollowing, 21, 6, 0x2110, Subject.Bank, "The bank gets more current than it asks for. Check that every charger follows the request.") { SecondBit = 0 },
        new(ChargerSilent, null, 6, 0, Subject.Node, "Charger {0} has fallen silent. Check its supply and its CAN cable."),
        new(HeaterLowSoc, null, 7, 0, Subject.Bank, "The bank is cold, but too empty to heat itself. If a charger is waiting, give 'bci heater on'."),
        new(HeaterLowTemperature, null, 8, 0, Subject.Bank, "The bank is too cold to discharge, and so to heat itself. Warm it from outside."),
        new(HeaterBatteryStatus, null, 8, 0, Subject.Bank, "An alarm, or a battery's warning, keeps the heaters off. Deal with that first."),
        new(HeaterHighTemperature, null, 8, 0, Subject.Bank, "A battery is too warm for the heaters to run. Check why the batteries differ so much."),
        new(HeaterUnavailable, null, 9, 0, Subject.Node, "Battery {0} has no heater that can be switched. Wire io.heater, or name the object in the profile."),
        new(HeaterInvalidData, null, 9, 0, Subject.Bank, "The heaters stay off until every battery has been read."),
        new(StringAlarm, null, 27, 0, Subject.Node, "Substring {0} has an alarm{1}. Its own controller says what to do."),
        new(StringMissing, null, 28, 0, Subject.Node, "Substring {0} does not answer. Check its supply and its CAN cable."),
        new(ControllerSilent, 27, 29, 0x8130, Subject.Bank, "The main controller has given no orders for 3 s. Check it, its bank.batteries and the CAN cable."),
        new(TooFewStrings, 28, null, 0xFF05, Subject.Bank, "Too few substrings are connected: {1}. Connect more, or give Reset to go on with fewer."),
        new(BatteryOnControllerBus, 29, null, 0x6320, Subject.Node, "Node {0} is a battery, on the bus of a main controller. Move it to the master bus of a substring controller."),
        new(NotAString, 30, 27, 0x6320, Subject.Node, "Node {0} is not a substring controller. Set its control.mode to \"string\": a main controller cannot be under another."),
        new(StringSeriesMismatch, 31, 27, 0x6320, Subject.Node, "Substring {0} has {1} batteries in series, which differs from bank.series. All substrings must have the same."),
        new(InverterSilent, null, 30, 0, Subject.Part, "The inverter on the {0} bus has fallen silent. Check its supply and its cable."),
        new(ChargerFault, null, 31, 0, Subject.Node, "Charger {0} reports a fault ({1}). See its manual."),
        new(GuardBlind, null, 5, 0, Subject.Node, "Battery {0} has stopped giving {1}, so the limits are restricted. Check the battery and the traffic on its bus. If it no longer has that value, give Reset.") { SecondBit = 1 },
        new(ValueOutOfRange, null, 5, 0, Subject.Node, "Battery {0} gives an impossible value for {1}, which counts as unknown. Check the battery, and the scale in its profile.") { SecondBit = 2 },
        new(DeepDischarge, 14, null, 0x3221, Subject.Node, "Battery {0} is discharged too deeply to be charged safely. If battery.nominal_v is right, have it inspected.") { SecondBit = 3 },
        new(ShortCircuit, 24, null, 0x2321, Subject.Node, "Battery {0} has reported a short circuit. Find and repair it first, then give Reset.", Latches: true) { SecondBit = 4 },
        new(BusVoltageMismatch, 6, 10, 0xFF06, Subject.Bank, "The DC bus and the bank differ in voltage although main high is closed. Check bank.series, the contactors, and io.bus_voltage with its volts_per_unit. If the bank has opened, give Reset afterwards.", Latches: true) { SecondBit = 5 },
        new(CurrentNotStopped, null, 6, 0, Subject.Bank, "A harmful current goes on although the contactors were told to open. Isolate the bank by hand, and check the contactors.") { SecondBit = 6 },
        new(OpeningFailed, 7, null, 0xFF07, Subject.Bank, "A contactor did not open, so io.watchdog has stopped. Isolate the bank and repair the contactor or its line first, then give Reset.", Latches: true) { SecondBit = 7 },
        new(StringCannotOpen, 28, null, 0xFF08, Subject.Node, "Substring {0} has an alarm and cannot open, so everything else was opened. Isolate and repair that substring first, then give Reset.", Latches: true) { SecondBit = 8 },
        new(SettingIgnored, null, 12, 0, Subject.Bank, "{1} Until that is corrected, the default counts.") { SecondBit = 9 },
        new(BatterySwitchOff, null, 0, 0, Subject.Node, "Battery {0} has switched off its own {1}, and carries no current that way. See its flags, and its own display or app.") { SecondBit = 10 },
        new(NoChargeRequest, null, 0, 0, Subject.Node, "Battery {0} reports no charge request, charge limit or largest charge current, so the bank is not charged. Add limits.charge_c_rate to its profile.") { SecondBit = 11 },
        new(ServiceDown, null, 12, 0, Subject.Part, "The {0} service does not work, and is tried again. The bank is still supervised. {1}") { SecondBit = 12 },
        new(BatteryWriteFailed, null, 0, 0, Subject.Node, "Battery {0} has refused a value that its profile writes to it: {1}") { SecondBit = 13 },
        new(BatteryHasOwnId, null, 1, 0, Subject.Node, "Battery {0} has the controller's own node id, so it cannot be part of the bank. Set master.node_id to a free id, such as 127, and scan again.") { SecondBit = 14 },
        new(GreetingFailed, null, 0, 0, Subject.Bank, "The batteries have not accepted the controller as their charger, so they may refuse charge. {1}") { SecondBit = 15 },
        new(AlarmsUnheard, null, 5, 0, Subject.Node,
            "The alarm bits of battery {0} have not been heard, so an alarm may be missed. 'bci watch --ask' asks for them.") { SecondBit = 16 },
        new(MixedVoltages, null, 0, 0, Subject.Node,
            "Battery {0} has another number of cells than the other packs, so the bank is not charged. Take it out of the bank, then give Reset.") { SecondBit = 17 },
        new(LimitsUnheard, null, 0, 0, Subject.Node,
            "Battery {0} does not tell its current limits, so defaults count. Set battery.max_charge_a and battery.max_discharge_a from its data sheet.") { SecondBit = 18 },
        new(StringsIncomplete, null, 0, 0, Subject.Bank,
            "The batteries that were heard do not make whole strings, so the bank's totals are wrong. {1} Look for a silent battery, or correct --series.") { SecondBit = 19 },
        // end table
    ];

    public static FaultRow Of(Fault fault) => Rows[(int)fault];

    /// <summary>The alarm with this <see cref="FaultRow.AlarmNumber"/>.</summary>
    public static FaultRow? FindAlarm(long number)
    {
        foreach (FaultRow row in Rows)
        {
            if (row.AlarmNumber == number)
            {
                return row;
            }
        }

        return null;
    }
}
