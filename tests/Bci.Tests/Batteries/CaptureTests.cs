using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Gateway.Setup;
using Bci.Host.Platform;
using Bci.Testing;

namespace Bci.Tests.Batteries;

/// <summary>Each make's real traffic, through 'bci replay'.</summary>
public sealed class CaptureTests : IDisposable
{
    /// <summary>Each expected value that has a field, with its scale and the resolution that expected.json has.</summary>
    private static readonly (string Expected, string Field, double Scale, double Tolerance)[] Fields =
    [
        ("voltage_v", "voltage_v", 1, 0.0005),
        ("current_a", "current_a", 1, 0.0005),
        ("soc_percent", "soc_percent", 1, 0.05),
        ("cell_min_mv", "cell_voltage_min_v", 0.001, 0.0005),
        ("cell_max_mv", "cell_voltage_max_v", 0.001, 0.0005),
        ("soh_percent", "health", 1, 0.05),
        ("cycles", "cycles", 1, 0),
        ("cell_count", "cell_count", 1, 0),
        ("remaining_ah", "remaining_capacity", 1, 0.0005),
        ("design_ah", "capacity", 1, 0.0005),
        ("installed_ah", "capacity", 1, 0),
        ("temperature_c", "temperature", 1, 0.05),
        ("temp_mos_c", "switch_temperature", 1, 0.05),
        ("temp_min_c", "cell_temperature_min", 1, 0.05),
        ("temp_max_c", "cell_temperature_max", 1, 0.05),
        ("charge_voltage_v", "charge_voltage", 1, 0.0005),
        ("discharge_voltage_v", "discharge_voltage", 1, 0.0005),
        ("charge_limit_a", "charge_request", 1, 0.0005),
        ("discharge_limit_a", "discharge_limit", 1, 0.0005),
    ];

    /// <summary>What each capture that is not of a healthy pack must raise. All others must raise nothing.</summary>
    private static readonly Dictionary<string, string> Raised = new()
    {
        ["jk-rs485/ble-alarm-cold.txt"] = "warning battery_warning, warning battery_switch_off",
        ["jk-rs485/ble-alarm-no-cells.txt"] = "alarm battery_alarm, warning battery_switch_off",
        ["jbd/software-lock.txt"] = "warning battery_warning",
        ["jbd/sp25s003.txt"] = "alarm battery_alarm, warning battery_switch_off",
    };

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("lv-can", "pylontech-can", 6)]
    [InlineData("jk-rs485", "jk-pb", 9)]
    [InlineData("pace", "pace", 4)]
    [InlineData("pylontech-rs485", "pylontech-rs485", 5)]
    [InlineData("seplos-v3", "seplos-v3", 3)]
    [InlineData("jbd", "jbd", 6)]
    public async Task Every_capture_gives_its_values_and_only_its_own_alarms(string folder, string profile, int count)
    {
        JsonObject files = Captures.ExpectedIn(folder);
        foreach ((string file, JsonNode expected) in files)
        {
            await CheckAsync($"{folder}/{file}", ProfileFor(file, profile, expected["variant"]));
        }

        Assert.Equal(count, files.Count);
    }

    [Fact]
    public Task The_guides_Modbus_profile_reads_an_EG4_LL()
    {
        string guide = File.ReadAllText(Repository.PathOf("docs/add-your-battery.md"));
        string profile = Regex.Match(guide, "```toml\n(# EG4-LL.*?)```", RegexOptions.Singleline).Groups[1].Value;
        return CheckAsync("eg4/ll-modbus.txt", _folder.Save("eg4-ll.toml", profile));
    }

    private static async Task CheckAsync(string name, string profile)
    {
        JsonNode replay = (await Cli.RunAsync("replay", Captures.PathOf(name), "--profile", profile, "--json")).Succeeded().Json;
        JsonArray packs = Captures.PacksOf(name);
        Assert.Equal((name, packs.Count, 0), (name, replay["batteries"].AsArray().Count, (int)replay["skipped_lines"]));
        for (int i = 0; i < packs.Count; i++)
        {
            CheckPack($"{name}, pack {i}", packs[i], replay["batteries"][i], replay["details"][i]);
        }

        IEnumerable<string> raised =
            from each in replay["events"].AsArray()
            where ((string)each["kind"]).EndsWith("_raised", StringComparison.Ordinal)
            select $"{((string)each["kind"]).Split('_')[0]} {each["code"]}";
        Assert.Equal((name, Raised.GetValueOrDefault(name, "")), (name, string.Join(", ", raised)));
    }

    private static void CheckPack(string name, JsonNode expected, JsonNode battery, JsonNode details)
    {
        var given = Fields.Where(row => expected[row.Expected] is not null);
        foreach ((string key, string field, double scale, double tolerance) in given)
        {
            double? read = (double?)(battery[field] ?? details["values"][field]);
            Assert.True(Math.Abs(((double)expected[key] * scale) - read ?? 1e9) <= tolerance, $"{name}: {key} is {read}.");
        }

        double[] cells = [.. details["cell_voltages_v"].AsArray().Select(volts => Math.Round(1000 * (double)volts))];
        Assert.Equal(expected["cells_mv"]?.AsArray().Select(millivolts => (double)millivolts) ?? [], cells);
        Assert.Equal((int?)expected["address"] ?? (int)battery["node"], (int)battery["node"]);
        if (expected["full_ah"] is { } fullAh)
        {
            Assert.Equal((double)fullAh, (double)(details["values"]["full_capacity"] ?? details["values"]["capacity"]), 0.0005);
        }

        string flags = string.Join(", ", details["flags"].AsArray());
        Assert.Equal((name, (bool?)expected["charge_fet"] == false), (name, flags.Contains(": charge switch off")));
        Assert.Equal((name, (bool?)expected["discharge_fet"] == false), (name, flags.Contains("discharge switch off")));
        CheckSensors(name, expected["temps_c"]?.AsArray(), details["cell_temperatures_c"].AsArray());
    }

    /// <summary>The source may list sensors that are not on the cells, and JK's lists only two of them.</summary>
    private static void CheckSensors(string name, JsonArray expected, JsonArray read)
    {
        string all = string.Join(' ', expected?.Select(celsius => $"{(double)celsius:0.0}") ?? []);
        string own = string.Join(' ', read.Select(celsius => $"{(double)celsius:0.0}"));
        bool agree = (own != "" || all == "") && (all.Contains(own) || own.StartsWith(all, StringComparison.Ordinal));
        Assert.True(agree, $"{name}: the sensors are {own}, and not {all}.");
    }

    private string ProfileFor(string file, string usual, JsonNode variant)
    {
        if (variant?["capacity_per_ah"] is { } perAh)
        {
            return _folder.Save("own.toml", BuiltInProfiles.File($"{usual}.toml").Replace("per_ah = 1000", $"per_ah = {perAh}"));
        }

        return file.Split('-')[0] is ("discover" or "deye") and var make ? $"{make}-can" : usual;
    }
}
