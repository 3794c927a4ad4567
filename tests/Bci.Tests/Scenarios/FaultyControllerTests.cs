using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Host.Scenarios;
using Bci.Simulation.Rigs;
using Bci.Testing;

namespace Bci.Tests.Scenarios;

/// <summary>With a fault put into the controller, a scenario must fail, also one that expects nothing of the kind.</summary>
public class FaultyControllerTests
{
    private const string Connecting = """
        [[step]]
        expect = { ready = true }
        within_s = 10
        [[step]]
        command = "on"
        [[step]]
        expect = { state = "on" }
        within_s = 10

        """;

    [Theory]
    [InlineData("protection.cell_overvoltage.enabled", 0, "15-cell-overvoltage")]
    [InlineData("protection.discharge_peak_current.latch", 0, "17-short-circuit")]
    [InlineData("bank.missing_after_s", 20, "12-lost-battery")]
    [InlineData("precharge.max_delta_v", 200, "05-precharge-shorted-bus")]
    public void The_acceptance_set_finds_a_guard_that_does_not_work(string key, double value, string name)
    {
        var scenario = ScenarioReader.LoadAll([Repository.PathOf($"scenarios/{name}.toml")]).Single();

        Assert.Equal(Verdict.Failed, Play(scenario, rig => Misconfigure(rig, key, value)).Verdict);
    }

    [Theory]
    [InlineData(10, "protection.discharge_overtemperature.enabled", 0, "bms_failed = true, temperature_c = 75, load_a = 50")]
    [InlineData(4, "bank.missing_after_s", 20, "battery = 1, plugged = false")]
    [InlineData(12, "protection.discharge_overcurrent.alarm_c_rate", 0.1, "load_a = 100")]
    public void A_rule_is_judged_by_the_plant_and_the_settings_that_were_given(int rule, string key, double value, string change)
    {
        string steps = $"[[step]]\nset = {{ {change} }}\n[[step]]\nwait_s = 60";
        ScenarioResult result = Play(steps, rig => Misconfigure(rig, key, value));

        Assert.StartsWith($"rule {rule} is broken", result.Message);
    }

    [Fact]
    public void Closing_across_the_whole_voltage_breaks_rule_1() =>
        Assert.StartsWith(
            "rule 1 is broken",
            Play("[[step]]\nwait_s = 1", rig =>
            {
                rig.Circuit.BusFarads = 10;
                Misconfigure(rig, "precharge.max_delta_v", 200);
            }).Message);

    [Theory]
    [InlineData(2, Line.MainLow, false)]
    [InlineData(5, Line.Precharge, true)]
    public void A_line_that_the_controller_switches_out_of_turn_breaks_a_rule(int rule, object line, bool level) =>
        Assert.StartsWith(
            $"rule {rule} is broken",
            Play("[[step]]\nwait_s = 30", rig => At(rig, 20, () => rig.Lines.TryWrite((Line)line, level))).Message);

    [Fact]
    public void A_controller_that_does_not_hear_an_alarm_breaks_rule_3() =>
        Assert.StartsWith(
            "rule 3 is broken",
            Play("[[step]]\nset = { battery = 1, flags = 64 }\n[[step]]\nwait_s = 9", rig =>
            {
                rig.Bank[11].Overrides[new(0x2004)] = 0;
                rig.Bank[11].Node.Dictionary[0x1001].Reading = () => rig.Bank[11].Node.Dictionary[0x1001].Set(0);
            }, "plant.emcy = false\n").Message);

    private static void At(Rig rig, double seconds, Action act)
    {
        TimeSpan due = rig.Now + TimeSpan.FromSeconds(seconds);
        rig.Clock.Add(now =>
        {
            if (now < due)
            {
                return due;
            }

            act();
            return Deadline.Never;
        });
    }

    /// <summary>Behind the back of the settings that the test knows.</summary>
    private static void Misconfigure(Rig rig, string key, double value) =>
        rig.Controller.TryApply(rig.Storage.Settings.With([new(SettingTable.Find(key), value)]), rig.Now);

    private static ScenarioResult Play(string steps, Action<Rig> spoil, string plant = "") =>
        Play(ScenarioReader.Parse(plant + Connecting + steps, "faulty.toml"), spoil);

    private static ScenarioResult Play(Bci.Host.Scenarios.Scenario scenario, Action<Rig> spoil)
    {
        var bench = new VirtualBench(scenario, seed: 1);
        spoil(bench.Plant.Main.Rig);
        return new ScenarioRunner(scenario, bench, TestContext.Current.CancellationToken).Run();
    }
}
