using Bci.Core.Faults;

namespace Bci.Core.Configuration;

/// <summary>
/// Every setting that can change while the daemon runs. The file, the dictionary, HTTP and the reference page all follow this
/// table.
/// </summary>
internal static class SettingTable
{
    /// <summary>In a round of a serial line: for one answer that is lost, and one extra question.</summary>
    public const double UsualSecondsToSpare = 2.2;

    /// <summary>Above this the bank cannot power the controller, and does not close by itself.</summary>
    public const int MaxInSeriesAtLowVoltage = 4;

    private static readonly List<Setting> Rows = [];

    private static readonly string[] ExpertPrefixes =
    [
        "bank.missing_after_s",
        "precharge.max_delta_v",
        "battery.",
        "identity.",
        "protection.",
        "substrings.safe_delta_v",
        "heater.max_temperature_c",
        "charge.proportional",
        "charge.integral",
        "charge.derivative",
        "charge.max_integral",
        "charge.overshoot",
        "charge.float",
    ];

    // begin table
    public static readonly Setting Series = Whole(0x3200_01, "bank.series", "Batteries in series", "", 1, 126, 1, "Batteries in each string.").OnlyWhileOpen();
    public static readonly Setting Parallel = Whole(0x3200_02, "bank.parallel", "Strings in parallel", "", 1, 126, 1, "Strings in parallel. On a main controller, the number of substrings.").OnlyWhileOpen();
    public static readonly Setting BankPower = Choice(0x3200_03, "bank.power", "The controller is powered by", ["external", "bank"],
        "What powers the controller. If the bank powers it, it shuts down when the bank is empty.").OnlyWhileOpen();
    public static readonly Setting BankSoc = Choice(0x3200_04, "bank.soc", "State of charge to show", ["lowest", "average"], "Whether the bank's state of charge is that of its lowest battery, or the average.");
    public static readonly Setting MissingAfter = Decimal(0x3200_05, "bank.missing_after_s", "A battery is missing after", "s", 1, 20, settings => Math.Clamp(Math.Ceiling(SecondsForRound(settings)), 3, 20),
        "A battery is missing once its alarms, voltage or current are this old. Below 2.4 s, polling gets faster and loads the bus more.").Derived("3, or what a serial line needs");
    public static readonly Setting MinimumBatteries = Add(0x3200_06, "bank.minimum_batteries", "Fewest packs to go on with", SettingKind.Whole, "", 1, 126 * 126, settings => settings[Series] * settings[Parallel],
        "For packs with their own switches: the bank goes on while this many answer. Each missing one is then a warning.").Derived("all");

    // These are no rows of the table. They come with the profile's defaults where batteries are polled one after the other.
    public static readonly Setting SecondsForEachBattery = Unlisted(-1);
    public static readonly Setting SecondsToSpare = Unlisted(-2);
    public static readonly Setting BatteriesOnOtherBuses = Unlisted(-3);

    public static readonly Setting AutoOn = Switch(0x3201_01, "control.auto_on", "Switch on automatically (Auto-On)", _ => false,
        "Close at start, and after an alarm has cleared. It is allowed only with up to four batteries in series.");
    public static readonly Setting Reconnect = Switch(0x3201_02, "control.reconnect", "Reconnect after a short silence", settings => settings[Series] <= MaxInSeriesAtLowVoltage,
        "Close again when a missing battery returns within 20 s.").Derived("true up to four in series");
    public static readonly Setting WindDown = Decimal(0x3201_03, "control.wind_down_s", "Wind-down time", "s", 0, 10, _ => 2,
        "How long the limits are 0 A before stop, SIGTERM or the SoC switch-off opens the contactors.");

    public static readonly Setting PrechargeDuration = Decimal(0x3202_01, "precharge.duration_s", "Pre-charge time", "s", 3, 55, _ => 3,
        "How long to pre-charge when io.bus_voltage is not wired.");
    public static readonly Setting PrechargeMaxDelta = Decimal(0x3202_02, "precharge.max_delta_v", "Largest difference to close on", "V", 0.1, 200, settings => 1.25 * settings[Series],
        "Main high closes when the voltage across it is below this.").Derived("1.25 × series");
    public static readonly Setting PrechargeTimeout = Decimal(0x3202_03, "precharge.timeout_s", "Pre-charge time limit", "s", 1, 55, _ => 10,
        "How long the DC bus may take to reach the bank's voltage.");

    public static readonly Setting SocSwitchOff = Switch(0x3203_01, "soc_switch_off.enabled", "Switch off when nearly empty", _ => false, "Disconnect when the state of charge falls to soc_switch_off.level_percent.");
    public static readonly Setting SocLevel = Decimal(0x3203_02, "soc_switch_off.level_percent", "Switch off at", "%", 0, 99, _ => 20, "The switch-off level.");

    public static readonly Setting NominalVoltage = Decimal(0x3204_01, "battery.nominal_v", "Nominal voltage", "V", 1, 1000, _ => null,
        "The nominal voltage of one battery. The profile's other battery voltages scale with it.").OnlyWhileOpen();
    public static readonly Setting EndOfChargeVoltage = Decimal(0x3204_02, "battery.end_of_charge_v", "Charge voltage", "V", 1, 1200, _ => null,
        "The highest charge voltage of one battery.").PerBattery();
    public static readonly Setting EndOfDischargeVoltage = Decimal(0x3204_03, "battery.end_of_discharge_v", "Lowest discharge voltage", "V", 1, 1000, _ => null,
        "The lowest voltage of one battery that inverters are told to discharge to.").PerBattery();
    public static readonly Setting Capacity = Decimal(0x3204_04, "battery.capacity_ah", "Capacity", "Ah", 0.1, 65_535, _ => null,
        "The capacity of a battery that does not report one.");
    public static readonly Setting MaxChargeCurrent = Decimal(0x3204_05, "battery.max_charge_a", "Largest charge current", "A", 0, 10_000, _ => null,
        "The largest charge current of a battery that does not report one.");
    public static readonly Setting MaxDischargeCurrent = Decimal(0x3204_06, "battery.max_discharge_a", "Largest discharge current", "A", 0, 10_000, _ => null,
        "The discharge limit of a battery that does not report one.");
    public static readonly Setting LockoutVoltage = Decimal(0x3204_07, "battery.lockout_v", "Never connect below", "V", 0.5, 1000, settings => Math.Round(0.6 * settings[NominalVoltage], 3), "One battery below this is too deeply discharged to be connected.").PerBattery().Derived("60 % of nominal");

    public static readonly Setting PlcNodeId = Whole(0x3205_01, "plc.node_id", "Node id of the PLC", "", 0, 127, 0,
        "The node id of a PLC whose heartbeat is watched, once it has sent one. 0 is none. It presets 0x1016:1.");
    public static readonly Setting PlcTimeout = Whole(0x3205_02, "plc.timeout_ms", "The PLC is lost after", "ms", 10, 65_535, 3000, "How long that heartbeat may be silent.");
    public static readonly Setting PlcLoss = Choice(0x3205_03, "plc.on_loss", "A lost PLC is", ["warning", "alarm"],
        "Whether a PLC that falls silent is a warning, or an alarm that opens the contactors.");

    public static readonly Setting VendorId = Whole(0x3206_01, "identity.vendor_id", "Vendor id", "", 0, uint.MaxValue, 0, "Object 0x1018:1.");
    public static readonly Setting SerialNumber = Whole(0x3206_02, "identity.serial_number", "Serial number", "", 0, uint.MaxValue, 0, "Objects 0x1018:4 and 0x6030.");

    public static readonly Setting MinimumRequest = Whole(0x3210_01, "charge.minimum_request_ma", "Smallest charge request", "mA", 0, 20_000, 850,
        "A battery that asks for less than this, but not for 0 A, gets this much. Set it no higher than what a full battery can balance.");

    public static readonly Setting Ramp = Whole(0x3210_02, "charge.ramp_ma_per_s", "The charge current rises by", "mA/s", 10, 1_000_000, 500, "How fast the request may rise.");

    public static readonly Setting ChargeLoop = Switch(0x3210_03, "charge.loop", "Regulate the charge current", _ => true, "Correct the charger's request by the measured current, so that loads do not take from the batteries' share.");

    public static readonly Setting ProportionalGain = Whole(0x3210_04, "charge.proportional_gain", "Proportional gain", "", 0, 2000, 500, "In thousandths.");

    public static readonly Setting IntegralGain = Whole(0x3210_05, "charge.integral_gain", "Integral gain", "", 1, 1000, 30, "In thousandths, for each 100 ms.");

    public static readonly Setting DerivativeGain = Whole(0x3210_06, "charge.derivative_gain", "Derivative gain", "", 0, 20_000, 150, "In thousandths, for a change in 100 ms.");

    public static readonly Setting MaxIntegralStep = Whole(0x3210_07, "charge.max_integral_step_ma", "Largest integral step", "mA", 100, 1_000_000, 5000, "The most that the charge loop's integral part may rise in a second.");

    public static readonly Setting OvershootThreshold = Whole(0x3210_08, "charge.overshoot_threshold_ma", "Overshoot threshold", "mA", 100, 100_000, 1000,
        "By how much a battery may be over its request before that counts as overshoot.");

    public static readonly Setting OvershootOffset = Whole(0x3210_09, "charge.overshoot_offset_ma", "Overshoot offset", "mA", 0, 10_000, 200,
        "While a battery asks for 0 A, the charge loop aims at this much discharge, so that it is never charged.");

    public static readonly Setting MaxLoadCompensation = Whole(0x3210_0A, "charge.max_load_compensation_ma", "Extra current for loads", "mA", 0, 4_000_000, 0,
        "How much the charger may give for loads, on top of the bank's largest charge current.");

    public static readonly Setting FloatGain = Decimal(0x3210_0B, "charge.float_gain_percent", "Float voltage", "%", 50, 100, _ => 94.4,
        "The share of the end-of-charge voltage that is asked for in float.");

    public static readonly Setting SoftStart = Switch(0x3210_0C, "charge.soft_start", "Raise the charge current slowly", _ => true, "Whether the ramp applies.");
    public static readonly Setting OnNotFollowing = Choice(0x3210_0D, "charge.on_not_following", "A charger that does not stop is", ["warning", "alarm"], "Whether charging a battery for 30 s while it asks for 0 A is a warning, or an alarm that opens the contactors.");
    public static readonly Setting TailCRate = Decimal(0x3210_0E, "charge.tail_c_rate", "Absorption ends below", "C", 0, 1, _ => 0.03, "Absorption ends when the current has been below this for a minute.");
    public static readonly Setting AbsorptionMax = Decimal(0x3210_0F, "charge.absorption_max_min", "Longest absorption", "min", 1, 1440, _ => 120, "Absorption ends after this long, whatever the current.");

    public static readonly Setting ChargerNodeId = Whole(0x3211_01, "charger.node_id", "Node id of the charger", "", 0, 127, 0,
        "The node id of a CiA 419 charger on the slave bus. The controller starts it, watches it and sends it PDOs. 0 is none.");

    public static readonly Setting HeaterStrategy = Choice(0x3220_01, "heater.strategy", "Run the heaters", ["manual", "on_charger", "min_soc"], "When the heaters run by themselves.");

    public static readonly Setting HeaterEndpoint = Decimal(0x3220_02, "heater.endpoint_c", "Heat up to", "°C", 0, 30, _ => 10, "A manual run ends when the coldest cell is this warm. So does heating from the charger.");

    public static readonly Setting HeaterSetpoint = Decimal(0x3220_03, "heater.setpoint_c", "Keep the cells at", "°C", -20, 30, _ => 5, "The temperature that strategy min_soc keeps the coldest cell at.");

    public static readonly Setting HeaterMinimumSoc = Decimal(0x3220_04, "heater.min_soc_percent", "Stop heating below", "%", 0, 98, _ => 30, "Strategy min_soc does not heat while any battery has less charge than this.");

    public static readonly Setting HeaterHysteresis = Decimal(0x3220_05, "heater.hysteresis_k", "Heat again after cooling by", "K", 1, 10, _ => 2, "How far the coldest cell cools before heating starts again.");

    public static readonly Setting HeaterLimit = Decimal(0x3220_06, "heater.max_temperature_c", "Never heat above", "°C", 10, 60, _ => 40, "The heaters stay off while the hottest cell is this warm.");

    public static readonly Setting SafeDelta = Decimal(0x3230_01, "substrings.safe_delta_v", "Largest difference to join at", "V", 0.001, 20, _ => 0.25,
        "How far a substring's voltage may differ from the local bus when it connects, for each battery in series. With 0.5 V and four in series, that is 2 V.");

    public static readonly Setting MinimumStrings = Whole(0x3230_02, "substrings.minimum", "Fewest substrings to go on with", "", 1, Layout.MaxStrings, 1,
        "The main contactors open when the number of connected substrings falls below this.").OnlyWhileOpen();

    // end table

    public static readonly IReadOnlyList<ProtectionSettings> Protection = [.. ProtectionRule.All.Select(DeclareRule)];

    public static readonly Setting TooColdToCharge = RuleFor(Fault.ChargeUndertemperature).Warning.Value;

    public static IReadOnlyList<Setting> All => Rows;

    /// <summary>How long such a line takes to come back to a battery.</summary>
    public static double SecondsForRound(Settings settings) =>
        (settings.Profile.GetValueOrDefault(SecondsForEachBattery) * BatteriesOnBus(settings))
        + settings.Profile.GetValueOrDefault(SecondsToSpare);

    /// <summary>Of the bus that these settings are for.</summary>
    public static double BatteriesOnBus(Settings settings) =>
        (settings[Series] * settings[Parallel]) - settings.Profile.GetValueOrDefault(BatteriesOnOtherBuses);

    public static Setting? Find(string key) =>
        Rows.Find(setting => setting.Key.Equals(key.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether each battery's current comes too seldom for a loop to be closed on it.</summary>
    public static bool IsPolledSlowly(Settings settings) => SecondsForRound(settings) > 1.5 + UsualSecondsToSpare;

    public static ProtectionSettings RuleFor(Fault fault) => Protection.Single(rule => rule.Rule.Fault == fault);

    private static Setting Unlisted(int ordinal) =>
        new()
        {
            Ordinal = ordinal,
            Key = "",
            Label = "",
            Kind = SettingKind.Decimal,
            Object = 0,
            Help = "",
            Min = 0,
            Max = Layout.HighestNodeId,
            Default = _ => null,
        };

    private static ProtectionSettings DeclareRule(ProtectionRule rule, int position)
    {
        string prefix = $"protection.{FaultTable.Of(rule.Fault).Code}";
        int first = 0x3240_00 + (position << 8);
        Setting enabled = Switch(first + 1, $"{prefix}.enabled", "Check this rule", _ => true, "Whether this rule is checked.");
        LevelSettings warning = DeclareLevel(rule, first + 2, first + 9, prefix, "warning", rule.WarningDelaySeconds);
        LevelSettings alarm = DeclareLevel(rule, first + 5, first + 10, prefix, "alarm", rule.AlarmDelaySeconds);
        Setting latch = Switch(first + 8, $"{prefix}.latch", "Latch", _ => rule.IsPeak, "Whether its alarm stays until Reset.");
        return new ProtectionSettings(rule, enabled, warning, alarm, latch);
    }

    private static Setting Switch(int place, string key, string label, Func<Settings, bool> byDefault, string help) =>
        Add(place, key, label, SettingKind.Switch, "", 0, 1, settings => byDefault(settings) ? 1 : 0, help);

    /// <summary>The first choice is the default.</summary>
    private static Setting Choice(int place, string key, string label, string[] choices, string help) =>
        Add(place, key, label, SettingKind.Choice, "", 0, choices.Length - 1, _ => 0, help, choices);

    private static Setting Whole(
        int place,
        string key,
        string label,
        string unit,
        double min,
        double max,
        double byDefault,
        string help) => Add(place, key, label, SettingKind.Whole, unit, min, max, _ => byDefault, help);

    private static Setting Decimal(
        int place,
        string key,
        string label,
        string unit,
        double min,
        double max,
        Func<Settings, double?> byDefault,
        string help) => Add(place, key, label, SettingKind.Decimal, unit, min, max, byDefault, help);

    private static Setting Add(
        int place,
        string key,
        string label,
        SettingKind kind,
        string unit,
        double min,
        double max,
        Func<Settings, double?> byDefault,
        string help,
        string[]? choices = null)
    {
        Rows.Add(
            new Setting
            {
                Ordinal = Rows.Count,
                Object = place,
                Key = key,
                Label = label,
                Kind = kind,
                Unit = unit,
                Min = min,
                Max = max,
                Default = byDefault,
                Help = help,
                Choices = choices ?? [],
                IsForExperts = Array.Exists(ExpertPrefixes, prefix => key.StartsWith(prefix, StringComparison.Ordinal)),
            });
        return Rows[^1];
    }

    private static Setting OnlyWhileOpen(this Setting setting)
    {
        setting.NeedsOpenContactors = true;
        return setting;
    }

    private static Setting PerBattery(this Setting setting)
    {
        setting.FollowsNominalVoltage = true;
        setting.IsBatteryVoltage = true;
        return setting;
    }

    private static Setting Derived(this Setting setting, string how)
    {
        setting.DefaultText = how;
        return setting;
    }

    private static LevelSettings DeclareLevel(
        ProtectionRule rule,
        int place,
        int placeOfRecoveryDelay,
        string prefix,
        string level,
        double delaySeconds)
    {
        (string suffix, string symbol, double min, double max) = rule.Unit;
        string key = $"{prefix}.{level}";
        string scope = rule.FollowsNominalVoltage ? ", for one battery" : "";
        string name = char.ToUpperInvariant(level[0]) + level[1..];
        Setting value =
            Decimal(place, $"{key}_{suffix}", $"{name} at", symbol, min, max, _ => null, $"The {level} level{scope}.");
        value.FollowsNominalVoltage = rule.FollowsNominalVoltage;
        value.IsBatteryVoltage = rule.FollowsNominalVoltage;

        string delayHelp = $"How long the value must be past the {level} level.";
        Setting delay = Decimal(place + 1, $"{key}_delay_s", $"{name} after", "s", 0, 3600, _ => delaySeconds, delayHelp);

        string recoveryHelp = $"Where the {level} ends{scope}.";
        Setting recovery =
            Decimal(place + 2, $"{key}_recovery_{suffix}", $"{name} ends at", symbol, min, max, DefaultRecovery, recoveryHelp);
        recovery.IsBatteryVoltage = rule.FollowsNominalVoltage;

        string backHelp = $"How long the value must be back before the {level} ends.";
        Setting recoveryDelay =
            Decimal(placeOfRecoveryDelay, $"{key}_recovery_delay_s", $"{name} ends after", "s", 0, 3600, _ => 0, backHelp);
        return new LevelSettings(value, delay, recovery.Derived(rule.RecoveryText), recoveryDelay);

        double? DefaultRecovery(Settings settings) => settings.Find(value) is { } limit ? rule.RecoveryFor(limit) : null;
    }
}
