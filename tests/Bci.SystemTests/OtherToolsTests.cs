using System.Buffers.Binary;
using System.Net;
using Bci.CanOpen;
using Bci.CanOpen.Links.Socketcand;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests;

public class OtherToolsTests
{
    private static readonly EdsFile Eds = EdsFile.Load(Repository.PathOf("tests/Shared/device.eds"));

    [Theory]
    [InlineData("socketcand")]
    [InlineData("slcan")]
    public async Task Python_can_exchanges_frames(string transport)
    {
        Child.Find("/usr/lib/python3/dist-packages/can", "python3-can, which scripts/test installs");
        using var folder = new TemporaryFolder();
        using var cable = new NullModem($"{folder.Path}/ours", $"{folder.Path}/theirs");
        await using var server = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        await using CanBus bus = await CanBus.OpenAsync(
            transport == "slcan" ? $"slcan:{folder.Path}/ours" : $"{server.AddressOf("can0")}");
        using var device = new LocalDevice(bus, Eds, 5);
        device.Start();
        await Eventually.TrueAsync(() => bus.Counters.Sent == 1);
        Task<CanFrame> extended = bus.ReadFramesAsync().FirstAsync(frame => frame.IsExtended).AsTask();

        using var python = new Child(
            "/usr/bin/python3",
            "-u",
            "tests/Bci.SystemTests/counterparts/python_can_client.py",
            transport,
            transport == "slcan" ? $"{folder.Path}/theirs" : $"{server.EndPoint.Port}");
        Assert.Equal("4318100222000000", await python.ReadLineAsync());
        Assert.Equal("1806E5F4#0102", $"{await extended.WaitAsync(Eventually.Patience)}");
        await Task.WhenAll(
            Enumerable.Range(1, 300).Select(number => bus.SendAsync(new CanFrame(0x185, BitConverter.GetBytes(number)))));
        Assert.Equal($"{300 * 301 / 2}", await python.ReadLineAsync());
    }

    [Fact]
    public async Task Tshark_decodes_a_run_of_every_service_with_no_malformed_frame()
    {
        string tshark = Child.Find("/usr/bin/tshark", "tshark, which scripts/test installs");
        using var folder = new TemporaryFolder();
        string path = Path.Combine(folder.Path, "run.pcap");
        List<CanFrame> frames = await RecordEveryServiceAsync();
        await File.WriteAllBytesAsync(
            path,
            [.. Convert.FromHexString("D4C3B2A1020004000000000000000000FFFF0000E3000000"), .. frames.SelectMany(PcapRecord)]);

        string[] decoding = ["-r", path, "-d", "can.subdissector,canopen"];
        string summary = (await Child.RunAsync(tshark, decoding)).Succeeded().Output;
        Assert.Equal(frames.Count(frame => !frame.IsRemote), summary.Split('\n').Count(line => line.Contains("CANopen")));
        Assert.All(
            [
                "NMT:",
                "NMT Error Control",
                "SYNC",
                "TIME STAMP",
                "EMCY",
                "PDO1 (tx)",
                "PDO1 (rx)",
                "Initiate upload",
                "Upload segment",
                "Download segment",
                "Block upload",
                "Block download",
                "Abort transfer",
                "LSS (Master)",
                "LSS (Slave)",
            ],
            service => Assert.Contains(service, summary));
        Assert.Equal(
            "",
            (await Child.RunAsync(tshark, [.. decoding, "-Y", "_ws.malformed || _ws.expert.severity >= warning"]))
                .Succeeded()
                .Output);
        Repository.Report($"tshark decoded {frames.Count} frames of every service.");
    }

    private static byte[] PcapRecord(CanFrame frame)
    {
        byte[] record = Convert.FromHexString("00000000000000001000000010000000" + new string('0', 32));
        BinaryPrimitives.WriteUInt32BigEndian(record.AsSpan(16), frame.RawId);
        record[20] = (byte)frame.Length;
        frame.ToArray().CopyTo(record, 24);
        return record;
    }

    private static async Task<List<CanFrame>> RecordEveryServiceAsync()
    {
        await using var server = new SocketcandServer(new IPEndPoint(IPAddress.Loopback, 0), "can0");
        await using CanBus bus = await CanBus.OpenAsync($"{server.AddressOf("can0")}");
        var end = CanFrame.Parse("000#0200");
        Task<List<CanFrame>> recording = bus.ReadFramesAsync().TakeWhile(frame => frame != end).ToListAsync().AsTask();
        using var device = new LocalDevice(bus, Eds, 255);
        using var lss = new LssClient(bus) { Timeout = TimeSpan.FromMilliseconds(20) };
        using var node = new RemoteNode(bus, 5) { Timeout = Eventually.Patience };
        device.Start();
        await Eventually.GetAsync(ScanAsync, found => found);
        lss.Timeout = TimeSpan.FromSeconds(2);
        await lss.SetNodeIdAsync(5);
        await lss.ReadIdentityAsync();
        await lss.ReleaseAsync();
        await Eventually.TrueAsync(() => device.State == NmtState.PreOperational);

        await node.WatchAsync(Eventually.Patience, guardTime: TimeSpan.FromSeconds(1)).FirstAsync();
        await node.WriteAsync<ushort>(new(0x1017), 100);
        await node.CommandAsync(NmtCommand.Start);
        foreach (bool block in (bool[])[false, true])
        {
            await node.DownloadAsync(new(0x2100), Enumerable.Range(0, 40).Select(i => (byte)i).ToArray(), block);
            await node.UploadAsync(new(0x2100), block);
        }

        await Assert.ThrowsAsync<SdoException>(() => node.UploadAsync(new(0x7777)));
        await node.WriteAsync(new(0x1010, 1), 0x6576_6173);
        await bus.SendAsync(CanFrame.Parse("205#3412"));
        await bus.SendSyncAsync(1);
        await bus.SendTimeAsync(new DateTime(2030, 1, 1));
        await device.RaiseEmergencyAsync(0x4210);
        await node.ReadAsync<byte>(new(0x1003));
        await bus.SendAsync(end);
        return await recording.WaitAsync(Eventually.Patience);

        // Silence is an answer in this scan, so a machine that is busy for 20 ms spoils it.
        async Task<bool> ScanAsync()
        {
            await lss.ReleaseAsync();
            return await lss.FastscanAsync() is not null;
        }
    }
}
