using Bci.Core.Banks;
using Bci.Core.Quantities;
using Bci.Core.Text;
using Bci.Gateway.Control;

namespace Bci.Host.Messages;

/// <summary>Says in words what binds a limit.</summary>
internal static class LimitText
{
    /// <summary>{0} is the battery or string, and {1} the direction.</summary>
    public static readonly IReadOnlyDictionary<LimitCode, string> Messages = new Dictionary<LimitCode, string>
    {
        // begin table
        [LimitCode.NotConnected] = "The bank is not connected.",
        [LimitCode.WindingDown] = "The bank is about to open, and winds the current down first.",
        [LimitCode.UndervoltageRecovery] = "The bank is empty, and is connected only to be charged.",
        [LimitCode.Waking] = "Packs are being woken, with a small charge current and no discharge.",
        [LimitCode.SocSwitchOff] = "The state of charge is at soc_switch_off.level_percent.",
        [LimitCode.BatteryRequest] = "{0} sets it, by the current that it asks for.",
        [LimitCode.RequestUnknown] = "{0} does not say how much it asks for, which counts as 0 A.",
        [LimitCode.NoChargeRequest] = "{0} has no charge request, and nothing that could stand in for one.",
        [LimitCode.MinimumRequest] = "{0} asks for almost no current, as a full battery does.",
        [LimitCode.BatteryLimit] = "{0} sets it, by its own {1} limit.",
        [LimitCode.BatteryFlag] = "{0} forbids {1}, by a flag of its own.",
        [LimitCode.BatterySwitchOff] = "{0} has switched off its own {1}.",
        [LimitCode.LimitTable] = "{0} may take no more at this temperature and state of charge, by its profile.",
        [LimitCode.MaxCurrentSetting] = "{0} is held to battery.max_{1}_a.",
        [LimitCode.HighVoltageFlag] = "{0} warns of high voltage, and gets 0.02 C to balance with.",
        [LimitCode.HighCell] = "{0} has a cell near the overvoltage warning, so the current tapers.",
        [LimitCode.Undervoltage] = "{0} is held to 0.1 C while undervoltage stands.",
        [LimitCode.Heating] = "The cells are too cold to charge, so the charger feeds only the heaters and the loads.",
        [LimitCode.Ramp] = "The limit starts low, and is still rising.",
        [LimitCode.ChargeLoop] = "The charge loop holds the limit back, since a battery's current is too high or overdue.",
        [LimitCode.Absorption] = "It is nearly full, so its voltage limits the current.",
        [LimitCode.Float] = "The bank is charged, and is held at its float voltage.",
        [LimitCode.GuardBlind] = "A value that protects the bank has stopped coming.",
        [LimitCode.TemperatureUnknown] = "{0} gives no temperature.",
        [LimitCode.StringCannotOpen] = "{0} has an alarm, and cannot open.",
        [LimitCode.BatteryOvervoltage] = "{0} is at too high a voltage.",
        [LimitCode.BatteryUndervoltage] = "{0} is at too low a voltage.",
        [LimitCode.CellOvervoltage] = "{0} has a cell at too high a voltage.",
        [LimitCode.CellUndervoltage] = "{0} has a cell at too low a voltage.",
        [LimitCode.ChargeOvertemperature] = "{0} is too hot to charge.",
        [LimitCode.ChargeUndertemperature] = "{0} is too cold to charge.",
        [LimitCode.DischargeOvertemperature] = "{0} is too hot to discharge.",
        [LimitCode.DischargeUndertemperature] = "{0} is too cold to discharge.",
        [LimitCode.AwaitsCharger] = "{0} takes no charge until its maker's charger has greeted it. Connect that, or set bank.greet.",
        [LimitCode.MixedVoltages] = "{0} has another number of cells than the other packs.",
        [LimitCode.SilentPack] = "{0} allowed no {1} when it was last heard. Bring it back, or take it out of the bank and give Reset.",
        // end table
    };

    /// <summary>The same for a limit of 0 A, where that reads otherwise.</summary>
    private static readonly Dictionary<LimitCode, string> AtZero = new()
    {
        [LimitCode.BatteryRequest] = "{0} asks for no charge.",
        [LimitCode.BatteryLimit] = "{0} allows no {1}.",
        [LimitCode.LimitTable] = "{0} may take no charge at this temperature and state of charge, by its profile.",
    };

    /// <summary>What to do where one of these holds a limit at 0 A. The others pass by themselves.</summary>
    public static readonly IReadOnlyDictionary<LimitCode, string> Advice = new Dictionary<LimitCode, string>
    {
        // begin table
        [LimitCode.UndervoltageRecovery] = "Turn the loads off, and a charger on.",
        [LimitCode.Waking] = "Keep a charger on.",
        [LimitCode.SocSwitchOff] = "Charge the bank.",
        [LimitCode.BatteryRequest] = "That is usual when it is full, cold or hot. Otherwise, see its flags.",
        [LimitCode.RequestUnknown] = "Check that battery and its cable.",
        [LimitCode.NoChargeRequest] = "Add limits.charge_c_rate to its profile.",
        [LimitCode.BatteryLimit] = "That is usual when it is full, empty, cold or hot. Otherwise, see its flags.",
        [LimitCode.BatteryFlag] = "See its flags, and its manual.",
        [LimitCode.BatterySwitchOff] = "See its flags, and its own display or app.",
        [LimitCode.LimitTable] = "Bring it to a milder temperature.",
        [LimitCode.MaxCurrentSetting] = "Raise that setting, if the battery's data sheet allows it.",
        [LimitCode.HighCell] = "Give it time to balance.",
        [LimitCode.GuardBlind] = "Check the battery and the traffic on its bus.",
        [LimitCode.TemperatureUnknown] = "Have that battery checked.",
        [LimitCode.StringCannotOpen] = "Isolate that substring by hand.",
        [LimitCode.BatteryOvervoltage] = "Check the charger's voltage.",
        [LimitCode.BatteryUndervoltage] = "Turn the loads off, and charge.",
        [LimitCode.CellOvervoltage] = "Give it time to balance.",
        [LimitCode.CellUndervoltage] = "Turn the loads off, and charge.",
        [LimitCode.ChargeOvertemperature] = "Let it cool. Charging then starts by itself.",
        [LimitCode.DischargeOvertemperature] = "Turn the loads off, and let it cool.",
        [LimitCode.DischargeUndertemperature] = "Warm it from outside.",
        [LimitCode.MixedVoltages] = "Take it out of the bank, then give Reset.",
        // end table
    };

    public static string Describe(LimitCause cause, Flow direction, Snapshot snapshot, MessageText messages)
    {
        string kind = snapshot.Strings.Count > 0 ? "Substring" : "Battery";
        string subject = cause.NodeId is { } nodeId ? $"{kind} {messages.NameOf(nodeId)}" : $"A {kind.ToLowerInvariant()}";
        Current limit = direction == Flow.Charge ? snapshot.Limits.Target : snapshot.Limits.Discharge;
        string? ofStop = limit == Current.Zero ? AtZero.GetValueOrDefault(cause.Code) : null;
        return string.Format(ofStop ?? Messages[cause.Code], subject, Names.SnakeCase(direction));
    }
}
