using System.CommandLine;
using System.Text.RegularExpressions;
using Bci.Host.Cli;
using Bci.Host.Platform;
using Bci.Host.Simulator;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests.Manual;

/// <summary>
/// What a reader of the manual has when typing one of its commands: the files that it names, and a simulated bank in
/// place of the buses and the daemon.
/// </summary>
internal sealed class Desk : IDisposable
{
    private const string FreePort = "127.0.0.1:0";
    private static readonly Command Root = CommandLine.Build();
    private static readonly string[] Servers = ["run", "demo", "sim", "ui", "watch", "monitor"];

    private readonly TemporaryFolder _folder = new();
    private readonly List<IDisposable> _started = [];
    private Served _bank;
    private string _buses;

    public static Command CommandIn(string line)
    {
        Command command = Root;
        foreach (string word in line.Split(' ').SkipWhile(word => word != "bci").SkipWhile(word => word == "bci"))
        {
            command = command.Subcommands.FirstOrDefault(member => member.Name == word) ?? command;
        }

        return command;
    }

    /// <summary>A command that does not end by itself has succeeded if it still runs after a while.</summary>
    public async Task<Outcome> RunAsync(string line)
    {
        SaveFiles(line);
        await StartBankAsync(line);
        bool goesOn = Servers.Contains(CommandIn(line).Name) || line.EndsWith('&');
        using Child shell = Start(Localised(line));
        Task<Outcome> ending = shell.EndAsync(TimeSpan.FromSeconds(45));
        bool stillRuns = goesOn && await Task.WhenAny(ending, Task.Delay(TimeSpan.FromSeconds(2))) != ending;
        return stillRuns ? new Outcome(0, "", "") : await ending;
    }

    public void Dispose()
    {
        Enumerable.Reverse(_started).ToList().ForEach(part => part.Dispose());
        _folder.Dispose();
    }

    private static bool Takes(string line, string option) =>
        CommandIn(line).Options.Any(each => each.Name == option) && !line.Contains(option);

    private static string BankFor(string line) =>
        line switch
        {
            _ when line.Contains("bci strings") => "demo --strings 3",
            _ when line.Contains("bci varta") => "sim --profile varta --parallel 2",
            _ when line.Contains("bci renumber") || line.Contains("plugged") => "demo --factory",
            _ when line.Contains("--config") || line.Contains("bci doctor") => "sim",
            _ => "demo",
        };

    private Child Start(string line) =>
        new("env", "--chdir", _folder.Path, "bash", "-c", $"PATH={Path.GetDirectoryName(Child.Bci)}:$PATH; exec {line}");

    private async Task PrepareAsync(string line)
    {
        using Child shell = Start(Localised(line));
        (await shell.EndAsync()).Succeeded();
    }

    private void SaveFiles(string line)
    {
        string recordings = Repository.PathOf("tests/Bci.Tests/Promises/0.2.0/state/recordings");
        string recording = File.ReadAllText(Directory.GetFiles(recordings, "*welded.log").Single());
        if (!line.Contains("recordings get"))
        {
            Array.ForEach(["trip.log", "bank.log", "000007-contactor_welded.log"], name => _folder.Save(name, recording));
        }

        _folder.Save("battery.eds", File.ReadAllText(Repository.PathOf("eds/cia418.eds")));
        _folder.Save("eg4-ll.toml", Pages.TomlWith("# EG4-LL"));
        Directory.CreateSymbolicLink($"{_folder.Path}/scenarios", Repository.PathOf("scenarios"));
        Directory.CreateDirectory($"{_folder.Path}/my-scenarios");
        _folder.Save("my-scenarios/weld.toml", Pages.TomlWith("[[step]]"));
        FileWiring.CreateFiles($"{_folder.Path}/io");
    }

    private async Task StartBankAsync(string line)
    {
        _started.Add(_bank = await Served.StartAsync(BankFor(line)));
        _buses = await _bank.BusesAsync();
        string example = Pages.TomlWith("file:io/main_high").Replace("socketcand://127.0.0.1:29536", _buses);
        string rig = $"http.listen = '{FreePort}'\n{example}";
        _folder.Save("rig.toml", rig);
        _folder.Save("bci.toml", rig);

        if (line.Contains("serial:"))
        {
            _started.Add(new NullModem($"{_folder.Path}/pack", $"{_folder.Path}/adapter"));
            Child packs = Start("bci sim --profile seplos --parallel 2 --charger 0 --bus serial:pack");
            _started.Add(packs);
            await packs.ReadLineAsync();
        }
        else if (line.Contains("bci renumber"))
        {
            await _bank.ProvokeAsync("""{"battery": 1, "plugged": true}""");
        }
        else if (BankFor(line).StartsWith("demo", StringComparison.Ordinal) && line.Contains("bci "))
        {
            await PrepareControllerAsync(line);
        }
    }

    private async Task PrepareControllerAsync(string line)
    {
        if (line.Contains("bci strings"))
        {
            await PrepareAsync("bci wait --state off");
            await Eventually.GetAsync(
                async () => (await Child.RunAsync(Child.Bci, "strings", "--json", "--url", _bank.Url)).Json,
                report => report["strings"].AsArray().All(each => each["refusal"] is null));
        }
        else if (line.Contains("recordings get"))
        {
            await _bank.ProvokeAsync("""{"battery": 1, "alarm": true}""");
            await Eventually.GetAsync(
                () => Child.RunAsync(Child.Bci, "recordings", "--url", _bank.Url),
                outcome => outcome.Output.Contains("battery_alarm"));
        }
        else if (CommandIn(line).Options.Any(option => option.Name is "--url" or "--node") && !line.Contains("--state on"))
        {
            await PrepareAsync("bci off --wait");
            await PrepareAsync("bci wait --ready");
        }

        if (line.Contains("settings restore"))
        {
            await PrepareAsync("bci settings backup bank.toml");
        }
    }

    /// <summary>With this desk's buses, ports and files in place of a gateway's.</summary>
    private string Localised(string line)
    {
        (string Pattern, string Here)[] places =
        [
            ("^sudo -u bci | &$", ""),
            ("/etc/bci/bci.toml|FILE", "bci.toml"),
            ("/usr/share/bci/|/tmp/", ""),
            ("NAME", "pace"),
            ("serial:/dev/ttyUSB0", "serial:adapter"),
            (@"(?<=--bus )(v?can0|slcan:/dev/ttyACM0)", $"{_buses}/can0"),
            ("(?<=--bus )can1", $"{_buses}/can1"),
            (@"http://127.0.0.1:\d+/", _bank.Url),
            ("127.0.0.1:8420", FreePort),
            ("^curl", "curl --fail --noproxy '*'"),
        ];
        string local = places.Aggregate(line, (text, place) => Regex.Replace(text, place.Pattern, place.Here));
        bool hasBus = line.Contains("--bus");
        bool offersBuses = CommandIn(line).Name != "test" || line.Contains("--io-dir");
        string[] options =
        [
            Takes(line, "--url") && !hasBus ? $"--url {_bank.Url}" : "",
            Takes(line, "--http") ? $"--http {FreePort}" : "",
            Takes(line, "--listen") && !hasBus && offersBuses ? $"--listen {FreePort}" : "",
            Takes(line, "--config") && CommandIn(line).Name == "doctor" ? "--config bci.toml" : "",
        ];
        return string.Join(' ', [local, .. options]);
    }
}
