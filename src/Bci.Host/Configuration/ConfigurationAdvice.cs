using System.Net;
using Bci.CanOpen.Links.Slcan;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Wiring;
using Bci.Gateway.Io;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Host.Configuration;

/// <summary>What is allowed in a configuration, but worth knowing.</summary>
internal static class ConfigurationAdvice
{
    public static IEnumerable<string> For(DaemonConfiguration configuration) =>
        [
            .. OnProtection(configuration),
            .. OnPorts(configuration),
            .. OnInverters(configuration),
            .. OnCharging(configuration),
            .. OnWiring(configuration),
            .. configuration.Installation.Lines.Select(OnLine).OfType<string>(),
        ];

    public static IEnumerable<string> OnInverters(DaemonConfiguration configuration)
    {
        ModuleKind?[] modules = [configuration.Installation.SlaveModule, configuration.Installation.Rs485Module];
        return modules.Select(module => module?.WhyItMayNotSuit(configuration.Settings)).OfType<string>();
    }

    public static IEnumerable<string> OnProtection(DaemonConfiguration configuration) =>
        [
            .. OnProtection(configuration.Installation, configuration.Settings),
            .. from each in configuration.Installation.Groups
            from advice in OnProtection(each.Bus, each.SettingsIn(configuration.Settings))
            select $"In {each.Port.Name}: {advice}",
        ];

    private static IEnumerable<string> OnProtection(Installation installation, Settings settings)
    {
        foreach (Fault rule in installation.RulesWithoutValue(settings))
        {
            yield return $"Rule {FaultTable.Of(rule).Code} is on, but cannot open the bank: "
                + $"profile {installation.Profile.Name} lacks a value that it needs.";
        }

        if (!installation.Profile.Has(Quantity.Alarms))
        {
            yield return $"Profile {installation.Profile.Name} has no alarm flags, so only [protection] guards the bank.";
        }

        if (RulesWithoutLevel(installation.Profile, settings) is [_, ..] unset)
        {
            yield return $"Profile {installation.Profile.Name} has no levels for these rules, so they are off: "
                + $"{string.Join(", ", unset)}. Set them under [protection], from the battery's data sheet.";
        }

        foreach (Fault rule in Plausibility.WeakenedRules(settings))
        {
            yield return $"Rule {FaultTable.Of(rule).Code} is off, or its alarm level is looser than the profile's.";
        }
    }

    private static string[] RulesWithoutLevel(BatteryProfile profile, Settings settings) =>
        [
            .. SettingTable
                .Protection.Where(rule => !rule.IsOn(settings) && settings.IsOn(rule.Enabled))
                .Where(rule => profile.Measures(rule.Rule.Gauge))
                .Select(rule => FaultTable.Of(rule.Rule.Fault).Code),
        ];

    private static IEnumerable<string> OnPorts(DaemonConfiguration configuration)
    {
        Installation installation = configuration.Installation;
        if (!installation.Profile.MeasuresCurrent)
        {
            yield return $"Profile {installation.Profile.Name} has no measured current. "
                + "The charge loop and the overcurrent rules are off, and undervoltage recovery is bounded by time alone.";
        }

        if (installation.SlaveModule is { } module && configuration.SlaveBus is not SlcanAddress)
        {
            yield return $"Module {module.Name} usually runs at {module.BitsPerSecond / 1000} kbit/s. "
                + "Set the interface of slave.bus to that.";
        }

        if (configuration.Modbus is { AllowsControl: true } modbus && !IPAddress.IsLoopback(modbus.Listen.Address))
        {
            yield return "Modbus has no passwords, so whoever can reach modbus.listen can switch the bank.";
        }

        IEnumerable<Settings> ofGroups = installation.Groups.Select(group => group.SettingsIn(configuration.Settings));
        if (ofGroups.Append(configuration.Settings).Any(SettingTable.IsPolledSlowly))
        {
            yield return "A serial line brings each pack's current less often than every 1.5 s, so the charge loop is off, "
                + "and the request is the target.";
        }
    }

    private static IEnumerable<string> OnCharging(DaemonConfiguration configuration)
    {
        Installation installation = configuration.Installation;
        BatteryProfile profile = installation.Profile;
        Settings settings = configuration.Settings;
        if (profile.ModelVolts.Count > 0 && settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.Profile)
        {
            yield return "battery.nominal_v is not set, so it is learned from the batteries and stored. "
                + "The other battery voltages follow it.";
        }

        Quantity[] sourcesOfRequest = [Quantity.ChargeRequest, Quantity.ChargeLimit, Quantity.MaxChargeCurrent];
        if (!sourcesOfRequest.Any(profile.Has) && profile.Tables?.CRates is null && !profile.ChargesAtMaxCurrent)
        {
            yield return $"Profile {profile.Name} has no charge request, charge limit, largest charge current or "
                + "limits.charge_c_rate, so the bank is never charged (no_charge_request). "
                + "Add [limits] or charges_at_max_current = true to the profile.";
        }

        if (profile.Tables?.CRates is not null && !profile.Measures(Gauge.Coldest))
        {
            yield return $"Profile {profile.Name} has [limits] but no temperature, so the bank is never charged.";
        }

        bool hasHeater =
            installation.Mode == Mode.Controller || profile.Heater is not null || installation.IsWired(Line.Heater);
        if (!settings.Is(SettingTable.HeaterStrategy, "manual") && !hasHeater)
        {
            yield return $"Profile {profile.Name} names no heater object and io.heater is not wired, "
                + "so heater.strategy has nothing to switch.";
        }

        if (settings[SettingTable.ChargerNodeId] != 0
            && (configuration.SlaveBus is null || installation.SlaveModule is not null))
        {
            yield return "charger.node_id has no effect without CANopen on [slave].";
        }

        if (!profile.HasSoc && settings.IsOn(SettingTable.SocSwitchOff))
        {
            yield return $"Profile {profile.Name} has no state of charge, so soc_switch_off never acts.";
        }
    }

    private static IEnumerable<string> OnWiring(DaemonConfiguration configuration)
    {
        Installation installation = configuration.Installation;
        if (installation.Mode == Mode.String && installation.IsWired(Line.Precharge))
        {
            yield return "A substring controller ignores io.precharge.";
        }

        if (!installation.HasContactors)
        {
            yield return "io.main_high is not wired, so the DC bus stays live in every state. "
                + "OFF and alarms only set the limits to 0 A.";
        }

        bool precharges = installation.Mode != Mode.String && installation.HasContactors;
        if (precharges && !installation.IsWired(Line.Precharge))
        {
            yield return "io.precharge is not wired, so main high closes on a DC bus that the controller has not charged.";
        }

        if (precharges && !installation.IsWired(Line.BusVoltage))
        {
            yield return "io.bus_voltage is not wired, so pre-charge is timed, and cannot see a short circuit on the DC bus.";
        }

        if (installation.Batteries is null)
        {
            yield return "bank.batteries is not listed, so the batteries are those of the last 'bci scan'.";
        }

        if (configuration.Settings.Is(SettingTable.BankPower, "bank") && !installation.IsWired(Line.PowerHold))
        {
            yield return "io.power_hold is not wired, so the controller goes on drawing from an empty bank in shutdown.";
        }
    }

    private static string? OnLine(WiredLine wired) =>
        wired switch
        {
            { At: FileLine file } when !File.Exists(file.Path) =>
                $"{WiringReader.KeyOf(wired.Line)}: {wired.At} does not exist. Until it does, that is an io_fault.",
            { Line: Line.PowerHold, At: not FileLine } =>
                "io.power_hold is released whenever bci ends, also for a restart. "
                    + "Use a file: line, which the kernel holds, or a relay that drops after a delay.",
            { Line: Line.OffInput, At: GpioLine, IsActiveLow: true, StatedBias: null } =>
                "io.off_input is pulled up, for a contact that closes to ground. "
                    + "A stop button that opens a contact to 3.3 V needs bias = \"pull_down\", or it does nothing.",
            _ => null,
        };
}
