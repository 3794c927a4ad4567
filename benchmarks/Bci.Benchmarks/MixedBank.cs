using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.Benchmarks;

/// <summary>
/// The published daemon on 16 JK packs, 4 PACE packs and a stack, to a Victron dialect. The JK packs are on two lines, since
/// sixteen on one would include their own master, and the daemon would then only listen.
/// </summary>
internal static class MixedBank
{
    private static readonly TimeSpan Span = TimeSpan.FromMinutes(2);

    /// <summary>A request is sent as so many frames. A round is one pack's messages and pauses, and nothing else.</summary>
    private static readonly (string Port, int FramesEach, double RequestsPerSecond)[] Lines =
    [
        ("master", 2, 1 / (((11 + 308) * 10.0 / 115_200) + 0.1)),
        ("group1", 2, 1 / (((11 + 308) * 10.0 / 115_200) + 0.1)),
        ("group2", 3, 2 / (((20 + 168 + 20 + 96) * 10.0 / 9600) + 0.2)),
    ];

    public static async Task MeasureAsync()
    {
        using var folder = new TemporaryFolder();
        using var first = new NullModem($"{folder.Path}/jk1", $"{folder.Path}/jk1-packs");
        using var second = new NullModem($"{folder.Path}/jk2", $"{folder.Path}/jk2-packs");
        using var third = new NullModem($"{folder.Path}/pace", $"{folder.Path}/pace-packs");
        using Served jk1 = await Served.StartAsync($"sim --profile jk-pb --parallel 8 --bus serial:{folder.Path}/jk1-packs");
        using Served jk2 = await Served.StartAsync($"sim --profile jk-pb --parallel 8 --bus serial:{folder.Path}/jk2-packs");
        using Served pace = await Served.StartAsync($"sim --profile pace --parallel 4 --bus serial:{folder.Path}/pace-packs");
        using Served stack = await Served.StartAsync("sim --profile pylontech-can --charger 0");
        using var bci = new Installed("");
        bci.Folder.Save("bci.toml", ConfigurationFor(folder.Path, stack));
        await bci.StartAsync();
        await bci.UntilAsync("on");
        await ReportAsync("All packs", bci);

        await jk2.ProvokeAsync("""{"node": 3, "plugged": false}""");
        await ReportAsync("One JK pack of group1 unplugged", bci);
    }

    private static string ConfigurationFor(string ports, Served stack) =>
        $$"""
        state_dir = "state"
        http.listen = "127.0.0.1:0"
        master.bus = "serial:{{ports}}/jk1"
        slave = { bus = "{{stack.Bus("can1")}}", module = "victron" }
        bank = { profile = "jk-pb", parallel = 21, minimum_batteries = 20, batteries = [1, 2, 3, 4, 5, 6, 7, 8] }
        control.auto_on = true

        [[group]]
        bus = "serial:{{ports}}/jk2"
        profile = "jk-pb"
        batteries = [1, 2, 3, 4, 5, 6, 7, 8]
        ids = [11, 12, 13, 14, 15, 16, 17, 18]

        [[group]]
        bus = "serial:{{ports}}/pace"
        profile = "pace"
        batteries = [1, 2, 3, 4]
        ids = [21, 22, 23, 24]

        [[group]]
        bus = "{{stack.Bus("can0")}}"
        profile = "pylontech-can"
        ids = [31]
        """;

    private static async Task ReportAsync(string title, Installed bci)
    {
        await Task.Delay(TimeSpan.FromSeconds(15));
        Usage usage = await Usage.OfAsync(bci, Span);
        IEnumerable<string> shares =
            from line in Lines
            let requests = usage.Rise($"bus_frames_total{{port=\"{line.Port}\",kind=\"sent\"}}") / line.FramesEach
            select $"{line.Port} {100 * requests / Span.TotalSeconds / line.RequestsPerSecond:0} %";
        var status = await bci.StatusAsync();
        Console.WriteLine(
            $"{title}, state {status["state"]} with {status["warnings"]!.AsArray().Count} warnings: {usage}. "
                + $"Requests, of what the line allows: {string.Join(", ", shares)}");
    }
}
