using System.Text.RegularExpressions;
using Bci.Core.Configuration;
using Bci.Host.Configuration;
using Bci.Host.Platform;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Host;

public sealed class ConfigurationTests : IDisposable
{
    private const string Least = "master.bus = 'can0'|io.main_high = 'gpio:gpiochip0:17'|";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("[precharge]|duraton_s = 5", "4: precharge.duraton_s is not a known key. The nearest is precharge.duration_s.")]
    [InlineData("[precharge]|duration_s = 2", "4: precharge.duration_s must be a number from 3 to 55 s, not 2.")]
    [InlineData("[precharge]|duration_s = 3,5", "4: this is not valid TOML")]
    [InlineData("[bank]|series = '4'", "4: bank.series must be a whole number from 1 to 126, not \"4\". Leave out the quotes.")]
    [InlineData("[precharge]|duration_s = '4.5'", "not \"4.5\". Leave out the quotes.")]
    [InlineData("[control]|auto_on = 'true'", "not \"true\". Leave out the quotes.")]
    [InlineData(
        "[bank]|series = 4|batteries = [11, 12, 13]",
        "4: bank.series × bank.parallel is 4 × 1, but 3 batteries are listed"
    )]
    [InlineData("[bank]|series = 2|batteries = [11, 11]", "5: bank.batteries: node id 11 is listed twice")]
    [InlineData("[bank]|strings = [[11, 12], [21]]", "4: bank.strings must be equally long lists")]
    [InlineData("[bank]|series = 5|[control]|auto_on = true", "6: control.auto_on must be false with more than four")]
    [InlineData("[bank]|power = 'bank'", "4: bank.power = \"bank\" needs io.bus_voltage")]
    [InlineData("[bank]|series = 4|parallel = 25|missing_after_s = 1", "6: bank.missing_after_s must be at least 1.7")]
    [InlineData(
        "[bank]|profile = 'superb'",
        "4: bank.profile: there is no profile 'superb'. Write acuity, cegasa, cia418, deye-can, discover-can, green-cubes, "
            + "inventus, jbd, jk-pb, nilar, pace, pylontech-can, pylontech-rs485, seplos, seplos-v3, super-b, varta, or")]
    [InlineData("bank.profile = 'nilar'", "3: battery.max_charge_a is missing. Profile nilar does not know it")]
    [InlineData("bank.greet = true", "3: bank.greet needs a profile with [greeting]")]
    [InlineData("io.main_low = 'gpio:/dev/gpiochip0:17'", "3: io.main_low is on gpio:gpiochip0:17, and so is io.main_high.")]
    [InlineData("modbus.listen = '0.0.0.0:8418'", "3: modbus.listen and http.listen both have port 8418.")]
    [InlineData("bank.soc\u00A0=\u2009'a\u00A0b'", "3: bank.soc must be \"lowest\" or \"average\", not \"a\u00A0b\".")]
    [InlineData("io.main_low = 'file:a'|io.precharge = 'file:./a'", "4: io.precharge is on file:")]
    [InlineData("state_dir = '~/bci'", "3: state_dir: '~/bci' is not expanded as in a shell.")]
    [InlineData("state_dir = 'C:/bci'", "3: state_dir: 'C:/bci' is a path of Windows.")]
    [InlineData("io.main_low = 'file:$HOME/a'", "3: io.main_low: '$HOME/a' is not expanded as in a shell.")]
    [InlineData("slave.bus = 'slcan:~/tty'", "3: slave.bus: '~/tty' is not expanded as in a shell.")]
    [InlineData("slave.bus = 'COM3'", "3: slave.bus: 'COM3' is a port of Windows.")]
    [InlineData("slave.bus = 'slcan:com12?bitrate=500000'", "is a port of Windows.")]
    [InlineData("slave.bus = 'ttyUSB0'", "3: slave.bus: 'ttyUSB0' is not a bus, but a serial port.")]
    [InlineData("io.main_low = { at = 'gpio:GPIO5', bias = 'pull_up' }", "3: io.main_low cannot have a bias")]
    [InlineData("io.on_input = { at = 'file:a', bias = 'pull_up' }", "3: io.on_input cannot have a bias")]
    [InlineData("io.main_low = 'pin 5'", "3: io.main_low: 'pin 5' is not a line.")]
    [InlineData("io.main_low = { at = 'cia401:120:0', active = 'low' }", "3: io.main_low cannot be active low")]
    [InlineData("io.main_low = 'cia401:1:0'", "3: io.main_low is on node 1")]
    [InlineData(
        "io.off_input = { at = 'gpio:0:5', activ = 'low' }",
        "3: io.off_input.activ is not a known key. The nearest is io.off_input.active."
    )]
    [InlineData("slave.bus = 'socketcan:can0'", "3: slave.bus is the same as master.bus.")]
    [InlineData(
        "heater.strategy = 'on_charger'|charge.loop = false",
        "3: heater.strategy = \"on_charger\" needs charge.loop = true."
    )]
    [InlineData(
        "heater.strategy = 'on_charger'|bank.profile = 'cia418'",
        "3: heater.strategy = \"on_charger\" needs measured current"
    )]
    [InlineData("control.mode = 'string'", "3: A substring controller needs [slave]")]
    [InlineData("control.mode = 'controller'", "3: A main controller needs bank.batteries")]
    [InlineData(
        "control.mode = 'controller'|bank = { parallel = 2, batteries = [1, 2] }",
        "4: bank.batteries: node id 1 is master.node_id"
    )]
    [InlineData(
        "control.mode = 'controller'|bank = { series = 4, parallel = 3, batteries = [2, 3] }",
        "4: bank.parallel must be 2 on this controller"
    )]
    [InlineData(
        "control.mode = 'controller'|bank = { parallel = 2, batteries = [2, 3] }|substrings.minimum = 3",
        "5: substrings.minimum must be at most 2"
    )]
    [InlineData(
        "control = { mode = 'string', auto_on = true }|slave.bus = 'can1'",
        "3: control.auto_on cannot be true for a substring."
    )]
    [InlineData("slave.node_id = 2", "slave.bus is missing")]
    [InlineData("http.listen = '0.0.0.0:8418'", "http.view_token is missing")]
    [InlineData("http.listen = '127.0.0.1'", "3: http.listen: '127.0.0.1' is not an IP address with a port.")]
    [InlineData(
        "protection.battery_overvoltage.alarm_recovery_v = 16",
        "3: protection.battery_overvoltage.alarm_recovery_v (16) must be below"
    )]
    public async Task A_wrong_file_exits_2_with_its_line_its_key_and_what_would_be_right(string lines, string message)
    {
        Outcome outcome = await Cli.RunAsync("config", "check", Save(Least + lines));

        Assert.Equal(2, outcome.ExitCode);
        Assert.StartsWith(Path.Combine(_folder.Path, "bci.toml:"), outcome.Error);
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public async Task A_wrong_file_stops_the_daemon_before_it_touches_an_output()
    {
        string line = _folder.Save("high", "1");

        Assert.Equal(
            2,
            (
                await Cli.RunAsync(
                    "run",
                    "--config",
                    Save("state_dir = 's'|master.bus = 'can0'|io.main_high = 'file:high'|bank.serie = 4"))
            ).ExitCode);
        Assert.Equal(("1", false), (File.ReadAllText(line), Directory.Exists(Path.Combine(_folder.Path, "s"))));
    }

    [Fact]
    public async Task A_file_that_is_absent_or_too_large_is_named()
    {
        Assert.Equal(
            new Outcome(2, "", "/no/such.toml: there is no such file.\n"),
            await Cli.RunAsync("config", "check", "/no/such.toml"));
        Assert.Contains("256 KiB", (await Cli.RunAsync("config", "check", Save(new string('#', 300_000)))).Error);
    }

    [Theory]
    [MemberData(nameof(SavedFiles.Encodings), MemberType = typeof(SavedFiles))]
    public void Encoding_letter_case_and_line_ends_make_no_difference(string encoding)
    {
        DaemonConfiguration configuration = ConfigurationReader.Load(
            _folder.Save(
                "bci.toml",
                "# 20 °C\r\nstate_dir = 'Größe'\r\n[Master]\r\nBus = ' can0 '\r\n[IO]\r\n"
                    + "main_high = 'GPIO:gpiochip0:17'\r\n[bank]\r\nsoc = 'Average'",
                encoding));

        Assert.Equal(
            (Path.Combine(_folder.Path, "Größe"), "socketcan:can0"),
            (configuration.StateDirectory, $"{configuration.MasterBus}"));
        Assert.True(configuration.Settings.Is(SettingTable.BankSoc, "average"));
    }

    [Theory]
    [InlineData("batteries = [22, 11, 21, 12]", "[[11, 12], [21, 22]]")]
    [InlineData("strings = [[11, 21], [12, 22]]", "[[11, 21], [12, 22]]")]
    [InlineData("batteries = []", null)]
    public async Task Strings_are_ascending_runs_unless_they_are_listed(string line, string strings)
    {
        Outcome outcome = await Cli.RunAsync("config", "check", Save($"{Least}[bank]|series = 2|parallel = 2|{line}"), "--json");

        Assert.Equal(strings, (string)outcome.Succeeded().Json["installation"]["bank.strings"]);
    }

    [Theory]
    [InlineData("slave = { bus = 'can1', module = 'deye' }|bank.series = 8", "at most 48 V, but this bank is charged to 115.2 V")]
    [InlineData("io.power_hold = 'gpio:GPIO26'", "io.power_hold is released whenever bci ends")]
    [InlineData("io.off_input = { at = 'gpio:GPIO5', active = 'low' }", "io.off_input is pulled up")]
    public async Task What_is_allowed_but_may_not_be_meant_is_a_warning(string lines, string warning) =>
        Assert.Contains(warning, (await Cli.RunAsync("config", "check", Save(Least + lines))).Succeeded().Output);

    [Fact]
    public async Task A_profile_without_current_is_valid_with_a_warning_and_scales_with_its_voltage()
    {
        Outcome outcome = (
            await Cli.RunAsync("config", "check", Save(Least + "bank.profile = 'cia418'|battery.nominal_v = 25.6"))
        ).Succeeded();

        Assert.Contains("Warning: Profile cia418 has no measured current.", outcome.Output);
        Assert.Matches(@"battery.end_of_charge_v +28.8 +V +profile", outcome.Output);
    }

    [Theory]
    [InlineData("bank.profile = 'varta'", 0, "the DC bus stays live")]
    [InlineData("bank.profile = 'varta'|io.precharge = 'file:a'", 2, "io.precharge needs io.main_high")]
    [InlineData("bank.profile = 'varta'|io.main_low_feedback = 'file:a'", 2, "io.main_low_feedback needs io.main_high")]
    [InlineData("bank.profile = 'super-b'", 2, "io.main_high is missing")]
    public async Task Only_packs_with_switches_of_their_own_need_no_contactors(string lines, int exitCode, string words)
    {
        Outcome outcome = await Cli.RunAsync("config", "check", Save($"master.bus = 'can0'|master.node_id = 30|{lines}"));

        Assert.Contains(words, outcome.Output + outcome.Error);
        Assert.Equal(exitCode, outcome.ExitCode);
    }

    [Theory]
    [InlineData("effect = \"short_circuit\"", "effect = \"explode\"", "effect must be \"open\"")]
    [InlineData("bit = 15, name = \"unknown\"", "bit = 16, name = \"unknown\"", "from 0 to 15")]
    [InlineData("bit = 1, name = \"charge locked\"", "bit = 0, name = \"charge locked\"", "lists bit 0 twice")]
    [InlineData("\"charge locked\", effect", "\"charge locked\", efect", "efect is not a known key")]
    [InlineData("[objects]\n", "[objects]\nalarms = { pdo = 4, byte = 4, type = \"u16\" }\n", "describe the same register")]
    [MemberData(nameof(TooManyFlags))]
    public async Task Wrong_flags_in_a_profile_are_refused_with_their_line(string right, string wrong, string words)
    {
        _folder.Save("mine.toml", File.ReadAllText(Repository.PathOf("eds/varta.toml")).Replace(right, wrong));
        Outcome outcome = await Cli.RunAsync("config", "check", Save(Least + "master.node_id = 30|bank.profile = 'mine.toml'"));

        Assert.Matches($@"mine\.toml:\d+: .*{Regex.Escape(words)}", outcome.Error);
        Assert.Equal(2, outcome.ExitCode);
    }

    public static TheoryData<string, string, string> TooManyFlags()
    {
        IEnumerable<string> tables = Enumerable.Repeat("[[flags]]\npdo = 3\nbyte = 6\ntype = 'u8'\n", 25);
        return new() { { "# Warnings.", string.Concat(tables), "at most 28 of [[flags]]" } };
    }

    [Fact]
    public void A_corrected_copy_of_a_profile_takes_effect_without_compiling()
    {
        _folder.Save(
            "mine.toml",
            File.ReadAllText(Repository.PathOf("eds/super-b.toml"))
                .Replace("\"0x2010:0\", per_unit = 1000", "\"0x2010:0\", per_unit = -1000"));
        Bench bench = new Bench(
            new RigOptions
            {
                Profile = ConfigurationReader.Load(Save(Least + "bank.profile = 'mine.toml'")).Installation.Profile,
            }
        ).Connected();
        bench.Circuit.LoadAmperes = 20;

        Assert.Equal(20, bench.Run(2).Supervisor.Bank.Values.Current.Value.Amperes, 0.1);
    }

    [Fact]
    public void The_example_in_the_docs_is_valid()
    {
        string example = File.ReadAllText(Repository.PathOf("docs/configuration.md")).Split("```toml\n")[1].Split("```")[0];

        Assert.Equal(8, ConfigurationReader.Load(_folder.Save("bci.toml", example)).Installation.Batteries.Count);
    }

    private string Save(string lines) => _folder.Save("bci.toml", lines.Replace('|', '\n'));
}
