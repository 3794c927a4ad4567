using System.Text.RegularExpressions;

namespace Bci.SystemTests.Support;

/// <summary>One of the published program's commands that serve HTTP, on free ports.</summary>
internal sealed partial class Served(Child process, string banner) : IDisposable
{
    public Child Process => process;

    public string Url { get; } = HttpUrl().Match(banner).Value;

    public static async Task<Served> StartAsync(string command)
    {
        var process = new Child(
            Child.Bci,
            [
                .. command.Split(' '),
                "--http",
                "127.0.0.1:0",
                .. command.StartsWith("ui", StringComparison.Ordinal) ? (string[])[] : ["--listen", "127.0.0.1:0"],
            ]);
        string banner = "";
        while (!HttpUrl().IsMatch(banner))
        {
            banner += $"{await process.ReadLineAsync()}\n";
        }

        return new Served(process, banner);
    }

    public string Bus(string name) => Regex.Match(banner, $@"socketcand://\S+/{name}").Value;

    /// <summary>The demo names its buses only after its page.</summary>
    public async Task<string> BusesAsync() =>
        Regex.Match(await process.ReadUntilAsync("socketcand://"), @"socketcand://[\d.:]+").Value;

    public async Task ProvokeAsync(string change)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        (await http.PatchAsync($"{Url}api/v1/simulation", new StringContent(change))).EnsureSuccessStatusCode();
    }

    public void Dispose() => process.Dispose();

    [GeneratedRegex(@"http://[\d.:]+/")]
    private static partial Regex HttpUrl();
}
