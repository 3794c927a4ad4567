using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class BackupTests
{
    [Fact]
    public async Task A_new_controller_needs_no_scan_after_a_restore_and_a_closed_one_keeps_its_batteries()
    {
        using var files = new TemporaryFolder();
        using Served sim = await Served.StartAsync("sim --series 2 --parallel 1");
        string bus = $"master.bus = '{sim.Bus("can0")}'";
        using (var old = new Installed(bus))
        {
            await old.StartAsync();
            Assert.Equal("[11,12]", (await old.RunAsync("scan --json")).Succeeded().Json["found"].ToJsonString());
            (await old.RunAsync("settings set bank.series=2 bank.labels.12=Aft")).Succeeded();
            (await old.RunAsync($"settings backup {files.Path}/bank.toml")).Succeeded();
        }

        using var bci = new Installed(bus);
        await bci.StartAsync();
        Assert.Contains("The batteries are now 11, 12.", (await bci.RunAsync($"settings restore {files.Path}/bank.toml")).Output);
        bci.Process.Signal(9);
        await bci.StartAsync();
        (await bci.RunAsync("wait --ready")).Succeeded();
        (await bci.RunAsync("on --wait")).Succeeded();

        string other =
            files.Save("other.toml", File.ReadAllText($"{files.Path}/bank.toml").Replace("12]", "13]").Replace("Aft", "Bow"));
        Assert.Contains("The list of batteries cannot change", (await bci.RunAsync($"settings restore {other}")).Error);
        Assert.Equal("Aft", (string)(await bci.StatusAsync())["batteries"][1]["label"]);
    }
}
