using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Slcan;
using Bci.CanOpen.Links.Socketcand;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Protocols.Seplos;
using Bci.Gateway.Serving;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Modbus;
using Bci.Host.Interfaces.Reports;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;
using static Bci.Tests.Fuzzing.Fuzzer;

namespace Bci.Tests.Fuzzing;

/// <summary>The parsers of what comes over a bus or a network.</summary>
public class WireFuzzTests
{
    [Fact]
    public void Slcan() =>
        Fuzz<NoRefusal>(
            Texts("t35181402740E740ECC01", "T1806E5F4803D400A000000000EA5F", "t0800", "r7011", "R000000020", "F08", "z"),
            input =>
            {
                byte[] again = new byte[MessageSplitter.MaxMessageBytes];
                bool isFrame = SlcanText.Parse(input, out CanFrame frame) == Parsed.Frame && !frame.IsError;
                Assert.True(
                    !isFrame
                        || (
                            SlcanText.Parse(again.AsSpan(0, SlcanText.Format(frame, again) - 1), out CanFrame same)
                                == Parsed.Frame
                            && same == frame));
                return isFrame;
            });

    [Fact]
    public void Socketcand_both_ways()
    {
        var stream = new MessageSplitter();
        Fuzz<NoRefusal>(
            Texts(
                "< frame 123 23.424242 1A220344 >",
                "< frame 1806E5F4 1.0  >",
                "< error 040 23.424242 >",
                "< send 123 4 1a 22 3 44 >",
                "< send 80 0  >",
                "< echo >"),
            input =>
            {
                int frames = 0;
                for (int start = 0, count; start < input.Length; start += count)
                {
                    Memory<byte> space = stream.FreeSpace();
                    input.AsSpan(start, count = Math.Min(space.Length, input.Length - start)).CopyTo(space.Span);
                    Assert.NotEqual(0, count);
                    for (stream.Advance(count); stream.TryTake(SocketcandText.Terminator, out ReadOnlySpan<byte> message, out _);)
                    {
                        frames +=
                            SocketcandText.ParseFromServer(message, out _) == Parsed.Frame
                            || (
                                SocketcandText.Command(ref message).SequenceEqual("send"u8)
                                && SocketcandText.TryParseSend(message, out _))
                                ? 1
                                : 0;
                    }
                }

                return frames > 0;
            });
    }

    /// <summary>The data is damaged before it gets its checksum, or little would get past that.</summary>
    [Fact]
    public void Seplos_history() =>
        Fuzz<NoRefusal>(
            [new byte[SeplosReplies.HistoryBytes]],
            input => input.Length == SeplosReplies.HistoryBytes && SeplosRecord.In(input).ToCsv() is [_, ..]);

    [Theory]
    [InlineData("seplos")]
    [InlineData("pace")]
    [InlineData("pylontech-rs485")]
    [InlineData("jk-pb")]
    [InlineData("jbd")]
    [InlineData("seplos-v3")]
    public void Replies_of_serial_packs(string profile)
    {
        var packs = new FuzzedPacks(Brand.All.Single(brand => brand.ProfileName == profile));
        Fuzz<NoRefusal>(packs.Samples, packs.Take);
    }

    [Theory]
    [InlineData("pylontech-can")]
    [InlineData("discover-can")]
    [InlineData("deye-can")]
    public void Frames_of_a_stack(string profile)
    {
        RigOptions options = Packs.Of(Brand.All.Single(brand => brand.ProfileName == profile), 1);
        var rig = new Rig(options with { SlaveModule = ModuleKind.OnCan.Single(kind => kind.Name == "victron") });
        List<byte[]> samples = [];
        rig.MasterBus.Observer = (frame, _) => samples.Add([(byte)frame.Id, .. frame.ToArray()]);
        rig.Run(TimeSpan.FromSeconds(0.5));
        rig.MasterBus.Observer = null;
        Fuzz<NoRefusal>(
            [.. samples],
            input =>
            {
                long malformed = rig.Controller.Master.MalformedFrames;
                var frame = new CanFrame(0x300u | input.FirstOrDefault(), [.. input.Skip(1).Take(8)]);
                rig.Controller.Receive(Port.Master, frame, rig.Now);
                rig.Run(TimeSpan.FromMilliseconds(50));
                return rig.Controller.Master.MalformedFrames == malformed;
            });
    }

    [Theory]
    [InlineData("growatt")]
    [InlineData("srne")]
    [InlineData("pylontech")]
    public void Requests_on_RS485(string module)
    {
        Bench bench = new Bench(
            new RigOptions
            {
                Series = 4,
                Parallel = 1,
                Rs485Module = ModuleKind.OnRs485.Single(kind => kind.Name == module),
            }
        ).Connected();
        long answers = 0;
        bench.Rig.Rs485Bus.Interference = _ => new FrameFate(IsLost: ++answers > 0);
        Fuzz<NoRefusal>(
            Hex(
                "010300130011",
                "01030000007D",
                "011000130001020000",
                "010600020001",
                "0261",
                "1263",
                "024202",
                "029202",
                "024F"),
            input =>
            {
                long before = answers;
                Recorded request = Recorded.Of(wire =>
                {
                    SerialLink.Send(wire, [.. input, .. LittleEndian.ToBytes((ulong)ModbusCrc.Of(input), 2)]);
                    AsciiFrame.Send(
                        wire,
                        input.ElementAtOrDefault(0),
                        input.ElementAtOrDefault(1),
                        [.. input.Skip(2).Take(AsciiFrame.MaxDataBytes)]);
                });
                foreach (var bytes in request.Frames)
                {
                    bench.Rig.Controller.Receive(Port.Rs485, bytes, bench.Rig.Now);
                }

                bench.WithCells(cells => cells.Soc = 0.8).Rig.NoteChange();
                Assert.Equal(BankState.On, bench.Run(0.05).State);
                return answers > before;
            });
    }

    [Fact]
    public void Modbus_TCP_requests()
    {
        var snapshot = new Snapshot();
        Bench bench = new Bench().Connected();
        snapshot.CopyFrom(bench.Rig.Controller);
        StatusReport status = StatusReport.Of(snapshot, [], bench.Messages, 0);
        var responder = new ModbusResponder(
            new NetworkLink(
                () => Task.FromResult(status),
                _ => Task.FromResult(Reply.Json(Answer.Done(), ReportJson.Default.Answer))),
            allowsControl: true);
        Fuzz<NoRefusal>(Hex("030BB9007D", "040FA00014", "060C1C0002", "100C1D0001020001"), input =>
        {
            byte[] answer = input is [] ? [0x80] : Task.Run(() => responder.AnswerAsync(input)).Result;
            Assert.InRange(answer.Length, 1, 253);
            return answer[0] < 0x80;
        });
    }

    /// <summary>The controller's own dictionary, with every guard behind it. Eight bytes are a frame.</summary>
    [Fact]
    public void The_SDO_server()
    {
        var bench = new Bench(new RigOptions { Series = 1, Parallel = 1 });
        int answers = 0;
        Random random = new Random(1);

        bench.Rig.SlaveBus.Interference = frame =>
        {
            answers += frame.Id == 0x581 && frame[0] != 0x80 ? 1 : 0;
            return new FrameFate(IsLost: frame.Id == 0x581);
        };
        Fuzz<NoRefusal>(
            Hex(
                "4021100000000000" + "6000000000000000" + "7000000000000000",
                "A42110007F000000" + "A300000000000000" + "A27F7F0000000000" + "A100000000000000",
                "2102320104000000" + "0788130000000000" + "2310100173617665",
                "C602320104000000" + "8188130000000000" + "CD00000000000000",
                "2300180181010080" + "2F001A0000000000" + "23001A0120006060",
                "2F00310002000000",
                "2B17100001000000",
                "4000100000000000" + "8000100000000000"),
            input =>
            {
                int before = answers;
                foreach (byte[] bytes in input.Chunk(8))
                {
                    CanFrame frame =
                        random.Next(8) == 0
                            ? RandomFrames.Next(random, [0x601, 0, 0x80, 0x201, 0x702], ControllerEds.File)
                            : new CanFrame(0x601, bytes);
                    bench.Rig.Controller.Receive(Port.Slave, frame, bench.Rig.Now);
                }

                bench.Rig.Controller.Receive(
                    Port.Slave,
                    CanFrame.Parse(random.Next(50) == 0 ? "000#8101" : "000#0101"),
                    bench.Rig.Now);
                bench.Rig.NoteChange();
                return bench.Run(0.005) is not null && answers > before;
            });
    }

    /// <summary>An input is a row of frames: the function code, and then up to eight bytes.</summary>
    [Theory]
    [InlineData("super-b")]
    [InlineData("varta")]
    public void Frames_of_a_CANopen_battery(string profile)
    {
        const int FrameBytes = 9;
        Brand brand = Brand.All.Single(brand => brand.ProfileName == profile);
        var rig = new Rig(brand == Brand.SuperB ? new RigOptions { Series = 1, Parallel = 1 } : Packs.Of(brand, 1));
        uint nodeId = (uint)rig.Bank.Models[0].NodeId;
        List<byte[]> samples = [];
        rig.MasterBus.Observer = (frame, _) => samples.Add([(byte)(frame.Id >> 7), .. frame.ToArray()]);
        rig.Run(TimeSpan.FromSeconds(2));
        rig.MasterBus.Observer = null;
        Fuzz<NoRefusal>([.. samples], input =>
        {
            long malformed = rig.Controller.Master.MalformedFrames;
            foreach (byte[] bytes in input.Chunk(FrameBytes).Take(16))
            {
                rig.Controller.Receive(Port.Master, new CanFrame(((bytes[0] & 15u) << 7) | nodeId, bytes.AsSpan()[1..]), rig.Now);
            }

            rig.NoteChange();
            rig.Run(TimeSpan.FromMilliseconds(20));
            return rig.Controller.Master.MalformedFrames == malformed;
        });
    }

    /// <summary>An input is a row of frames: four bytes of identifier, and then up to eight of data.</summary>
    [Theory]
    [InlineData("nmea2000")]
    [InlineData("elcon")]
    [InlineData("victron")]
    public void Frames_of_chargers_and_displays(string module)
    {
        const int FrameBytes = 12;
        ModuleKind kind = ModuleKind.OnCan.Single(kind => kind.Name == module);
        var rig = new Rig(new RigOptions { Series = 4, Parallel = 1, SlaveModule = kind });
        byte[][] samples = Hex(
            "05FFEA18" + "14F001",
            "05FFEE18" + "0102030405060708",
            "05FFED0D" + "400B0014F001FFFF" + "05FFED0D" + "41FFFFFFFF00FFFF",
            "E550FF18" + "0230006400000000",
            "05030000" + "0000000000000000");
        Fuzz<NoRefusal>(samples, input =>
        {
            byte[][] frames = [.. input.Chunk(FrameBytes).Where(bytes => bytes.Length >= sizeof(uint)).Take(16)];
            foreach (byte[] bytes in frames)
            {
                uint id = BitConverter.ToUInt32(bytes) & 0x1FFFFFFF;
                var frame = CanFrame.Parse($"{id.ToString(id > 0x7FF ? "X8" : "X3")}#{Convert.ToHexString(bytes[4..])}");
                rig.Controller.Receive(Port.Slave, frame, rig.Now);
            }

            rig.NoteChange();
            rig.Run(TimeSpan.FromMilliseconds(20));
            return frames is [_, ..];
        });
    }

    /// <summary>What carries the page's requests over CAN.</summary>
    [Fact]
    public void Envelopes()
    {
        byte[][] samples =
        [
            Envelope.Pack(new Request("POST", "/api/v1/commands?limit=1", """{"command": "on"}"""u8.ToArray())),
            Envelope.Pack(Reply.Json(Answer.Done(), ReportJson.Default.Answer)),
        ];
        Fuzz<InvalidDataException>(samples, input =>
            input.Length % 2 == 0
                ? Envelope.UnpackReply(input) is not null
                : Envelope.UnpackRequest(input, Source.Http) is not null);
    }
}
