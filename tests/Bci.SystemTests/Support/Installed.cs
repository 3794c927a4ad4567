using System.Text.Json.Nodes;
using Bci.Host.Platform;
using Bci.Testing;

namespace Bci.SystemTests.Support;

/// <summary>A folder with a configuration and contactor files, and the published daemon running on it.</summary>
internal sealed class Installed : IDisposable
{
    private static readonly string[] ContactorNames = ["main_high", "main_low", "precharge"];

    private readonly string _wiringFolder;

    public Installed(string lines, string wiringFolder = null)
    {
        _wiringFolder = wiringFolder ?? Folder.Path;
        Array.ForEach(ContactorNames, name => Folder.Save(name, "0\n"));
        Configure(lines);
    }

    public TemporaryFolder Folder { get; } = new();

    public Child Process { get; private set; }

    public string ConfigurationPath => Path.Combine(Folder.Path, "bci.toml");

    /// <summary>For its environment, each as NAME=VALUE.</summary>
    public string[] Variables { get; set; } = [];

    public string Url { get; private set; }

    /// <summary>Main high, main low and pre-charge.</summary>
    public string Contactors =>
        string.Concat(ContactorNames.Select(name => File.ReadAllText(Path.Combine(_wiringFolder, name)).Trim()));

    /// <summary>For a profile that demands them.</summary>
    public static string LimitsFor(double nominalVolts) =>
        $"battery = {{ nominal_v = {nominalVolts}, end_of_charge_v = {1.2 * nominalVolts:0.#}, "
        + $"end_of_discharge_v = {0.85 * nominalVolts:0.#}, capacity_ah = 100, max_charge_a = 40, max_discharge_a = 100 }}";

    public void Configure(string lines, int httpPort = 0) => Folder.Save("bci.toml", $"""
        state_dir = "state"
        http.listen = "127.0.0.1:{httpPort}"
        {string.Join('\n', ContactorNames.Select(name => $"io.{name} = 'file:{_wiringFolder}/{name}'"))}
        {lines}
        """);

    public Task StartAsync()
    {
        Launch();
        return AwaitHttpAsync();
    }

    public void Launch()
    {
        Process?.Dispose();
        Process = new Child("env", [.. Variables, Child.Bci, "run", "--config", ConfigurationPath]);
    }

    public async Task AwaitHttpAsync() => Url = (await LogsAsync("Serving HTTP on")).Split(' ')[^1];

    /// <summary>The next line of the log that has this text.</summary>
    public Task<string> LogsAsync(string text) => Eventually.ReadAsync(Process.ReadLineAsync, line => line.Contains(text));

    public Task<Outcome> RunAsync(string command) => Child.RunAsync(Child.Bci, [.. command.Split(' '), "--url", Url]);

    public async Task<JsonNode> StatusAsync() => (await RunAsync("status --json")).Succeeded().Json;

    public Task UntilAsync(string state) => Eventually.GetAsync(StatusAsync, status => (string)status["state"] == state);

    /// <summary>The patterns that the contactor files go through, until they show this one.</summary>
    public async Task<List<string>> WatchUntilAsync(string last)
    {
        List<string> seen = [];
        await Eventually.TrueAsync(() =>
        {
            string pattern = Contactors;
            seen.AddRange(seen.LastOrDefault() == pattern ? [] : [pattern]);
            return pattern == last;
        });
        return seen;
    }

    public void Dispose()
    {
        Process?.Dispose();
        Folder.Dispose();
    }
}
