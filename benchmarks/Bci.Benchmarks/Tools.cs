using System.Text.Json.Nodes;
using Bci.CanOpen.Logs;
using Bci.Host.Platform;
using Bci.Simulation.Rigs;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.Benchmarks;

/// <summary>The published program's bci test and bci replay. Each figure is the median of five runs, with the start.</summary>
internal static class Tools
{
    private const string Hour = """
        [[step]]
        expect = { ready = true }
        within_s = 10
        [[step]]
        command = "on"
        [[step]]
        expect = { state = "on" }
        within_s = 10
        [[step]]
        expect = { state = "on", alarm = false, bank.voltage_v = [48, 58] }
        for_s = 3600
        """;

    public static async Task ScenariosAsync()
    {
        using var folder = new TemporaryFolder();
        foreach (string pdos in (string[])["mappable", "none"])
        {
            (double seconds, _) = await MeasureAsync("test", folder.Save("hour.toml", $"plant.pdos = '{pdos}'\n{Hour}"));
            Console.WriteLine($"An hour of a 4S2P bank, PDOs {pdos}: {3600 / seconds:N0} times faster than real time");
        }

        (double all, _) = await MeasureAsync("test", Repository.PathOf("scenarios"));
        Console.WriteLine($"The acceptance set: {all:0.00} s");
    }

    public static async Task ReplayAsync()
    {
        using var folder = new TemporaryFolder();
        foreach ((int parallel, int frames) in ((int, int)[])[(2, 500_000), (2, 5_000_000), (25, 2_000_000)])
        {
            string path = Path.Combine(folder.Path, "bank.log");
            WriteLog(path, parallel, frames);
            (double seconds, double megabytes) = await MeasureAsync("replay", path, "--profile", "super-b");
            Console.WriteLine($"{frames:N0} frames of a 4S{parallel}P bank: {frames / seconds:N0} a second, in {megabytes:0} MB");
        }
    }

    private static void WriteLog(string path, int parallel, int frames)
    {
        using var file = new StreamWriter(path);
        var rig = new Rig(new RigOptions { Parallel = parallel });
        rig.MasterBus.Observer = (frame, now) => file.WriteLine(frames-- > 0 ? CandumpFormat.Format(now, "can0", frame) : "");
        while (frames > 0)
        {
            rig.Run(TimeSpan.FromSeconds(0.1));
        }
    }

    /// <summary>The memory is the most that was resident.</summary>
    private static async Task<(double Seconds, double Megabytes)> MeasureAsync(params string[] arguments)
    {
        const string Measure =
            "import resource, subprocess, sys, time; start = time.monotonic(); "
            + "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
            + "print([time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024])";
        List<(double, double)> runs = [];
        for (int run = 0; run < 5; run++)
        {
            Outcome outcome = await Child.RunAsync("/usr/bin/python3", ["-c", Measure, Child.Bci, .. arguments]);
            JsonNode figures = outcome.Succeeded().Json;
            runs.Add(((double)figures[0]!, (double)figures[1]!));
        }

        return runs.Order().ElementAt(2);
    }
}
