using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class CascadeProcessTests
{
    [Fact]
    public async Task Another_stack_takes_four_real_processes_through_the_procedure_and_their_losses()
    {
        using var main = new Installed("");
        using var sim = new Child(
            Child.Bci,
            "sim",
            "--listen",
            "127.0.0.1:0",
            "--strings",
            "3",
            "--series",
            "2",
            "--parallel",
            "1",
            "--charger",
            "0",
            "--io-dir",
            main.Folder.Path);
        var hub = new Uri((await sim.ReadLineAsync()).Split(' ')[^1]);
        using Installed first = StringBci(1);
        using Installed second = StringBci(2);
        using Installed third = StringBci(3);
        main.Configure(
            $$"""
            master = { bus = "{{new Uri(hub, "can0")}}", node_id = 100 }
            slave.bus = "{{new Uri(hub, "can1")}}"
            control.mode = "controller"
            bank = { series = 2, parallel = 3, batteries = [1, 2, 3] }
            substrings = { safe_delta_v = 0.25, minimum = 2 }
            """);
        await Task.WhenAll(main.StartAsync(), first.StartAsync(), second.StartAsync(), third.StartAsync());
        await using var npm = new NpmPeer(hub.Port);
        NpmPeer.Device plc = npm[40, "can1"];
        await plc.CallAsync("eds.addSdoClientParameter", 1, 0x601, 0x581);
        await plc.StartAsync();

        Assert.Equal("abort 08000022", await plc.WriteAsync(1, 0x3100, 0, "02"));
        for (int number = 1; number <= 3; number++)
        {
            await UntilAsync(0x3302, number, "00");
            Assert.Null(await plc.WriteAsync(1, 0x3303, number, "01"));
            await UntilAsync(0x3301, number, "02");
        }

        Assert.Null(await plc.WriteAsync(1, 0x3100, 0, "02"));
        await main.WatchUntilAsync("110");
        Assert.Equal(
            ("110", "01", "2C01"),
            (third.Contactors, await plc.ReadAsync(1, 0x3304), await plc.ReadAsync(1, 0x6020, 2)));
        Assert.Contains("substring controller", (await third.RunAsync("off")).Error);

        third.Process.Signal(15);
        await UntilAsync(0x3302, 3, "03");
        Assert.Equal(("110", "C800"), (main.Contactors, await plc.ReadAsync(1, 0x6020, 2)));
        (await main.RunAsync("strings disconnect 2")).Succeeded();
        await main.WatchUntilAsync("000");

        Outcome connected = await Eventually.GetAsync(
            () => main.RunAsync("strings connect --all"),
            outcome => outcome.Error.Contains("Not connected: 3."));
        Assert.Contains("no. Substring 3 does not answer.", connected.Output);
        Assert.Contains("In the bank, but silent: 3.", (await main.RunAsync("scan")).Succeeded().Output);
        main.Process.Signal(9);
        await Task.WhenAll(first.WatchUntilAsync("000"), second.WatchUntilAsync("000"));

        Task UntilAsync(int index, int sub, string value) =>
            Eventually.GetAsync(() => plc.ReadAsync(1, index, sub), answer => answer == value);

        Installed StringBci(int number) =>
            new(
                $$"""
                master.bus = "{{new Uri(hub, $"string{number}")}}"
                slave = { bus = "{{new Uri(hub, "can0")}}", node_id = {{number}} }
                control.mode = "string"
                bank = { series = 2, batteries = [11, 12] }
                """,
                Path.Combine(main.Folder.Path, $"string{number}"));
    }

    [Fact]
    public async Task The_demo_with_strings_comes_to_on_once_they_are_connected()
    {
        using var demo = new Child(
            Child.Bci,
            "demo",
            "--strings",
            "2",
            "--parallel",
            "1",
            "--http",
            "127.0.0.1:0",
            "--listen",
            "127.0.0.1:0");
        string url = (await demo.ReadUntilAsync("bci strings")).Split(' ')[^1];
        await Eventually.GetAsync(
            () => Child.RunAsync(Child.Bci, "strings", "connect", "--all", "--url", url),
            outcome => outcome.ExitCode == 0);

        await demo.ReadUntilAsync("state_changed on");
        demo.Signal(2);
        Assert.Equal(0, (await demo.EndAsync()).ExitCode);
    }
}
