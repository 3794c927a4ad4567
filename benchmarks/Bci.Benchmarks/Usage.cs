using System.Diagnostics;
using System.Text.RegularExpressions;
using Bci.SystemTests.Support;

namespace Bci.Benchmarks;

/// <summary>What a daemon has taken of the machine in some time, by the kernel's account and by its own metrics.</summary>
internal sealed record Usage(TimeSpan Span, double CoreShare, long PeakBytes, string MetricsBefore, string MetricsAfter)
{
    public static async Task<Usage> OfAsync(Installed bci, TimeSpan span)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var process = Process.GetProcessById(bci.Process.Id);
        string before = await http.GetStringAsync($"{bci.Url}metrics");
        TimeSpan cpuBefore = process.TotalProcessorTime;
        await Task.Delay(span);
        process.Refresh();
        double share = (process.TotalProcessorTime - cpuBefore) / span;
        return new(span, share, process.PeakWorkingSet64, before, await http.GetStringAsync($"{bci.Url}metrics"));
    }

    public double Rise(string metric) => ValueIn(MetricsAfter, metric) - ValueIn(MetricsBefore, metric);

    public override string ToString()
    {
        double steps = Rise("control_steps_total");
        return $"{CoreShare * 100:0.0} % of a core, at most {PeakBytes / 1e6:0} MB resident. "
            + $"{steps / Span.TotalSeconds:0} steps a second of {Rise("control_busy_seconds_total") / steps * 1e6:0.0} µs, "
            + $"which allocated {Rise("control_allocated_bytes_total")} bytes";
    }

    private static double ValueIn(string metrics, string metric) =>
        double.Parse(Regex.Match(metrics, $"^bci_{Regex.Escape(metric)} (.*)$", RegexOptions.Multiline).Groups[1].Value);
}
