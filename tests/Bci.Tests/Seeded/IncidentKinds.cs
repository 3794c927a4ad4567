using Bci.Core.Configuration;
using Bci.Core.Switching;

namespace Bci.Tests.Seeded;

/// <param name="Name">For the printed scenario.</param>
/// <param name="MaxSeconds">The longest that it lasts.</param>
/// <param name="Values">The sizes that it may have.</param>
/// <param name="Begin">Makes it happen, and returns what mends it, if anything has to.</param>
/// <param name="IsLasting">A person cannot mend it: an empty or full bank or pack, the cold, or a weak cell.</param>
internal sealed record IncidentKind(
    string Name,
    double MaxSeconds,
    double[] Values,
    Func<Mishap, Action> Begin,
    bool IsLasting = false);

/// <summary>Everything that the seeded runs do to a bank.</summary>
internal static class IncidentKinds
{
    private static readonly string[] TripLevels =
    [
        "protection.",
        "soc_switch_off.",
        "plc.",
        "battery.capacity_ah",
        "battery.lockout_v",
        "battery.max_discharge_a",
        "bank.missing_after_s",
        "bank.minimum_batteries",
        "charge.on_not_following",
    ];

    // begin table
    public static readonly IncidentKind AllAtSoc = new("all at SoC", 200, [0.002, 0.002, 0.15, 1.003], it => it.SetSoc(), IsLasting: true);
    public static readonly IncidentKind OneTakesNoCharge = new("one takes no charge", 200, [0], it => it.SwitchChargeOff(), IsLasting: true);
    public static readonly IncidentKind EmptyAndUneven = new("empty and uneven, SoC behind", 200, [0.02, 0.04], it => it.EmptyUnevenly(), IsLasting: true);
    public static readonly IncidentKind EmptyAndCold = new("empty and cold, °C", 200, [-5], it => it.EmptyInTheCold(), IsLasting: true);

    /// <summary>What any bank sees.</summary>
    public static readonly IncidentKind[] Everyday =
    [
        new("on", 0, [0, 1], it => it.Give(Command.On)),
        new("on", 0, [0, 1], it => it.Give(Command.On)),
        new("load, A", 0, [0, 5, 20, 40], it => it.SetLoad()),
        new("one battery asks, A", 0, [0, 0.5, 2, 5, 15], it => it.Ask(it.Battery)),
        new("all batteries ask, A", 0, [0, 5, 5, 5], it => it.Ask(battery: null)),
    ];

    /// <summary>What must not open a healthy bank.</summary>
    public static readonly IncidentKind[] Glitches =
    [
        new("stall", 0.99, [0], it => it.Stall()),
        new("stale samples", 0.6, [0], it => it.HoldSamples()),
        new("one false voltage, V a cell", 0, [0, 2, 4.5], it => it.Misreport("false_voltage_v", it.Value * it.Battery.Cells.CellCount)),
        new("one false current, C", 0, [-10, 4], it => it.Misreport("false_current_a", it.Value * it.Battery.Cells.CapacityAh)),
        new("one false temperature, °C", 0, [-40, 90, 3000], it => it.Misreport("false_temperature_c", it.Value)),
        new("one false SoC, %", 0, [0, 101, 200], it => it.Misreport("false_soc_percent", it.Value)),
        new("one lost or late frame, ms", 0, [0, 0, 400], it => it.SpoilOneFrame()),
        new("an object aborts briefly", 0.9, [0], it => it.Refuse("aborted_object")),
        new("false bus voltage, share of the bank's", 0.14, [0, 1], it => it.FalsifyBusVoltage()),
        new("disk fault", 30, [0, 1], it => it.BreakDisk()),
        new("second master", 6, [0], it => it.ReadAsSecondMaster()),
        new("change of a setting that is no trip level", 60, [0], it => it.ChangeSetting(IsNoTripLevel)),
        new("one pack switches its charge off", 30, [0], it => it.SwitchChargeOff()),
        new("a spare pack falls silent", 7, [0], it => it.UnplugSpare()),
    ];

    public static readonly IncidentKind[] Troubles =
    [
        new("command", 0, [0, 1], it => it.Give(it.Pick(Enum.GetValues<Command>()))),
        new("reset", 0, [0, 1], it => it.Give(Command.Reset)),
        new("heater command", 0, [0, 0, 1, 2], it => it.CommandHeater()),
        new("button", 1, [0], it => it.Press()),
        new("change of any setting", 60, [0], it => it.ChangeSetting(_ => true)),
        new("the bank's voltage set as a battery's", 60, [0], it => it.SetBankVoltageForBattery()),
        new("battery alarm, bit", 4, [0, 1, 2, 3, 4, 5, 6, 7, 8], it => it.InjectAlarm()),
        new("battery unplugged", 25, [0], it => it.Unplug()),
        new("battery reboots", 0, [0], it => it.Reboot()),
        new("slow battery, ms", 40, [100, 250, 800], it => it.SlowDown()),
        new("an object is lost", 60, [0], it => it.Refuse("silent_object")),
        new("an object aborts", 60, [0], it => it.Refuse("aborted_object")),
        new("bus-off, port", 5, [0, 1], it => it.TakeBusOff()),
        new("noise, share of frames", 15, [0.01, 0.05, 0.3], it => it.AddNoise()),
        new("foreign frames, share of J1", 90, [0.3, 0.7, 0.7, 0.99], it => it.AddForeignLoad()),
        new("contactor welds", 30, [0], it => it.Weld()),
        new("contactor stuck open", 10, [0], it => it.StickOpen()),
        new("line broken", 5, [0], it => it.BreakLine()),
        new("stray write to a contactor", 0, [0, 1], it => it.Overwrite()),
        new("I/O module reboots", 0, [0], it => it.RebootModule()),
        new("process killed, boot", 3, [0, 0, 1], it => it.Kill()),
        new("long stall with an ON in it", 5, [0], it => it.StallWithCommand()),
        new("PLC dead", 60, [0], it => it.KillPlc()),
        new("DC bus shorted while open", 15, [0], it => it.ShortOpenBus()),
        new("DC bus shorted, and read as charged once", 15, [0], it => it.ShortOpenBusAndGlitch()),
        new("short circuit, battery trips after s", 60, [1.4, 60], it => it.ShortCircuit()),
        AllAtSoc,
        EmptyAndUneven,
        EmptyAndCold,
        new("packs fall asleep, all", 0, [0, 1, 1], it => it.FallAsleep()),
        new("one pack switches off, direction", 30, [1, 2, 3], it => it.SwitchOff()),
        new("orderly restart", 0, [0], it => it.RestartInOrder()),
        new("one battery ruined, V a cell", 60, [0.5, 1.7], it => it.Ruin()),
        new("one battery at °C", 40, [70, -10], it => it.SetTemperature(it.Battery)),
        new("all at °C", 200, [-8, -15, 1], it => it.SetTemperature(battery: null), IsLasting: true),
        new("weak cell, capacity lost", 200, [0.1, 0.25], it => it.WeakenCell(), IsLasting: true),
        new("defective cell and failed BMS, V", 60, [1, 1, -1], it => it.DamageCell()),
        new("defective cell on a busy bus", 60, [0.7], it => it.DamageCellOnBusyBus()),
        new("charger unpowered", 20, [0], it => it.UnpowerCharger()),
        new("sun rises, A/s", 120, [0.35], it => it.RaiseSun()),
        new("charger disobeys, C", 60, [0.1, 0.8, 2], it => it.Disobey()),
        new("frozen bank charged in bursts, pause s", 90, [1.2, 3], it => it.ChargeInBursts()),
    ];
    // end table

    /// <summary>The others tell the controller when to open, or to stop the discharge.</summary>
    private static bool IsNoTripLevel(Setting setting) =>
        !TripLevels.Any(prefix => setting.Key.StartsWith(prefix, StringComparison.Ordinal));
}
