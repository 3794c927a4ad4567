using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using static Bci.CanOpen.DataType;

namespace Bci.Gateway.Serving;

/// <summary>The bank as one battery, and the controller's status and counters.</summary>
internal static class BankObjects
{
    private const uint InternalFaultBit = 1 << 8;
    private const double IdleAmperes = 0.5;
    private const double CoolCelsius = 10;

    public static readonly IReadOnlyList<BankObject> Rows =
    [
        // begin table
        Fixed(0x1018_01, "Identity: Vendor id", Unsigned32, "identity.vendor_id", c => c.Supervisor.Settings[SettingTable.VendorId]),
        Fixed(0x1018_04, "Identity: Serial number", Unsigned32, "identity.serial_number. A substring controller without one makes one up at each start", SerialNumber),
        Live(0x2004_00, "Errors", Unsigned16, "The batteries' error bits; bit 8 for any other alarm", Errors, PdoTrigger.OnChange),
        Live(0x2005_00, "Warnings", Unsigned16, "The batteries' warning bits", c => c.Values.WarningBits),
        Live(0x2010_00, "Current", Integer32, "mA, positive when charging", c => c.Values.Current?.Amperes * 1000),
        Fixed(0x2014_00, "Cycles", Unsigned16, "Of the battery with the most", c => c.Values.Cycles),
        Live(0x2022_01, "Cell voltage: Lowest", Unsigned16, "mV", c => c.Values.CellVoltageMin?.Volts * 1000),
        Live(0x2022_02, "Cell voltage: Highest", Unsigned16, "mV", c => c.Values.CellVoltageMax?.Volts * 1000),
        Live(0x2023_01, "Cell temperature: Lowest", Integer16, "0.1 °C", c => c.Values.TemperatureMin?.Celsius * 10),
        Live(0x2023_02, "Cell temperature: Highest", Integer16, "0.1 °C", c => c.Values.TemperatureMax?.Celsius * 10),
        Live(0x2060_00, "Requested charge voltage", Unsigned32, "1/1024 V", c => c.Supervisor.Limits.ChargeVoltage.Volts * 1024),
        Live(0x3000_01, "String: State", Unsigned16, "1 alarm, 2 off or shutdown, 4 pre-charge, 15 idle, 25 charging, 35 discharging", c => CegasaState(c.Supervisor.State, c.Values.Current?.Amperes)),
        Live(0x3101_01, "Status: State", Unsigned8, "The state's number", c => (int)c.Supervisor.State, PdoTrigger.OnChange),
        Live(0x3101_02, "Status: Contactors", Unsigned8, "Told to close: bit 0 main high, 1 main low, 2 pre-charge", c => (int)c.Supervisor.ShownContactors, PdoTrigger.OnChange),
        Live(0x3101_03, "Status: Alarms", Unsigned32, "Alarm bits", c => c.Supervisor.Alarms.WireBits, PdoTrigger.OnChange),
        Live(0x3101_04, "Status: Warnings", Unsigned32, "Warning bits", c => c.Supervisor.Warnings.WireBits, PdoTrigger.OnChange),
        Fixed(0x3101_05, "Status: Last refusal", Unsigned8, "Why the last refused command was refused", c => (int)c.Supervisor.LastRefusal.Refusal),
        Fixed(0x3101_06, "Status: Batteries configured", Unsigned16, "Count", c => c.Supervisor.Cascade?.Strings.Length ?? c.Supervisor.Bank.Batteries.Length),
        Live(0x3101_07, "Status: Batteries present", Unsigned16, "Count", c => c.Supervisor.Cascade?.PresentCount ?? c.Supervisor.Bank.PresentCount),
        Fixed(0x3101_08, "Status: Refusing battery", Unsigned8, "The node id behind the last refusal, or 0", c => c.Supervisor.LastRefusal.NodeId),
        Fixed(0x3101_09, "Status: Scanning", Unsigned8, "1 while a full scan runs", c => c.IsScanning ? 1 : 0),
        Live(0x3101_0A, "Status: DC bus voltage", Integer32, "mV, from io.bus_voltage", c => c.Io.BusVoltage?.Volts * 1000),
        Live(0x3101_0B, "Status: Why not ready", Unsigned8, "0 if ON would be accepted now, else why not, in the codes of 0x3101:5", c => (int)c.Supervisor.WhyNotOn, PdoTrigger.OnChange),
        Live(0x3101_0C, "Status: More alarms", Unsigned32, "The second word of alarm bits", c => c.Supervisor.Alarms.SecondWireBits, PdoTrigger.OnChange),
        Live(0x3101_0D, "Status: More warnings", Unsigned32, "The second word of warning bits", c => c.Supervisor.Warnings.SecondWireBits, PdoTrigger.OnChange),
        Live(0x3102_02, "Heater: Heating", Unsigned8, "1 while the heaters are on", c => c.Supervisor.Heating.IsOn ? 1 : 0, PdoTrigger.OnChange),
        Live(0x3103_01, "Charge: Target", Unsigned32, "mA: what the batteries may take together, without the loads", c => c.Supervisor.Limits.Target.Microamperes / 1000),
        Live(0x3103_02, "Charge: Floating", Unsigned8, "1 in the float stage", c => c.Supervisor.Limits.IsFloating ? 1 : 0),
        Live(0x3103_03, "Charge: Stage", Unsigned8, "0 bulk, 1 absorption, 2 float", c => (int)c.Supervisor.Limits.Stage),
        Live(0x3104_01, "Limited by: Charge code", Unsigned8, "What binds the charge limit", c => (int)c.Supervisor.Limits.ChargeCause.Code),
        Live(0x3104_02, "Limited by: Charge battery", Unsigned8, "Its node id, or no value", c => c.Supervisor.Limits.ChargeCause.NodeId),
        Live(0x3104_03, "Limited by: Discharge code", Unsigned8, "What binds the discharge limit", c => (int)c.Supervisor.Limits.DischargeCause.Code),
        Live(0x3104_04, "Limited by: Discharge battery", Unsigned8, "Its node id, or no value", c => c.Supervisor.Limits.DischargeCause.NodeId),

        Live(0x3304_00, "Redundancy", Unsigned8, "0 startup, 1 operational", c => c.Supervisor.Cascade?.IsOperational switch { true => 1, false => 0, null => null }, PdoTrigger.OnChange),
        Live(0x3311_01, "As a string: Status", Unsigned16, "Bits 0 and 1 mode, 2 connected, 3 closed, 4 may close, 5 has heaters, 6 may heat, 8 to 15 series",
            c => c.Supervisor.StringStatus.Bits, PdoTrigger.OnChange),
        Live(0x3311_02, "As a string: First alarm", Unsigned16, "0, or its bit number + 1 in the high byte and the battery in the low one",
            c => FirstAlarm(c.Supervisor.Alarms), PdoTrigger.OnChange),
        Live(0x3311_03, "As a string: Request", Unsigned32, "mA that it may take", c => c.Supervisor.Limits.StringRequest.Microamperes / 1000, PdoTrigger.OnJump),
        Live(0x3311_04, "As a string: Harmless flow", Unsigned8, "What none of its alarms forbids: bit 0 charge, 1 discharge", c => (int)(Flow.Both & ~c.Supervisor.HarmfulFlow), PdoTrigger.OnChange),

        Fixed(0x3410_01, "Counters: Charged", Unsigned32, "0.1 Ah", c => c.Supervisor.Counters.ChargedAh * 10),
        Fixed(0x3410_02, "Counters: Discharged", Unsigned32, "0.1 Ah", c => c.Supervisor.Counters.DischargedAh * 10),
        Fixed(0x3410_03, "Counters: Energy charged", Unsigned32, "0.01 kWh", c => c.Supervisor.Counters.ChargedKwh * 100),
        Fixed(0x3410_04, "Counters: Energy discharged", Unsigned32, "0.01 kWh", c => c.Supervisor.Counters.DischargedKwh * 100),
        Fixed(0x3410_05, "Counters: Cycles", Unsigned32, "0.01 of the capacity discharged", c => c.Supervisor.Counters.Cycles * 100),
        Fixed(0x3410_06, "Counters: Trips", Unsigned32, "Openings by an alarm", c => c.Supervisor.Counters.Trips),
        Fixed(0x3410_07, "Counters: Main high closes", Unsigned32, "Count", c => c.Supervisor.Counters.MainHighCloses),
        Fixed(0x3410_08, "Counters: Main low closes", Unsigned32, "Count", c => c.Supervisor.Counters.MainLowCloses),
        Fixed(0x3410_09, "Counters: Pre-charge closes", Unsigned32, "Count", c => c.Supervisor.Counters.PrechargeCloses),
        Live(0x5021_01, "Current limits: Discharge", Integer32, "mA, negative", c => -(c.Supervisor.Limits.Discharge.Microamperes / 1000), PdoTrigger.OnJump),
        Live(0x5021_02, "Current limits: Charge", Integer32, "mA that the batteries may take, without the loads", c => c.Supervisor.Limits.BatteryCharge.Microamperes / 1000, PdoTrigger.OnFall),
        Live(0x6000_00, "Battery status", Unsigned8, "1 when a charger may deliver what 0x6070 asks",
            c => c.Supervisor.Limits.AllowsCharging || c.Supervisor.Limits.Charge > Current.Zero ? 1 : 0, PdoTrigger.OnChange),
        Live(0x6010_00, "Temperature", Integer16, "1/8 °C: the lowest while that is below 10 °C, else the highest", c => Temperature(c.Values) * 8),
        Fixed(0x6020_01, "Battery parameters: Battery type", Unsigned8, "As the first battery gives it", c => c.Values.Chemistry),
        Fixed(0x6020_02, "Battery parameters: Capacity", Unsigned16, "Ah", c => c.Values.Capacity?.AmpereHours),
        Fixed(0x6020_03, "Battery parameters: Largest charge current", Unsigned16, "A", c => c.Values.MaxChargeCurrent?.Microamperes / 1_000_000),
        Fixed(0x6020_04, "Battery parameters: Number of cells", Unsigned16, "In series", c => c.Values.CellsInSeries),
        .. Enumerable.Range(0, 3).Select(part =>
            Fixed(0x6030_01 + part, $"Serial number: Part {part + 1}", Unsigned32, "identity.serial_number as ten ASCII digits", c => SerialDigits(c.Supervisor.Settings, part))),
        Fixed(0x6050_00, "Lifetime charge", Unsigned32, "Ah, as the batteries count it, or else as the controller does",
            c => c.Values.LifetimeCharge?.AmpereHours ?? (c.Supervisor.Bank.MeasuresCurrent ? c.Supervisor.Counters.DischargedAh : null)),
        Live(0x6060_00, "Voltage", Unsigned32, "1/1024 V", c => c.Values.Voltage?.Volts * 1024),
        Live(0x6070_00, "Requested charge current", Unsigned16, "1/16 A that a charger is to deliver, loads included, rounded down", c => c.Supervisor.Limits.Charge.Microamperes / 62_500, PdoTrigger.OnFall),
        Live(0x6081_00, "State of charge", Unsigned8, "%. On a substring controller, always the lowest", c => (c.Installation.Mode == Mode.String ? c.Values.LowestSoc : c.Values.Soc)?.Percent),
        // end table
    ];

    public static int CegasaState(BankState state, double? amperes) => state switch
    {
        BankState.Alarm => 1,
        BankState.Off or BankState.Shutdown => 2,
        BankState.Precharge => 4,
        _ => amperes switch { > IdleAmperes => 25, < -IdleAmperes => 35, _ => 15 },
    };

    /// <summary>Whoever takes the bank for one Super B battery must see every alarm here.</summary>
    private static double? Errors(Controller controller)
    {
        uint? bits =
            controller.Installation.Profile.AlarmObject.Index == 0x2004
                ? controller.Values.AlarmBits
                : controller.Values.AlarmBits & 0;
        return bits is null or 0 && controller.Supervisor.Alarms.WireBits != 0 ? InternalFaultBit : bits;
    }

    /// <summary>Its controller needs one to tell two strings on one node id apart.</summary>
    private static double? SerialNumber(Controller controller)
    {
        double serial = controller.Supervisor.Settings[SettingTable.SerialNumber];
        return serial == 0 && controller.Installation.Mode == Mode.String ? (uint)controller.StartedAt.Ticks : serial;
    }

    /// <summary>A charger gets one temperature, so it gets the one that is nearer to forbidding it.</summary>
    private static double? Temperature(in BankValues bank) =>
        bank.TemperatureMin?.Celsius < CoolCelsius ? bank.TemperatureMin?.Celsius : bank.TemperatureMax?.Celsius;

    private static uint SerialDigits(Settings settings, int part)
    {
        byte[] digits = VisibleString.EncodeText($"{settings[SettingTable.SerialNumber]:0000000000}\0\0");
        return (uint)LittleEndian.Read(digits.AsSpan(part * 4, 4));
    }

    /// <summary>
    /// An object that PDOs can carry. <paramref name="place"/> is the index, with the sub-index in the lowest byte.
    /// </summary>
    private static BankObject Live(
        int place,
        string name,
        DataType type,
        string meaning,
        Func<Controller, double?> value,
        PdoTrigger trigger = PdoTrigger.Never
    ) => new(ControllerEds.Entry(place, name, type, ObjectAccess.ReadOnly, mappable: true), meaning, value, trigger);

    private static BankObject Fixed(int place, string name, DataType type, string meaning, Func<Controller, double?> value) =>
        new(ControllerEds.Entry(place, name, type, ObjectAccess.ReadOnly), meaning, value, PdoTrigger.Never);

    private static int? FirstAlarm(FaultList alarms) =>
        alarms.Active is [var first, ..] ? ((FaultTable.Of(first.Fault).AlarmNumber + 1) << 8) | first.Subject : 0;
}
