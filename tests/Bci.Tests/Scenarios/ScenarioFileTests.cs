using System.Xml.Linq;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Host.Platform;
using Bci.Testing;

namespace Bci.Tests.Scenarios;

public sealed class ScenarioFileTests : IDisposable
{
    private const string Ready = "[[step]]\nexpect = { ready = true }\nwithin_s = 10\n";
    private const string On = $"{Ready}[[step]]\ncommand = 'on'\n[[step]]\nexpect = {{ state = 'on' }}\nwithin_s = 10\n";

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> AcceptanceSet =>
        [.. Directory.GetFiles(Repository.PathOf("scenarios")).Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(AcceptanceSet))]
    public async Task The_acceptance_set_passes(string name)
    {
        Outcome outcome = await Cli.RunAsync("test", Repository.PathOf($"scenarios/{name}"));
        Assert.EndsWith("1 passed, 0 failed\n", outcome.Succeeded().Output);
    }

    [Fact]
    public void The_acceptance_set_expects_every_state()
    {
        string all = string.Concat(Directory.GetFiles(Repository.PathOf("scenarios")).Select(File.ReadAllText));

        Assert.All(Names.All<BankState>(), state => Assert.Contains($"state = \"{state}\"", all));
    }

    [Theory]
    [MemberData(nameof(SavedFiles.Encodings), MemberType = typeof(SavedFiles))]
    public async Task The_guides_example_passes_however_it_is_saved(string encoding)
    {
        string example = File.ReadAllText(Repository.PathOf("docs/test-rigs.md")).Split("```toml\n")[1].Split("```")[0];

        string path = _folder.Save("example.toml", $"# 20 °C\n{example}".ReplaceLineEndings("\r\n"), encoding);
        (await Cli.RunAsync("test", path)).Succeeded();
    }

    [Theory]
    [InlineData($"nme = 'x'\n{Ready}", "1: nme is not a known key. The nearest is name.")]
    [InlineData($"plant.series = 'four'\n{Ready}", "1: plant.series must be a whole number")]
    [InlineData($"[settings]\nprecharge.timeout = 5\n{Ready}", "2: settings.precharge.timeout is not a known key")]
    [InlineData($"[settings]\nbattery.end_of_charge_v = 57.6\n{Ready}", "2: battery.end_of_charge_v")]
    [InlineData("[[step]]\ncommand = 'on'", "1: No step has an expect")]
    [InlineData("", "1: No step has an expect")]
    [InlineData("[[step]]\nexpect = {}\nwithin_s = 1", "2: step[1].expect must be a table with something in it")]
    [InlineData("[[step]]\nexpect = { state = 'on' }", "2: step[1].expect needs either within_s")]
    [InlineData("[[step]]\nexpect = { state = 'onn' }\nfor_s = 1", "2: step[1].expect.state must be \"off\" or")]
    [InlineData(
        "[[step]]\nexpect = { no_alarm = 'welded' }\nfor_s = 1", "2: step[1].expect.no_alarm must be the code of an alarm")]
    [InlineData("[[step]]\nexpect = { bank.volts = 1 }\nfor_s = 1", "2: bank.volts is nothing that can be expected")]
    [InlineData("[[step]]\nexpect = { bank.voltage_v = [5, 1] }\nfor_s = 1", "2: step[1].expect.bank.voltage_v can never hold")]
    [InlineData("[[step]]\nexpect = { ready = true, bank.voltage_v = {} }\nfor_s = 1", "2: ")]
    [InlineData("[[step]]\nexpect = { ready = 1 }\nfor_s = 1", "2: step[1].expect.ready must be true or false")]
    [InlineData($"{Ready}[[step]]\ncommand = 'on'\nwait_s = 1", "4: step[2] must have exactly one of")]
    [InlineData($"{Ready}[[step]]\ncommand = 'on'\nwithin_s = 1", "6: within_s goes only with expect")]
    [InlineData($"{Ready}[[step]]\nwait_s = -1", "5: step[2].wait_s must be a number from 0")]
    [InlineData($"{Ready}[[step]]\nset = {{ silent_object = '0x6606:0' }}", "5: silent_object cannot be set")]
    [InlineData(
        $"{Ready}[[step]]\nset = {{ main_hi = 'welded' }}", "5: main_hi is nothing that can be set. The nearest is main_high.")]
    [InlineData($"{Ready}[[step]]\nset = {{ battery = 9, alarm = true }}", "5: battery must be a position from 1 to 8.")]
    [InlineData($"{Ready}[[step]]\nset = {{ battery = 1, load_a = 5 }}", "5: battery is given, but no field of a battery.")]
    [InlineData($"{Ready}[[step]]\nset = {{ asleep = true }}", "5: asleep cannot be set: these batteries have no switches")]
    [InlineData($"{Ready}[[step]]\nset = {{ off_input = true }}", "5: off_input cannot be set: io.off_input is not wired.")]
    [InlineData($"{Ready}[[step]]\ncommand = 'connect'\nstring = 1", "6: There is no string 1.")]
    public async Task A_wrong_file_is_refused_with_its_line_before_any_is_played(string text, string expected)
    {
        _folder.Save("a.toml", Ready);
        _folder.Save("b.toml", text);

        Outcome outcome = await Cli.RunAsync("test", _folder.Path);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains($"b.toml:{expected}", outcome.Error);
    }

    [Theory]
    [InlineData("[[step]]\ncommand = 'on'", "expected it to be accepted, but it was refused with alarm: Battery 12")]
    [InlineData("[[step]]\ncommand = 'off'\nrefused = true", "expected it to be refused, but it was accepted.")]
    [InlineData(
        "[[step]]\ncommand = 'on'\nrefused = 'busy'", "expected it to be refused with busy, but it was refused with alarm")]
    [InlineData(
        "[[step]]\nexpect.alarm = false\nwithin_s = 2", "expected alarm = false within 2 s, but saw alarm = \"battery_alarm\".")]
    [InlineData(
        "[[step]]\nexpect = { alarm = 'battery_alarm', node = 11 }\nwithin_s = 2", "of node 11 within 2 s, but saw no alarm.")]
    [InlineData(
        "[[step]]\nfor_s = 9\n[step.expect]\nplant.bus_voltage_v.min = 45",
        "at least 45 for 9 s, but saw plant.bus_voltage_v = ")]
    [InlineData("[[step]]\nexpect = { batteries.9.present = true }\nwithin_s = 1", "but saw no batteries.9.present.")]
    public async Task A_failure_names_its_step_what_was_expected_what_was_seen_and_the_events(string step, string expected)
    {
        const string Trip = "[[step]]\nset = { node = 12, alarm = true }\n[[step]]\nwait_s = 1\n";
        string path = _folder.Save("a&b.toml", $"name = '<&>'\n{On}{Trip}{step}");
        string junit = Path.Combine(_folder.Path, "results.xml");

        Outcome outcome = await Cli.RunAsync("test", path, "--junit", junit, "--json");

        Assert.Equal((1, 1, 6), (outcome.ExitCode, (int)outcome.Json["failed"], (int)outcome.Json["scenarios"][0]["step"]));
        XElement test = XDocument.Load(junit).Descendants("testcase").Single();
        Assert.Equal("<&>", test.Attribute("name").Value);
        Assert.StartsWith($"{path}:14: step 6: ", test.Element("failure").Value);
        Assert.Contains(expected, test.Element("failure").Value);
        Assert.Contains("alarm_raised battery_alarm", test.Element("failure").Value);
    }

    [Fact]
    public async Task One_batterys_temperature_is_its_own()
    {
        const string Steps = """
            [[step]]
            set = { battery = 2, temperature_c = 40 }
            [[step]]
            expect = { batteries.2.temperature_max_c = 40, bank.temperature_min_c = [19, 21] }
            within_s = 6
            """;

        (await Cli.RunAsync("test", _folder.Save("one.toml", Ready + Steps))).Succeeded();
    }

    [Theory]
    [InlineData("mappable")]
    [InlineData("none")]
    public async Task A_false_reading_gets_to_the_controller_once(string pdos)
    {
        const string Steps = """
            [[step]]
            set = { battery = 1, false_voltage_v = 14 }
            [[step]]
            expect = { batteries.1.voltage_v = 14 }
            within_s = 2
            [[step]]
            expect = { batteries.1.voltage_v = [13, 13.5] }
            within_s = 2
            """;

        (await Cli.RunAsync("test", _folder.Save("false.toml", $"plant.pdos = '{pdos}'\n{Ready}{Steps}"))).Succeeded();
    }

    public void Dispose() => _folder.Dispose();
}
