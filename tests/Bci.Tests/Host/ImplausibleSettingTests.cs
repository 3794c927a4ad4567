using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Core.Configuration;
using Bci.Host.Platform;
using Bci.Host.Storage;
using Bci.Testing;

namespace Bci.Tests.Host;

[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class ImplausibleSettingTests
{
    private const string Least = "master.bus = 'can0'\nio.main_high = 'gpio:gpiochip0:17'\n";

    [Theory(Explicit = true)]
    [InlineData("battery.end_of_charge_v", "57.6", "is the voltage of one battery, not of the bank")]
    [InlineData("battery.end_of_charge_v", "15.2", "protection.battery_overvoltage.alarm_v")]
    [InlineData("protection.battery_overvoltage.alarm_v", "60.8", "is the voltage of one battery, not of the bank")]
    [InlineData("charge.ramp_ma_per_s", "20.000", "20.000")]
    public async Task A_value_that_cannot_be_meant_is_refused_but_does_not_darken_a_bank_that_had_it(
        string key,
        string value,
        string reason)
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync($"{key} = {value}");
        await bci.ConnectAsync();
        JsonNode status = (await bci.RunAsync("status --json")).Json;
        JsonNode warning = status["warnings"].AsArray().Single(each => (string)each["code"] == "setting_ignored");
        Assert.Contains(reason, (string)warning["message"]);
        Assert.InRange((double)status["bank"]["charge_limit_v"], 14, 14.6);

        Outcome check = await Cli.RunAsync("config", "check", bci.ConfigurationPath);
        Assert.Equal(2, check.ExitCode);
        Assert.Contains(reason, check.Error);
    }

    [Fact(Explicit = true)]
    public async Task A_banks_voltage_is_refused_for_a_battery_and_a_looser_rule_is_listed()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        Assert.Contains("of one battery", (await bci.RunAsync("settings set battery.end_of_charge_v=57.6")).Error);
        Assert.NotEqual(0, (await bci.RunAsync("settings set charge.ramp_ma_per_s=20.000")).ExitCode);
        await bci.ConnectAsync();
        Assert.Contains("battery.nominal_v", (await bci.RunAsync("settings set battery.nominal_v=51.2")).Error);
        Assert.Empty((await bci.RunAsync("status --json")).Json["weakened_rules"].AsArray());

        (await bci.RunAsync("settings set protection.cell_overvoltage.alarm_v=4")).Succeeded();
        (await bci.RunAsync("settings set protection.cell_undervoltage.alarm_v=2.5")).Succeeded();
        (await bci.RunAsync("settings set protection.temperature_spread.enabled=false")).Succeeded();

        JsonNode status = await bci.UntilAsync(each => each["weakened_rules"].AsArray().Count > 1);
        Assert.Equal(["cell_overvoltage", "temperature_spread"], status["weakened_rules"].AsArray().GetValues<string>());
    }

    [Fact(Explicit = true)]
    public async Task No_message_advises_charging_a_battery_that_is_below_the_floor()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("battery.nominal_v = 25.6");

        JsonNode status = await bci.UntilAsync(each => each["alarms"].AsArray().Count >= 2);

        Assert.All(status["alarms"].AsArray(), alarm => Assert.Contains("have it inspected", (string)alarm["message"]));
    }

    [Fact]
    public async Task A_back_up_restores_a_peak_latch_that_the_user_has_turned_off()
    {
        const string Latch = "protection.discharge_peak_current.latch";
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        Settings unlatched = bci.Daemon.Bank.Configuration.Settings.With([new(SettingTable.Find(Latch), 0)]);
        string path = bci.Folder.Save("backup.toml", SettingsBackup.Write(unlatched, "super-b", BankNames.None, []));

        Assert.Contains($"Changed: {Latch}.", (await bci.RunAsync($"settings restore {path}")).Output);
    }

    [Theory]
    [InlineData("cia418", true)]
    [InlineData("super-b", false)]
    public async Task A_rule_that_can_never_get_its_value_is_named(string profile, bool isNamed)
    {
        using var folder = new TemporaryFolder();
        string path = folder.Save("bci.toml", $"{Least}bank.profile = '{profile}'");

        Outcome outcome = (await Cli.RunAsync("config", "check", path)).Succeeded();

        Assert.Equal(isNamed, outcome.Output.Contains("Rule charge_undertemperature is on, but cannot open the bank"));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("protection.discharge_overtemperature = { warning_c = 55, alarm_c = 60 }", false)]
    public async Task A_rule_for_which_ones_own_profile_has_no_levels_is_named(string levels, bool isNamed)
    {
        using var folder = new TemporaryFolder();
        string builtIn = (await Cli.RunAsync("config", "profile", "super-b")).Succeeded().Output;
        folder.Save("own.toml", Regex.Replace(builtIn, "(?m)^discharge_overtemperature.*$", ""));
        string path = folder.Save("bci.toml", $"{Least}bank.profile = 'own.toml'\n{levels}");

        Outcome outcome = (await Cli.RunAsync("config", "check", path)).Succeeded();

        Assert.Equal(isNamed, outcome.Output.Contains("so they are off: discharge_overtemperature."));
    }
}
