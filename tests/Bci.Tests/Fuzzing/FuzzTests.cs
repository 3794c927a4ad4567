using System.Text;
using Bci.CanOpen;
using Bci.CanOpen.Decoding;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Slcan;
using Bci.CanOpen.Links.Socketcand;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Nodes;
using Bci.CanOpen.Text;
using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Seplos;
using Bci.Gateway.Serving;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;
using Bci.Host.Cli.Commands;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Modbus;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Platform;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.CanOpen;
using Bci.Tests.Host;
using Bci.Tests.Support;

namespace Bci.Tests.Fuzzing;

/// <summary>
/// Each parser takes an input or refuses it in its documented way. Here each gets 1,000 seeded inputs, and scripts/fuzz gives
/// it minutes.
/// </summary>
public class FuzzTests
{
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(
        int.Parse(Environment.GetEnvironmentVariable("BCI_FUZZ_SECONDS") ?? "0"));
    private static readonly FrameExplainer[] Explainers = [new(["bci"], asJson: false), new(["bci"], asJson: true)];

    [Fact]
    public void Eds_files() => Fuzz<EdsFormatException>(Texts(BuiltInProfiles.File("cia418.eds"), TestNode.Eds.Text), input =>
        {
            var eds = EdsFile.Parse(TextFile.Decode(input));
            foreach (var entry in eds.Entries.ToList())
            {
                NamedValue.Format(entry.GetValue(5));
            }

            new LocalNode(eds.ToDictionary(5), 5, new Recorded()).Step(default);
            return true;
        });

    [Fact]
    public void Logs_and_their_decoding() =>
        Fuzz<InvalidDataException>(
            Texts(
                "(1679500000.123456) can0 601#2100180108000000\n(1679500000.2) can0 581#6000180100000000\n"
                    + "(1.0) can0 601#00810100000000\n(2.5) can1 1806E5F4#R1\n(3) can0 181#0102030405060708\n",
                "  can0  081   [8]  10 81 11 00 00 00 00 00\n (000.1)  can0  100   [6]  01 02 03 04 05 06\n"
                    + "  can0  7E5   [8]  04 01 00 00 00 00 00 00\n",
                "date Mon\nbase hex  timestamps absolute\n17.876708 1  601  Rx  d 8 A4 21 10 00 7F 00 00 00  Length = 2\n"
                    + "2.510001 2 100x Rx r\n2.501000 1 ErrorFrame\n",
                ";$FILEVERSION=2.1\n;$STARTTIME=44548.6\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n"
                    + "1 17535.400 DT 1 0581 Tx - 8 43 00 10 00 A2 01 00 00\n",
                ";$FILEVERSION=1.1\n1) 17535.4 Tx 0701 1 05\n2) 17536.4 Rx 0000 2 01 00\n"),
            input =>
                CanLog
                    .Read(TextFile.Lines(TextFile.Decode(input)), _ => { })
                    .Select(Explainers[input.Length % 2].Explain)
                    .ToList()
                    is [_, ..]);

    [Fact]
    public void Profiles() =>
        Fuzz<ConfigurationException>(
            [.. BuiltInProfiles.Names.SelectMany(name => Texts(BuiltInProfiles.File($"{name}.toml")))],
            input =>
            {
                BatteryProfile profile = ProfileReader.Read(TextFile.Decode(input), "own.toml", _ => null);
                var none = new Dictionary<Setting, double>();
                return new Settings(DemandedLimits.Assumed(profile, profile.Defaults, volts: null), none, none) is not null;
            });

    [Fact]
    public void Configurations()
    {
        using var folder = new TemporaryFolder();
        Fuzz<ConfigurationException>(
            [
                .. ((string[])["every-key", "bci"]).Select(name =>
                    File.ReadAllBytes(Repository.PathOf($"tests/Bci.Tests/Promises/0.1.0/{name}.toml"))),
                .. Texts(GroupConfigurationTests.Mixed),
            ],
            input =>
            {
                File.WriteAllBytes($"{folder.Path}/bci.toml", input);
                DaemonConfiguration configuration = ConfigurationReader.Load($"{folder.Path}/bci.toml");
                return configuration.Describe().Count + ConfigurationAdvice.For(configuration).Count() > 0;
            });
    }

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

    private static byte[][] Texts(params string[] samples) => [.. samples.Select(Encoding.UTF8.GetBytes)];

    private static byte[][] Hex(params string[] samples) => [.. samples.Select(Convert.FromHexString)];

    /// <param name="samples">Good inputs.</param>
    /// <param name="take">False, or an exception of the given type, is a refusal.</param>
    private static void Fuzz<TRefusal>(byte[][] samples, Func<byte[], bool> take)
        where TRefusal : Exception
    {
        var mutator = new Mutator(new Random(int.Parse(Environment.GetEnvironmentVariable("BCI_FIRST_SEED") ?? "1")), samples);
        long inputs = 0;
        long taken = 0;
        for (TimeSpan end = MonotonicClock.Now + Duration; inputs < 1000 || MonotonicClock.Now < end; inputs++)
        {
            byte[] input = mutator.Next();
            if (Record.Exception(() => taken += take(input) ? 1 : 0) is { } failure and not TRefusal)
            {
                Assert.Fail($"Input {inputs} gave {failure}\n{Convert.ToHexString(input)}");
            }
        }

        if (Duration > TimeSpan.Zero)
        {
            Repository.Report($"{taken:N0} of {inputs:N0} inputs were taken.");
        }

        Assert.True(taken > inputs / 200, $"Only {taken} inputs got past the first checks.");
    }

    private sealed class NoRefusal : Exception;
}
