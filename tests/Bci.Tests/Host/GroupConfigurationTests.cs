using Bci.Core.Configuration;
using Bci.Gateway.Toml;
using Bci.Host.Configuration;
using Bci.Host.Platform;
using Bci.Testing;

namespace Bci.Tests.Host;

public sealed class GroupConfigurationTests : IDisposable
{
    public const string Mixed = """
        master.bus = "serial:/dev/ttyUSB0"
        slave = { bus = "can1", module = "victron" }
        bank = { profile = "jk-pb", parallel = 6, batteries = [0, 1] }

        [[group]]
        bus = "serial:/dev/ttyUSB1"
        profile = "pace"
        batteries = [1, 2]
        ids = [21, 22]

        [[group]]
        bus = "can0"
        profile = "pylontech-can"
        ids = [31]
        keep_alive = false

        [[group]]
        bus = "serial:/dev/ttyUSB2"
        profile = "jbd"
        ids = [41]
        battery = { nominal_v = 51.2, end_of_charge_v = 55, end_of_discharge_v = 47, max_charge_a = 30, max_discharge_a = 60 }
        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Each_group_has_its_own_bus_pace_and_defaults()
    {
        DaemonConfiguration configuration = ConfigurationReader.Check(_folder.Save("bci.toml", Mixed));
        IEnumerable<string> groups =
            from each in configuration.Installation.Groups
            let settings = each.SettingsIn(configuration.Settings)
            let pace = $"{each.Bus.MasterBitsPerSecond} {settings[SettingTable.MissingAfter]}"
            select $"{pace} {settings[SettingTable.EndOfChargeVoltage]}";

        Assert.Equal(["9600 4 55.2", "500000 3 56", "9600 3 55"], groups);
        Assert.Equal((true, 11), (configuration.Installation.Listens, configuration.Settings[SettingTable.MissingAfter]));
        Assert.Empty(configuration.Installation.Groups[1].Bus.Profile.Sends.Frames);
        Assert.Equal("[21, 22]", configuration.Describe()["group1.ids"]);
    }

    [Theory]
    [InlineData("ids = [21, 22]", "ids = [21, 1]", ":9: group[1].ids: another battery has node id 1.")]
    [InlineData("ids = [21, 22]", "", ":5: group[1].ids: another battery has node id 1.")]
    [InlineData("ids = [21, 22]", "ids = [21]", ":9: group[1].ids must have one node id for each")]
    [InlineData("ids = [21, 22]", "ids = [21, 22]\ncontrol.auto_on = true", ":10: group[1].control.auto_on is not a known key")]
    [InlineData("batteries = [1, 2]", "batteries = [1, 1]", ":8: group[1].batteries must list the address of each pack")]
    [InlineData("batteries = [1, 2]", "batteries = [1, 16]", ":8: group[1].batteries must be a list of whole numbers")]
    [InlineData("batteries = [1, 2]", "", "group[1].batteries is missing")]
    [InlineData("ttyUSB2", "ttyUSB1?baud=19200", ":18: group[3].bus is a bus that something else has")]
    [InlineData("\"can0\"", "\"can1\"", ":12: group[2].bus is a bus that something else has")]
    [InlineData("\"can0\"", "\"serial:/dev/ttyUSB3\"", ":12: group[2].bus")]
    [InlineData("\"pace\"", "\"paec\"", ":7: group[1].profile: there is no profile 'paec'")]
    [InlineData("\"pylontech-can\"", "\"super-b\"", ":13: [[group]] needs packs with switches of their own")]
    [InlineData("parallel = 6", "parallel = 2", "bank.parallel counts all packs: the 4 in groups")]
    [InlineData("parallel = 6", "parallel = 7", "but 6 batteries are listed")]
    [InlineData("nominal_v = 51.2", "nominal_v = 48", ":21: The packs of group3 have a nominal voltage of 48 V")]
    [InlineData(", max_charge_a = 30", "", ":19: battery.max_charge_a is missing in this [[group]]")]
    [InlineData("ids = [31]", "ids = [31]\nbattery.end_of_discharge_v = 57", ":15: In group2: ")]
    [InlineData("ids = [31]", "ids = [31]\nbattery.end_of_charge_v = 552", ":15: In group2: ")]
    [InlineData("ids = [31]", "ids = [31]\nlisten = true", ":15: group[2].listen is only for packs on a serial line")]
    [InlineData("ids = [41]", "ids = [41]\nkeep_alive = true", ":21: group[3].keep_alive does not count here")]
    [InlineData("slave =", "master.listen = false\nslave =", ":2: master.listen must be true: the pack at address 0 polls")]
    public void What_is_wrong_is_refused_with_its_line(string right, string wrong, string message)
    {
        string path = _folder.Save("bci.toml", Mixed.Replace(right, wrong));

        Assert.Contains(message, Assert.Throws<ConfigurationException>(() => ConfigurationReader.Check(path)).Message);
    }
}
