using System.Diagnostics;
using Bci.SystemTests.Support;
using Microsoft.Playwright;

namespace Bci.Benchmarks;

/// <summary>How long Chromium takes to load the page and draw each view, for 126 batteries of 16 cells.</summary>
internal static class PageSpeed
{
    private const int Runs = 5;

    /// <summary>Until the last element of the view is there, and a frame with it has been drawn.</summary>
    private const string MillisecondsUntilDrawn = """
        async ([selector, count, button]) => {
          const frame = () => new Promise(requestAnimationFrame);
          while (document.querySelectorAll(selector).length < count) {
            [...document.querySelectorAll('button')].find((each) => each.textContent === button)?.click();
            await frame();
          }
          await frame();
          await frame();
          return performance.now();
        }
        """;

    private static readonly (string Name, string View, string Selector, int Count, string Button)[] Views =
    [
        ("overview", "overview", ".map i", 126, ""),
        ("table", "batteries", "tbody tr", 126, "Table"),
        ("every cell", "batteries", ".cells li", 2016, "Every cell"),
    ];

    public static async Task MeasureAsync()
    {
        using Served demo = await Served.StartAsync("demo --series 1 --parallel 126 --cells 16");
        await using Browser browser = await Browser.OpenAsync($"{demo.Url}", Browser.Screen(1366));
        await browser.StateIsAsync("On");
        await browser.GoToAsync("Batteries");
        var watch = Stopwatch.StartNew();
        await browser.ClickAsync("Every cell");
        await browser.Page.GetByText("of 2016 cells").WaitForAsync(new() { Timeout = 600_000 });
        Console.WriteLine($"Reading 2,016 cells over CAN for the first time: {watch.Elapsed.TotalSeconds:0} s");

        foreach ((string name, string view, string selector, int count, string button) in Views)
        {
            List<double> times = [];
            while (times.Count < Runs)
            {
                await browser.Page.EvaluateAsync("view => { location.hash = view; }", view);
                await browser.Page.ReloadAsync(new() { WaitUntil = WaitUntilState.Commit });
                times.Add(await browser.Page.EvaluateAsync<double>(MillisecondsUntilDrawn, (object[])[selector, count, button]));
            }

            Console.WriteLine($"Loading and drawing the {name}, worst of {Runs}: {times.Max():0} ms");
        }
    }
}
