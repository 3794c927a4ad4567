using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class ProfileTests
{
    [Theory]
    [InlineData("imu", 3, 9825, 30_785)]
    [InlineData("lmu", 4, -90, -8)]
    public async Task Npm_canopen_with_Nilars_dictionary_is_supervised(string model, int sub, int cold, int warm)
    {
        // The LMU's file has defaults that are too large for their types, which npm canopen cannot load.
        string eds = await File.ReadAllTextAsync(Repository.Corpus($"eds/battery_nilar_{model}.eds"));
        using var folder = new TemporaryFolder();
        await using var peer = new NpmPeer();
        NpmPeer.Device nilar = peer[5];
        await nilar.CallAsync("eds.load", folder.Save("nilar.eds", Regex.Replace(eds, @"(?<=DefaultValue=)0x4\w{7}", "0")));
        await nilar.CallAsync("eds.addSdoServerParameter", 1, 0x585, 0x605);
        await nilar.CallAsync("setValue", 0x4000, 0x4000);
        await nilar.CallAsync("setValue", 0x4101, 70);
        await nilar.CallAsync("setValueArray", 0x4100, 1, 13_050);
        await nilar.CallAsync("setValueArray", 0x4100, 2, -250);
        await nilar.CallAsync("setValueArray", 0x4100, sub, cold);
        await nilar.CallAsync("start");
        using var bci = new Installed(
            $"master.bus = '{peer.AddressOf("can0")}'\nbank = {{ profile = 'nilar', missing_after_s = 10 }}\n"
                + $"control.auto_on = true\n{Installed.LimitsFor(120)}");
        await bci.StartAsync();
        await Eventually.GetAsync(() => bci.RunAsync("scan"), scan => scan.ExitCode == 0);
        await bci.UntilAsync("on");

        JsonNode bank = (await bci.StatusAsync())["bank"];
        Assert.Equal((130.5, -2.5, 70), ((double)bank["voltage_v"], (double)bank["current_a"], (double)bank["soc_percent"]));
        Assert.Equal(-10, (double)bank["temperature_max_c"], 0.2);
        await nilar.CallAsync("setValueArray", 0x4100, sub, warm);
        await Eventually.GetAsync(bci.StatusAsync, status => Math.Abs((double)status["bank"]["temperature_max_c"] - 22) < 0.2);
    }

    [Fact]
    public async Task A_cabinet_is_read_over_Modbus_TCP_and_again_after_it_has_hung_up()
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        using var folder = new TemporaryFolder();
        string printed = (await Child.RunAsync(Child.Bci, "config", "profile", "cegasa")).Output;

        // These places are made up, apart from the state's.
        string profile = printed.Replace(
            """alarms = { at = "0x3000:1", type = "u16" }""",
            """
            alarms = { register = 3001, type = "u16" }
            voltage = { register = 1, type = "u16", per_unit = 100 }
            current = { register = 2, type = "i16", per_unit = 10 }
            soc = { register = 3, type = "u16" }
            temperature = { register = 4, type = "i16" }
            cell_voltage_min = { register = 5, type = "u16", per_unit = 1000 }
            cell_voltage_max = { register = 6, type = "u16", per_unit = 1000 }
            """);
        short[] registers = new short[3002];
        ((short[])[4980, -125, 55, 20, 3310, 3330]).CopyTo(registers, 1);
        registers[3001] = 15;
        using var bci = new Installed(
            $"master.bus = 'tcp://{server.LocalEndpoint}'\ncontrol.auto_on = true\n"
                + $"bank = {{ profile = '{folder.Save("own.toml", profile)}', batteries = [2], missing_after_s = 10 }}");
        _ = ServeAsync(server, registers);
        await bci.StartAsync();
        await bci.UntilAsync("on");

        JsonNode bank = (await bci.StatusAsync())["bank"];
        Assert.Equal((49.8, -12.5), ((double)bank["voltage_v"], (double)bank["current_a"]));
        registers[3001] = 1;
        await bci.WatchUntilAsync("000");
        Assert.Contains("breakdown", (await bci.RunAsync("status")).Output);
    }

    /// <summary>It takes each packet for a whole request, and hangs up after ten.</summary>
    private static async Task ServeAsync(TcpListener server, short[] registers)
    {
        byte[] request = new byte[64];
        while (true)
        {
            using Socket client = await server.AcceptSocketAsync();
            for (int count = 0; count < 10 && await client.ReceiveAsync(request) == 12; count++)
            {
                short value = registers[(request[8] << 8) | request[9]];
                byte[] answer = [request[0], request[1], 0, 0, 0, 5, request[6], 3, 2, (byte)(value >> 8), (byte)value];
                await client.SendAsync(answer);
            }
        }
    }
}
