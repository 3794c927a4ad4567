using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Bci.Testing;

namespace Bci.Benchmarks;

/// <summary>What the daemon takes of the machine, by the kernel's account and by its own metrics.</summary>
internal static class Footprint
{
    private static readonly TimeSpan LoadSpan = TimeSpan.FromSeconds(20);

    public static async Task StartAsync()
    {
        foreach (string pdos in (string[])["mappable", "none"])
        {
            using Plant plant = await Plant.StartAsync(pdos, hasMqtt: false);
            List<(double Known, double Ready)> runs = [];
            while (runs.Count < 5)
            {
                plant.Bci.Process.Signal(15);
                await plant.Bci.Process.EndAsync();
                var watch = Stopwatch.StartNew();
                await plant.Bci.StartAsync();
                await Eventually.GetAsync(plant.StatusAsync, status => status.Batteries.All(battery => battery.Present));
                double known = watch.Elapsed.TotalSeconds;
                await Eventually.GetAsync(() => plant.GiveAsync("precharge"), isAccepted => isAccepted);
                runs.Add((known, watch.Elapsed.TotalSeconds));
            }

            Console.WriteLine(
                $"PDOs {pdos}, worst of 5: alarms, voltage and current of all after {runs.Max(run => run.Known):0.00} s, "
                    + $"and ready to close after {runs.Max(run => run.Ready):0.00} s");
        }
    }

    public static async Task LoadAsync()
    {
        foreach ((string pdos, bool isWatched) in ((string, bool)[])[("mappable", false), ("none", false), ("mappable", true)])
        {
            using Plant plant = await Plant.StartAsync(pdos, hasMqtt: isWatched);
            await plant.ConnectAsync();
            plant.KeepBusy(pages: isWatched ? 1 : 0, polls: false);
            await Task.Delay(TimeSpan.FromSeconds(30));
            Usage usage = await ReportAsync($"PDOs {pdos}{(isWatched ? ", with MQTT and a page" : "")}", plant, LoadSpan);
            if (!isWatched)
            {
                plant.Bci.Process.Signal(9);
                double requests = usage.Rise("bus_frames_total{port=\"master\",kind=\"sent\"}") / LoadSpan.TotalSeconds;
                double share = await BarePoller.MeasureAsync(plant.BatteriesBus, requests, LoadSpan);
                Console.WriteLine($"A bare process with the same {requests:0} requests a second: {share * 100:0.0} % of a core");
            }
        }
    }

    public static async Task BlockedAsync()
    {
        using Plant plant = await Plant.StartAsync();
        await plant.ConnectAsync();
        await Task.Delay(TimeSpan.FromSeconds(30));
        await ReportAsync("Before", plant, TimeSpan.FromMinutes(1));

        using var page = new TcpClient();
        await page.ConnectAsync(IPAddress.Loopback, new Uri(plant.Bci.Url).Port);
        await page.Client.SendAsync("GET /api/v1/stream HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());
        plant.Broker.Process.Signal(19);
        await ReportAsync(
            "With the broker and a page not reading",
            plant,
            TimeSpan.FromMinutes(int.Parse(Environment.GetEnvironmentVariable("BCI_BLOCKED_MINUTES") ?? "15")));
    }

    private static async Task<Usage> ReportAsync(string title, Plant plant, TimeSpan span)
    {
        Usage usage = await Usage.OfAsync(plant.Bci, span);
        double sent = usage.Rise("bus_frames_total{port=\"slave\",kind=\"sent\"}");
        Console.WriteLine(
            $"{title}, state {(await plant.StatusAsync()).State}, {span.TotalSeconds} s: {usage}. "
                + $"The slave bus carried {sent / span.TotalSeconds:0.0} frames a second");
        return usage;
    }
}
