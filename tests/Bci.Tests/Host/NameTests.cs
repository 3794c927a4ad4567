using System.Text.Json.Nodes;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Host.Platform;
using Bci.Host.Storage;

namespace Bci.Tests.Host;

/// <summary>The bank's name and the labels, and what a back-up holds besides numbers.</summary>
[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class NameTests
{
    private static readonly BatteryProfile Profile = BuiltInProfiles.Find("super-b");
    private static readonly Settings Defaults =
        new(Profile.Defaults, new Dictionary<Setting, double>(), new Dictionary<Setting, double>());

    [Fact(Explicit = true)]
    public async Task They_reach_the_status_the_messages_and_the_objects_and_change_with_settings_or_not_at_all()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        const string Wrong = """{"bank.name": "Boat", "precharge.duration_s": 1}""";
        Assert.Equal(400, (await bci.SendAsync("PATCH", "settings", Wrong)).Status);
        Assert.Equal(400, (await bci.SendAsync("PATCH", "settings", """{"bank.name": "\ud800"}""")).Status);
        Assert.Null((await bci.RunAsync("status --json")).Json["bank"]["name"]);

        (await bci.OverSlaveBusAsync("settings set bank.name=Größe[red] bank.labels.11={0}")).Succeeded();
        await bci.SendAsync("PATCH", "simulation", """{"battery": 1, "alarm": true}""");
        JsonNode status = await bci.UntilAsync(now => now["alarms"].AsArray().Count > 0);

        Assert.Equal(("Größe[red]", "{0}"), ((string)status["bank"]["name"], (string)status["batteries"][0]["label"]));
        Assert.StartsWith("Battery 11 ({0}) reports an alarm", (string)status["alarms"][0]["message"]);
        Assert.Matches(@"(?s)^Name +Größe\[red\].*Label\n.*\{0\}", (await bci.RunAsync("status")).Output);
        Assert.Contains("Größe[red]", (await bci.SdoAsync("read --node 1 --eds bci 0x3105:0")).Output);
        (await bci.SdoAsync("write --node 1 0x3401:1 1")).Succeeded();
        Assert.Contains("{0}", (await bci.SdoAsync("read --node 1 --eds bci 0x3401:13")).Output);
    }

    [Theory]
    [InlineData("two\nlines")]
    [InlineData("\u001b[2J")]
    [InlineData("ab\u202Ecd")]
    [InlineData("äääääääääääääääääääääääääääääääää")]
    public void Text_that_is_not_one_short_line_is_refused(string text) => Assert.Null(BankNames.Parse(text));

    [Theory]
    [InlineData("Old", "Mine")]
    [InlineData("New", "New")]
    public void A_stored_name_counts_until_the_files_changes(string laterInFile, string expected)
    {
        using var folder = new TemporaryFolder();
        StartingState first = Load("Old");
        using (var buffer = new WriteBuffer(folder.Path, first, "boot"))
        {
            buffer.Store(first.Names.With([new(BankNames.NameKey, "Mine")]));
            Assert.True(buffer.Save(default));
        }

        Assert.Equal(expected, Load(laterInFile).Names.Bank);

        StartingState Load(string name)
        {
            BankNames inFile = BankNames.None with { File = new Dictionary<string, string> { [BankNames.NameKey] = name } };
            return StartingState.Load(folder.Path, new Installation(Profile, []) { Names = inFile }, Defaults, "boot");
        }
    }

    [Fact]
    public void A_back_up_gives_back_any_label_and_the_scanned_batteries_unless_the_file_lists_them()
    {
        string label = $"\"\\ 🔋 # {new string('[', 40)}";
        string text = SettingsBackup.Write(Defaults, "super-b", BankNames.None.With([new("bank.labels.12", label)]), [11, 12]);
        var installation = new Installation(Profile, []);

        SettingsChange change = SettingsBackup.ChangeToRestore(text, Defaults, installation);

        Assert.Equal((label, "11 12"), (change.Names["bank.labels.12"], string.Join(' ', change.Batteries)));
        Assert.Null(SettingsBackup.ChangeToRestore(text, Defaults, installation with { Batteries = [21] }).Batteries);
        Assert.Contains(
            "node id 12",
            Assert.Throws<ConfigurationException>(() =>
                SettingsBackup.ChangeToRestore(text, Defaults, installation with { MasterNodeId = 12 })).Message);
    }
}
