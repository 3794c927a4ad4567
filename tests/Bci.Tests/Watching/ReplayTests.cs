using System.Text;
using System.Text.Json.Nodes;
using Bci.Core.Configuration;
using Bci.Host.Platform;
using Bci.Host.Watching;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Watching;

public sealed class ReplayTests : IDisposable
{
    private const string VoltageOf11 = "58B#4360600000350000";

    private readonly TemporaryFolder _folder = new();

    [Theory]
    [InlineData("green-cubes", "greencubes_vehicle", 28, 84.2, 34)]
    [InlineData("acuity", "acuity_standby_with_charger", 42, 82.06, 62)]
    public async Task A_real_log_gives_its_battery_and_no_alarm_without_any_limit(
        string profile,
        string name,
        int nodeId,
        double volts,
        double percent)
    {
        JsonNode replayed = await ReplayAsync(Repository.Corpus($"logs/{name}.trc"), "--profile", profile);

        JsonNode battery = Assert.Single(replayed["batteries"].AsArray());
        Assert.Equal((nodeId, percent), ((int)battery["node"], (double)battery["soc_percent"]));
        Assert.Equal(volts, (double)battery["voltage_v"], 0.1);
        Assert.Empty(Alarms(replayed));
    }

    [Theory]
    [InlineData("varta", "greencubes_vehicle")]
    [InlineData("super-b", "pcan_network_startup")]
    [InlineData("cia418", "ixxat_bootup_sdo")]
    public async Task Other_devices_are_not_taken_for_batteries(string profile, string name)
    {
        JsonNode replayed = await ReplayAsync(Repository.Corpus($"logs/{name}.trc"), "--profile", profile);

        Assert.Empty(replayed["batteries"].AsArray());
        Assert.Empty(Alarms(replayed));
        Assert.Contains("No battery", (string)Assert.Single(replayed["warnings"].AsArray()));
    }

    [Fact]
    public async Task A_recording_of_the_first_release_reaches_its_alarm_given_its_profile()
    {
        string path = Repository.PathOf("tests/Bci.Tests/Promises/0.1.0/state/recordings/000002-battery_alarm.log");

        Assert.Equal(["battery_alarm 12"], Alarms(await ReplayAsync(path, "--profile", "super-b")));
        Assert.Equal(2, (await Cli.RunAsync("replay", path)).ExitCode);
    }

    [Fact]
    public async Task One_frame_gives_what_it_holds_and_the_rest_is_null()
    {
        JsonNode replayed = await ReplayAsync(_folder.Save("one.log", "(1.0) can0 183#409C0000E8030000"), "--profile", "varta");

        JsonNode battery = Assert.Single(replayed["batteries"].AsArray());
        Assert.Equal((3, 40, 1), ((int)battery["node"], (double)battery["voltage_v"], (double)battery["current_a"]));
        Assert.Null(battery["soc_percent"]);
    }

    [Theory]
    [MemberData(nameof(SavedFiles.Encodings), MemberType = typeof(SavedFiles))]
    public async Task A_serial_reply_without_its_request_is_read_and_a_wrong_checksum_is_named(string encoding)
    {
        string reply = TelemetryReply();
        string cutShort = Convert.ToHexString("~20\r"u8);
        string text = $"# 20 °C\r\n< {reply}  \r\n\r\n< {reply.Replace("0CF", "0CE")}\r\nwhat?\r\n< {cutShort}\r\n";

        Outcome outcome = await Cli.RunAsync("replay", _folder.Save("pack.txt", text, encoding), "--profile", "seplos", "--json");

        Assert.Equal(53.17, (double)Assert.Single(outcome.Succeeded().Json["batteries"].AsArray())["voltage_v"], 0.01);
        Assert.Contains("3 in all: line 4, 5, 6.", outcome.Error);
    }

    [Fact]
    public async Task Times_that_jump_and_other_channels_are_told_of_and_take_no_time()
    {
        string[] times = ["5.0", "9999999999.0", "1.0"];
        string text = string.Concat(times.Select(time => $"({time}) can0 {VoltageOf11}\n({time}) can1 123#\n"));

        JsonNode replayed = await ReplayAsync(_folder.Save("jumps.log", text), "--profile", "super-b");

        Assert.Equal(["battery_missing 11"], Alarms(replayed));
        Assert.Matches("time goes back.*leaps ahead.*--channel can1", string.Concat(replayed["warnings"].AsArray()));
    }

    [Theory]
    [InlineData("\0\0\0\0", "1 in all: line 2.")]
    [InlineData("(1.5) can0 18B#00 11 22", "1 in all: line 2.")]
    [InlineData("(1.5) master 18B#00", "--channel master")]
    public async Task A_line_that_is_not_used_is_told_of(string line, string warning)
    {
        string path = _folder.Save("odd.log", $"(1.0) can0 {VoltageOf11}\n{line}\n(2.0) can0 {VoltageOf11}\n");

        JsonNode replayed = await ReplayAsync(path, "--profile", "super-b");

        Assert.Equal(2, (int)replayed["frames"]);
        Assert.Contains(warning, (string)Assert.Single(replayed["warnings"].AsArray()));
    }

    [Fact]
    public async Task A_can_log_is_refused_for_serial_batteries()
    {
        string path = _folder.Save("can.log", $"(1.0) can0 {VoltageOf11}");

        Outcome outcome = await Cli.RunAsync("replay", path, "--profile", "seplos");

        Assert.Equal((2, true), (outcome.ExitCode, outcome.Error.Contains("log of a CAN bus")));
    }

    [Fact]
    public void A_watcher_leaves_out_auto_on_so_that_it_shows_no_closed_contactor()
    {
        var setup = WatchSetup.Read(_folder.Save("bci.toml", "control.auto_on = true"), null, null, null);

        Assert.False(setup.Settings.IsOn(SettingTable.AutoOn));
    }

    [Theory]
    [InlineData("test FILE --junit FILE", "step = [{ expect.ready = true, within_s = 9 }]")]
    [InlineData("test FILE --junit LINK", "step = [{ expect.ready = true, within_s = 9 }]")]
    [InlineData("watch --config LINK --report FILE", "master.bus = 'socketcand://127.0.0.1:1/can0'")]
    [InlineData("watch --config FILE --report FILE", "master.bus = 'socketcand://127.0.0.1:1/can0'")]
    public async Task No_output_replaces_an_input(string command, string text)
    {
        string path = _folder.Save("input", text);
        string link = File.CreateSymbolicLink($"{path}.link", path).FullName;

        Outcome outcome = await Cli.RunAsync(command.Replace("FILE", path).Replace("LINK", link).Split(' '));

        Assert.Equal((2, true, text), (outcome.ExitCode, outcome.Error.Contains("would overwrite"), File.ReadAllText(path)));
    }

    [Fact]
    public async Task A_configuration_gives_its_levels_and_needs_neither_a_bus_nor_lines()
    {
        string log = string.Concat(Enumerable.Range(0, 8).Select(second => $"({second}.0) can0 {VoltageOf11}\n"));
        string configuration = _folder.Save("bci.toml", "protection.battery_undervoltage = { warning_v = 13.5, alarm_v = 13.4 }");

        string path = _folder.Save("low.log", log);
        Assert.Equal(["battery_undervoltage 11"], Alarms(await ReplayAsync(path, "--config", configuration)));
    }

    public void Dispose() => _folder.Dispose();

    private static async Task<JsonNode> ReplayAsync(params string[] arguments) =>
        (await Cli.RunAsync(["replay", .. arguments, "--json"])).Succeeded().Json;

    private static IEnumerable<string> Alarms(JsonNode replayed) =>
        replayed["events"].AsArray()
            .Where(each => (string)each["kind"] == "alarm_raised")
            .Select(each => $"{each["code"]} {each["node"]}");

    private static string TelemetryReply()
    {
        Bench bench = Packs.Seplos(1).Run(0.2);
        return Encoding.ASCII.GetString([.. bench.MasterFrames.SelectMany(each => each.Frame.ToArray())]).Split('\r')[1];
    }
}
