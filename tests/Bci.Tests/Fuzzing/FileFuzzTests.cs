using System.Text;
using Bci.CanOpen;
using Bci.CanOpen.Api;
using Bci.CanOpen.Decoding;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Nodes;
using Bci.CanOpen.Text;
using Bci.CanOpen.Transports;
using Bci.Core.Configuration;
using Bci.Gateway.Control;
using Bci.Gateway.Io;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Host.Cli.Commands;
using Bci.Host.Configuration;
using Bci.Host.Platform;
using Bci.Host.Scenarios;
using Bci.Host.Storage;
using Bci.Host.Watching;
using Bci.Testing;
using Bci.Tests.CanOpen;
using Bci.Tests.Host;
using Bci.Tests.Support;
using static Bci.Tests.Fuzzing.Fuzzer;

namespace Bci.Tests.Fuzzing;

/// <summary>The parsers of files, and of what users type.</summary>
public class FileFuzzTests
{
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
                "ASCII Trace IXXAT MiniMon V3\n\"00:02:20.66\";\"83\";\"Std\";\"\";\"20 81 \"\n01:00:00,5;1806E5F4;Ext;;\n",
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
            },
            leastInputs: 300);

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
    public void Scenarios() =>
        Fuzz<ConfigurationException>(
            [.. Directory.GetFiles(Repository.PathOf("scenarios"), "*.toml").Order().Select(File.ReadAllBytes)],
            input => ScenarioReader.Parse(TextFile.Decode(input), "own.toml") is not null);

    [Fact]
    public void Back_ups()
    {
        Controller controller = new Bench().Rig.Controller;
        byte[][] brief = Texts("bank.name = 'A'\nbackup_batteries = [11, 12]\nbackup_format = 1\n", "backup_format = 1\n");
        Fuzz<ConfigurationException>([Released("0.1.0/backup.toml"), Released("0.2.0/backup.toml"), .. brief], input =>
        {
            string text = TextFile.Decode(input);
            return SettingsBackup.ChangeToRestore(text, controller.Supervisor.Settings, controller.Installation) is not null;
        });
    }

    [Fact]
    public void Flight_recordings()
    {
        string releases = Repository.PathOf("tests/Bci.Tests/Promises");
        string[] recordings = Directory.GetFiles(releases, "0*.log", SearchOption.AllDirectories);
        byte[][] samples = [.. recordings.Order().Select(File.ReadAllBytes)];
        Fuzz<InvalidDataException>(samples, input => Replays(input, "super-b"), leastInputs: 60);
    }

    [Fact]
    public void Serial_captures()
    {
        byte[][] samples = Texts(
            "# A pack at rest\n> DD A5 03 00 FF FD 77\n< DD 04 00 08 0C E4 0C E4 0C E4 0C E4 FC 38 77\n",
            "> ~20024642E00202FD33\n< ~200246000000FDB2\n");
        Fuzz<InvalidDataException>(samples, Take, leastInputs: 200);

        static bool Take(byte[] input) => Replays(input, input.Contains((byte)'~') ? "pylontech-rs485" : "jbd");
    }

    [Fact]
    public void Retained_states()
    {
        using var folder = new TemporaryFolder();
        string path = Directory.GetFiles(Repository.PathOf("tests/Bci.Tests/Promises/0.2.0/state"), "retained*").Order().First();
        Fuzz<NoRefusal>([File.ReadAllBytes(path)], input =>
        {
            File.WriteAllBytes(Path.Combine(folder.Path, Path.GetFileName(path)), input);
            return RetainedFile.Read(folder.Path).Select(copy => copy.ToState("another boot")).ToList() is [_, ..];
        });
    }

    [Fact]
    public void Stored_parameters_of_a_device()
    {
        using var folder = new TemporaryFolder();
        string path = Path.Combine(folder.Path, "parameters");
        Fuzz<InvalidDataException>(Texts("node = 5\n0x1017:0 = E803\n0x1800:1 = 85010000\n"), input =>
        {
            File.WriteAllBytes(path, input);
            return new ParameterFile(path).Values.Count > 0;
        });
    }

    [Fact]
    public void Bus_addresses() =>
        Fuzz<FormatException>(
            Texts("can0", "socketcan:can0", "socketcand://[::1]:29536/can0", "slcan:/dev/ttyACM0?bitrate=125000&baud=115200"),
            input => $"{BusAddressParser.Parse(Encoding.UTF8.GetString(input))}" is [_, ..]);

    [Fact]
    public void Line_addresses() =>
        Fuzz<FormatException>(
            Texts("gpio:gpiochip0:17", "gpio:GPIO17", "cia401:120:3", "file:/run/line"),
            input => $"{LineAddress.Parse(Encoding.UTF8.GetString(input))}" is [_, ..]);

    [Fact]
    public void Typed_values() =>
        Fuzz<UsageException>(Texts("0x1F", "-5", "1.5e3", "true", "01 02", "Größe", "7"), input =>
        {
            string[] types = ["u8", "i32", "u64", "bool", "f32", "f64", "text", "hex"];
            DataType type = TypedValues.ParseType(types[input.Length % types.Length]).Value;
            return TypedValues.Encode(Encoding.UTF8.GetString(input), type) is not null;
        });

    private static byte[] Released(string name) => File.ReadAllBytes(Repository.PathOf($"tests/Bci.Tests/Promises/{name}"));

    private static bool Replays(byte[] input, string profile)
    {
        using var replay = new FileReplay(WatchSetup.Read(null, profile, bus: null, series: null), channel: null, _ => { });
        try
        {
            return replay.Run(TextFile.Lines(TextFile.Decode(input)), CancellationToken.None) is not null;
        }
        catch (Exception refusal) when (refusal is UsageException or ConfigurationException)
        {
            return false;
        }
    }
}
