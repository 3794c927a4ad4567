using System.Text.RegularExpressions;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

public class ProfileDraftTests
{
    [Fact]
    public void A_CiA_418_battery_needs_no_guess()
    {
        BatteryProfile profile = Read(DraftOf("battery_cia418_cyblogic.eds"));

        ProfileObject temperature = profile.Objects.Single(source => source.Quantity == Quantity.Temperature);
        Assert.Equal((0x01A2, "0x6010:0", 8), (profile.DeviceType, $"{temperature.Address}", temperature.PerUnit));
    }

    [Theory]
    [InlineData("battery_oresat.dcf", "0x6000:1", "0x6000:8", "0x6000:18", "0x6000:17")]
    [InlineData("battery_nilar_imu.eds", "0x4100:1", "0x4100:2", "0x4100:3", "0x4101:0")]
    [InlineData("battery_nilar_lmu.eds", "0x4100:1", "0x4100:2", "0x4100:4", "0x4101:0")]
    public void Objects_are_guessed_by_their_names_and_count_only_once_confirmed(string file, params string[] places)
    {
        string draft = DraftOf(file);
        Quantity[] quantities = [Quantity.Voltage, Quantity.Current, Quantity.Temperature, Quantity.Soc];

        Assert.Contains("objects.voltage is a guess", Assert.Throws<ConfigurationException>(() => Read(draft)).Message);
        BatteryProfile profile = Read(Confirmed(draft));
        Assert.Equal(
            places.Select(ObjectAddress.Parse),
            quantities.Select(quantity => profile.Objects.Single(source => source.Quantity == quantity).Address));
    }

    [Fact]
    public void The_draft_of_the_cubesats_battery_supervises_it()
    {
        var make = new OtherMake(Read(Confirmed(DraftOf("battery_oresat.dcf"))), nominalVolts: 7.4);
        ObjectDictionary battery = make.AddNode(4, EdsFile.Load(Repository.Corpus("eds/battery_oresat.dcf")));
        battery[0x6000, 2].Set(4110);
        battery[0x6000, 3].Set(4090);

        make.Connect();

        Assert.Equal((8.2, 4.11), (make.Values.Voltage.Value.Volts, make.Values.CellVoltageMax.Value.Volts));
    }

    [Fact]
    public void Every_vendors_file_gives_a_draft_that_lacks_at_most_its_voltage()
    {
        string[] files = [.. Directory.GetFiles(Repository.Corpus("eds")).Where(file => !file.EndsWith(".tsv"))];

        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            string problems = Record.Exception(() => Read(Confirmed(DraftOf(Path.GetFileName(file)))))?.Message ?? "";
            Assert.Matches(@"^(draft.toml:\d+: objects.voltage is missing.*)?$", problems);
        });
    }

    private static string DraftOf(string file) => ProfileDraft.From(EdsFile.Load(Repository.Corpus($"eds/{file}")));

    private static string Confirmed(string draft) => Regex.Replace(draft, "(?m)(, |^)guess = true", "");

    private static BatteryProfile Read(string text) => ProfileReader.Read(text, "draft.toml", _ => null);
}
