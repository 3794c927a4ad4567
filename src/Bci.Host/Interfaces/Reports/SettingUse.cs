using Bci.Core.Configuration;
using Bci.Core.Wiring;
using Bci.Gateway.Setup;

namespace Bci.Host.Interfaces.Reports;

/// <summary>A setting has an effect only while another has none of these values.</summary>
internal sealed record SettingCondition(string Key, IReadOnlyList<string> IsNot);

/// <summary>Where a setting has an effect, so that the page can leave the others out.</summary>
internal static class SettingUse
{
    public static bool Applies(Setting setting, Installation installation)
    {
        bool isString = installation.Mode == Mode.String;
        bool isController = installation.Mode == Mode.Controller;
        bool precharges = installation.HasContactors && !isString;
        bool measuresBus = installation.IsWired(Line.BusVoltage);
        bool mayHeat = isController || installation.IsWired(Line.Heater) || installation.Profile.Heater is not null;
        return setting.Key.Split('.') switch
        {
            ["bank", "minimum_batteries"] => installation.Profile.HasOwnSwitches && !isController,
            ["precharge", "duration_s"] => precharges && !measuresBus,
            ["precharge", ..] => precharges && measuresBus,
            ["control", "auto_on" or "reconnect"] or ["soc_switch_off", ..] => !isString,
            ["substrings", ..] => isController,
            ["protection", ..] => !isController,
            ["heater", ..] => mayHeat,
            ["plc", "on_loss"] => ServesCanOpen(installation) || installation.ModbusWatchdog is not null,
            ["plc" or "identity", ..] => ServesCanOpen(installation),
            ["charger", ..] => installation.SlaveModule is null,
            _ => true,
        };
    }

    public static SettingCondition? ConditionOf(Setting setting, Installation installation) =>
        setting.Key.Split('.') switch
        {
            ["soc_switch_off", not "enabled"] => WhileOn(SettingTable.SocSwitchOff.Key),
            ["protection", var rule, not "enabled"] => WhileOn($"protection.{rule}.enabled"),
            ["charge", "ramp_ma_per_s"] => WhileOn(SettingTable.SoftStart.Key),
            ["charge", "proportional_gain" or "integral_gain" or "derivative_gain"] => WhileOn(SettingTable.ChargeLoop.Key),
            ["charge", "max_integral_step_ma" or "max_load_compensation_ma"] => WhileOn(SettingTable.ChargeLoop.Key),
            ["heater", "setpoint_c" or "min_soc_percent"] => new(SettingTable.HeaterStrategy.Key, ["manual", "on_charger"]),
            ["plc", "timeout_ms"] => new(SettingTable.PlcNodeId.Key, ["0"]),
            ["plc", "on_loss"] when installation.ModbusWatchdog is null => new(SettingTable.PlcNodeId.Key, ["0"]),
            _ => null,
        };

    private static SettingCondition WhileOn(string key) => new(key, ["false"]);

    private static bool ServesCanOpen(Installation installation) =>
        installation.Protocol.HasCanOpen || installation.SlaveModule is null;
}
