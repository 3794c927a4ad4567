using Bci.CanOpen;
using Bci.CanOpen.Decoding;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Text;
using Bci.Testing;

namespace Bci.Tests.CanOpen;

public class LogTests
{
    [Theory]
    [InlineData("(1679500000.123456) can0 351#1402740E", "1679500000.123456 can0 351#1402740E")]
    [InlineData(
        "(1.5)   vcan0 1806E5F4#03D4 R|(2.0) vcan0 701#r|(3.0) vcan0 20000040#0000000000000000",
        "1.5 vcan0 1806E5F4#03D4|2 vcan0 701#R|3 vcan0 20000040#0000000000000000"
    )]
    [InlineData("  can0  351   [2]  2E 02|(0.25)  can0  701   [1]  remote request", " can0 351#2E02|0.25 can0 701#R1")]
    [InlineData("1) 17535 00000100 2 01 02", "17.535  00000100#0102")]
    [InlineData(
        ";$FILEVERSION=1.1|1) 500.0 Rx 070A 1 RTR|2) 600.0 Warng FFFFFFFF 4 00 00 00 08 BUSHEAVY|3) 700,0 "
            + "Error 0004 4 01 0A 01 00",
        "0.5  70A#R1|0.7  20000000#"
    )]
    [InlineData(";$FILEVERSION=1.3|1) 250.000 2 Tx 0100 - 1 AA", "0.25 2 100#AA")]
    [InlineData(
        ";$FILEVERSION=2.0|;$COLUMNS=N,O,T,I,d,l,D|1 250.000 DT 0100 Tx 1 AA|2 260.000 ST Rx 00 00 00 08|3 500.000 RR 0701 Rx 1",
        "0.25  100#AA|0.5  701#R1"
    )]
    [InlineData(";$FILEVERSION=2.1|;$COLUMNS=N,O,T,B,I,d,R,L,D|1 250.000 DT 1 00000100 Tx - 1 AA", "0.25 1 00000100#AA")]
    [InlineData(
        "date Mit Mär 1|base hex  timestamps absolute|0.000000 Start of measurement|1.5 1  6F9  Rx  d 2 05 0C  Length = "
            + "2|2.5 2 100x Rx r|3.0 1 ErrorFrame",
        "1.5 1 6F9#050C|2.5 2 00000100#R|3 1 20000000#"
    )]
    [InlineData("base dec  timestamps relative|1.5 1 256 Rx d 1 255|0.5 1 257 Tx d 0", "1.5 1 100#FF|2 1 101#")]
    [InlineData(
        "ASCII Trace IXXAT MiniMon V3|Overruns: 0|\"00:02:20.66\";\"83\";\"Std\";\"\";\"20 81 \"|01:00:00,5;1806E5F4;Ext;;|"
            + "\"01:00:01.00\";\"702\";\"Std\";\"Rtr \";\"Remote request  DLC = 1 \"",
        "140.66  083#2081|3600.5  1806E5F4#|3601  702#R1"
    )]
    public void Each_format_is_read(string lines, string frames) =>
        Assert.Equal(
            frames,
            string.Join(
                '|',
                Read(lines, line => Assert.Fail($"Line {line} was skipped."))
                    .Select(logged => $"{logged.Seconds} {logged.Channel} {logged.Frame}")));

    [Fact]
    public void Damaged_lines_are_named_and_the_rest_is_read()
    {
        List<int> skipped = [];

        Assert.Equal(2, Read("1) 1.0 Rx 0100 1 01|2) 2.0 Rx 0100 8 01 0|3) 3.0 Rx 0100 1 03", skipped.Add).Count);
        Assert.Equal([2], skipped);
    }

    [Theory]
    [InlineData("5) can0 351#14|(1.5) can0 351#1402|# a remark|garbage|(1.6) can0 3", "1 4 5")]
    [InlineData(";$FILEVERSION=1.1|\u0001\u0002|1) 1.0 Rx 0100 1 01|.0 Rx 0100 1 01|3) 3.0 R", "2 4 5")]
    [InlineData("date Mon|base hex|1.5 1 6F9 Rx d 1 05|1.6 1 6F|F9 Rx d 1 05|1.7 1 Statistic: D 0|1.8|End TriggerBlock", "4 5 7")]
    [InlineData("Date: 1|\"0:0:1.0\";\"83\";\"Std\";\"\";\"20 \"|\"0:0:1.1\";\"83\";\"Std\";\"\";\"20 81|\"0:0", "3 4")]
    public void No_line_is_dropped_in_silence(string lines, string damaged)
    {
        List<int> skipped = [];

        Assert.Single(Read(lines, skipped.Add));
        Assert.Equal(damaged, string.Join(' ', skipped));
    }

    [Fact]
    public void Mutated_logs_never_throw_anything_but_the_documented_error()
    {
        string[] samples =
        [
            "(1.5) can0 351#1402",
            "can0 351 [2] 2E 02",
            "1) 2.0 1 Tx 0100 - 1 AA",
            ";$COLUMNS=N,O,T,I,d,l,D|1 2.0 DT 0100 Tx 1 AA",
            "base dec|1.5 1 256x Rx d 1 255",
        ];
        var random = new Random(1);
        for (int i = 0; i < 30_000; i++)
        {
            string text = string.Concat(
                samples[i % samples.Length]
                    .Select(character =>
                        random.Next(12) > 0
                            ? $"{character}"
                            : random.GetItems(["", " ", "|", "(", ")", "#", "[", "R", "9"], 1)[0]));
            Assert.True(Record.Exception(() => Read(text, _ => { })) is null or InvalidDataException, text);
        }
    }

    [Theory]
    [InlineData(
        "000#8100 080# 705#7F 705#R 085#1042090000000000 7E5#1109000000000000 100#E8319302D416 123#",
        "reset node, all nodes||pre operational|request|0x4210 temperature, register 0x09|set node id 9|2000-01-01 12:00:01.000|"
    )]
    [InlineData(
        "605#2F022000FE000000 585#8002200032000906",
        "write 0x2002:0 Trim = -2|refused 0x2002:0 Trim: value too low (0x06090032)"
    )]
    [InlineData(
        "585#410810000B000000 585#0054657374206465 585#1776696365000000",
        "answer 0x1008:0 Device name, 11 bytes|segment|answer 0x1008:0 Device name = \"Test device\""
    )]
    [InlineData(
        "605#C600210009000000 585#A40021007F000000 605#0131323334353637 605#8238390000000000 "
            + "585#A2027F0000000000 605#D5C3310000000000",
        "block write 0x2100:0 Blob, 9 bytes|ready for blocks|block segment 1|block segment 2|2 segments taken|write "
            + "0x2100:0 Blob = 313233343536373839"
    )]
    [InlineData(
        "185#3412 605#23001A0108000220 585#60001A0100000000 185#FE",
        "0x2001:0 Level = 4660|write 0x1A00:1 TPDO1 mapping: Object 1 = 537001992|accepted 0x1A00:1 TPDO1 mapping: "
            + "Object 1|0x2002:0 Trim = -2"
    )]
    public void Frames_are_explained_with_the_names_of_the_EDS(string frames, string meanings)
    {
        var decoder = new FrameDecoder((_, address) => TestNode.Eds.Find(address));

        Assert.Equal(
            meanings.Split('|'),
            frames
                .Split(' ')
                .Select(frame => decoder.Decode(CanFrame.Parse(frame)))
                .Select(decoded => $"{decoded.Text} {string.Join(", ", decoded.Values)}".Trim()));
    }

    [Fact(Explicit = true)]
    public async Task Every_log_of_the_corpus_decodes_and_another_format_is_told_what_is_supported()
    {
        string[] peakLogs =
        [
            .. Directory
                .GetFiles(Repository.Corpus("logs"), "*.trc")
                .Where(path => File.ReadLines(path).First().StartsWith(";$FILEVERSION", StringComparison.Ordinal)),
        ];
        Assert.True(peakLogs.Length >= 8);
        foreach (string path in peakLogs)
        {
            Outcome decoded = await Cli.RunAsync("decode", path, "--json");

            Assert.Equal((0, ""), (decoded.ExitCode, decoded.Error));
            Assert.Equal(
                File.ReadLines(path).Count(line => line.Contains(')') && line[0] != ';' && !line.Contains("Warng")),
                decoded.Json.AsArray().Count);
        }

        foreach ((string name, int headLines) in ((string, int)[])[("ixxat_bootup_sdo", 7), ("deltaq_charger_session", 5)])
        {
            string path = Repository.Corpus($"logs/{name}.trc");
            Outcome decoded = await Cli.RunAsync("decode", path, "--json");
            Assert.Equal((0, ""), (decoded.ExitCode, decoded.Error));
            int frames = File.ReadLines(path).Skip(headLines).Count(line => line.Any(char.IsDigit));
            Assert.Equal(frames, decoded.Json.AsArray().Count);
        }

        Outcome refused = await Cli.RunAsync("decode", Repository.Corpus("logs/SOURCES.tsv"));
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("candump (-L or plain), PEAK TRC 1.0 to 2.1, Vector ASC, and IXXAT MiniMon", refused.Error);
    }

    private static List<LoggedFrame> Read(string lines, Action<int> skipped) =>
        [.. CanLog.Read(TextFile.Lines(lines.Replace('|', '\n')), skipped)];
}
