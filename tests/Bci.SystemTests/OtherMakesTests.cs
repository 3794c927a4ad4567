using System.Text;
using System.Text.Json.Nodes;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class OtherMakesTests
{
    [Fact]
    public async Task Captured_Seplos_frames_are_read_over_a_pty_through_echo_noise_and_split_reads()
    {
        using var ports = new TemporaryFolder();
        using var cable = new NullModem($"{ports.Path}/bci", $"{ports.Path}/pack");
        using var bci = new Installed(
            $"master.bus = 'serial:{ports.Path}/bci'\n"
                + $"bank = {{ profile = 'seplos', batteries = [0], missing_after_s = 10 }}\ncontrol.auto_on = true");
        using var unplug = new CancellationTokenSource();
        Task<HashSet<string>> pack = Task.Factory.StartNew(
            () => ActAsPack($"{ports.Path}/pack", unplug.Token),
            TaskCreationOptions.LongRunning);
        await bci.StartAsync();
        await bci.UntilAsync("on");
        JsonNode bank = (await bci.StatusAsync())["bank"];
        await unplug.CancelAsync();

        Assert.Equal(
            "52.8 -6.76 78.7 46.4",
            $"{bank["voltage_v"]} {bank["current_a"]} {bank["soc_percent"]} {bank["discharge_limit_v"]}");
        Assert.Subset(new HashSet<string> { "42", "44", "47", "51", "A2" }, await pack);
        await bci.WatchUntilAsync("000");
        Assert.Contains("check its RS485 cable", (await bci.RunAsync("status")).Output);
    }

    [Fact]
    public async Task Stop_winds_down_and_each_limit_is_explained_over_HTTP_and_CANopen()
    {
        using SupervisedBank bank = await SupervisedBank.StartAsync("control = { auto_on = true, wind_down_s = 10 }");
        await bank.Bci.UntilAsync("on");
        (await bank.Bci.RunAsync("stop")).Succeeded();
        JsonNode status = await bank.Bci.StatusAsync();

        Assert.Equal(
            "on 0 winding_down",
            $"{status["state"]} {status["bank"]["discharge_limit_a"]} {status["limited_by"]["discharge"]["code"]}");
        Assert.Equal("1\n", (await RunAsync($"sdo read --bus {bank.Sim.Bus("can1")} --node 1 0x3104:3")).Output);
        await bank.Bci.WatchUntilAsync("000");
        Assert.Contains("The bank is not connected.", (await bank.Bci.RunAsync("status")).Output);
    }

    [Fact]
    public async Task A_Seplos_packs_identity_and_history_are_exported()
    {
        using var ports = new TemporaryFolder();
        using var cable = new NullModem($"{ports.Path}/tool", $"{ports.Path}/packs");
        using Served sim = await Served.StartAsync($"sim --profile seplos --bus serial:{ports.Path}/packs");

        Assert.StartsWith(
            "simulated, firmware 16.04, serial SIM01\nCharge 40 A up to 57.6 V",
            (await RunAsync($"seplos info --bus serial:{ports.Path}/tool --address 1")).Succeeded().Output);
        string[] rows = (await RunAsync($"seplos history --bus serial:{ports.Path}/tool --address 1"))
            .Succeeded()
            .Output.TrimEnd()
            .Split('\n');
        Assert.Equal(
            ["time", "2026-12-02 10:30:00", "2026-12-03 10:30:00", "2026-12-04 10:30:00"],
            rows.Select(row => row.Split(',')[0]));
        Assert.Contains("\"cell overvoltage\"", rows[2]);
        Assert.Contains(
            "The pack does not answer.",
            (await RunAsync($"seplos info --bus serial:{ports.Path}/tool --address 9")).Error);
    }

    [Fact]
    public async Task Varta_modules_are_serviced_and_nothing_else_is_written_to()
    {
        using Served varta = await Served.StartAsync("sim --profile varta");
        using Served superB = await Served.StartAsync("sim");
        string module = $"--bus {varta.Bus("can0")} --node 3";

        Assert.Matches(
            @"80 %\. The charger is asked for 22\.0 A",
            (await RunAsync($"varta status --bus {varta.Bus("can0")}")).Succeeded().Output);
        JsonNode errors = (await RunAsync($"varta errors {module} --json")).Succeeded().Json;
        Assert.Equal((16, 64), (errors["history"].AsArray().Count, errors["counts"].AsArray().Count));
        Assert.NotEqual(0, (await RunAsync($"sdo write {module} 0x3F00:6 9000")).ExitCode);
        (await RunAsync($"varta set {module} max_charge_ma 9000")).Succeeded();
        Assert.Matches("max_charge_ma +9000\n", (await RunAsync($"varta parameters {module}")).Output);
        Assert.Equal($"{0x1C2B}\n", (await RunAsync($"sdo read {module} 0x2010:1")).Output);
        Assert.Contains("must be 125, 250, 500 or 1000", (await RunAsync($"varta set {module} bitrate_kbit 100")).Error);
        Assert.Contains(
            "is not a VARTA module",
            (await RunAsync($"varta set --bus {superB.Bus("can0")} --node 11 max_charge_ma 9000")).Error);
    }

    private static Task<Outcome> RunAsync(string command) => Child.RunAsync(Child.Bci, command.Split(' '));

    /// <summary>Returns the commands that it was sent.</summary>
    private static HashSet<string> ActAsPack(string path, CancellationToken unplugged)
    {
        using var port = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
        using var reader = new BinaryReader(port, Encoding.ASCII);
        HashSet<string> commands = [];
        Random random = new Random(1);
        while (!unplugged.IsCancellationRequested)
        {
            string request = string.Concat(
                Enumerable.InfiniteSequence(0, 1).Select(_ => (char)reader.ReadByte()).TakeWhile(next => next != '\r'));
            commands.Add(request[7..9]);
            string reply = request[7..9] switch
            {
                "42" => SeplosCaptures.Discharging,
                "44" => SeplosCaptures.NoEvents,
                "47" => SeplosCaptures.Parameters,
                "51" => SeplosCaptures.Identity,
                _ => SeplosCaptures.UnknownCommand,
            };
            foreach (byte[] piece in (
                    (byte[])
                        [
                            .. Encoding.ASCII.GetBytes($"{request}\r"),
                            .. random.GetItems<byte>([0, 0xFF, 0x7E, 0x0D, 0x32], 9),
                            .. Encoding.ASCII.GetBytes($"{reply}\r"),
                        ]
                ).Chunk(random.Next(3, 40)))
            {
                port.Write(piece);
                Thread.Sleep(1);
            }
        }

        return commands;
    }
}
