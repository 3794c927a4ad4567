using System.Text.RegularExpressions;
using Bci.Host.Platform;
using Bci.SystemTests.Support;
using Bci.Testing;
using Microsoft.Playwright;

namespace Bci.SystemTests;

public class CommissioningPageTests
{
    [Theory]
    [InlineData(null, 390, ColorScheme.Light)]
    [InlineData("can0", 1366, ColorScheme.Light)]
    [InlineData("can1", 390, ColorScheme.Dark)]
    public async Task A_bank_is_commissioned_from_nothing_to_on_and_recovers_from_a_trip(
        string adapterOn,
        int width,
        ColorScheme colours)
    {
        using var wiring = new TemporaryFolder();
        using Served sim = await Served.StartAsync($"sim --factory --series 2 --parallel 2 --io-dir {wiring.Path}");
        string buses = $"master.bus = '{sim.Bus("can0")}'\nslave.bus = '{sim.Bus("can1")}'";
        using var bci = new Installed(buses, wiring.Path);
        await bci.StartAsync();
        using Served ui = adapterOn is null ? null : await Served.StartAsync($"ui --bus {sim.Bus(adapterOn)}");
        await using Browser browser = await Browser.OpenAsync(ui?.Url ?? bci.Url, Browser.Screen(width, colours));
        await browser.SeesAsync("No batteries are set up yet.");
        await browser.CheckAccessibilityAsync();
        await browser.Page.GetByText("Set up the bank").ClickAsync();

        await NumberAndScanAsync(browser, sim);
        await SizePrechargeAsync(browser);
        await CheckLinesAsync(browser, bci);
        await SwitchOnAndReportAsync(browser, bci);
        await TripAndRecoverAsync(browser, sim, bci);

        await browser.GoToAsync("Settings");
        await browser.TypeAsync("Pre-charge time", "1");
        await browser.SeesAsync("It must be a number from 3 to 55 s.");
        await browser.TypeAsync("Pre-charge time", "7,5");
        await browser.CheckAccessibilityAsync();
        await browser.ClickAsync("Apply");
        await browser.SeesAsync("Applied and stored.");

        bci.Process.Signal(9);
        await browser.StateIsAsync(ui is null ? "No link" : "No controller");
        bci.Configure(buses, new Uri(bci.Url).Port);
        await bci.StartAsync();
        await browser.StateIsAsync("Off");
        await browser.SeesAsync("Changed. The default is 3 s.");
        Assert.Matches(@"precharge.duration_s +7\.5", (await bci.RunAsync("settings precharge")).Output);
        Assert.Matches("Bank +2S2P", (await bci.RunAsync("status")).Output);
    }

    [Fact]
    public async Task A_lone_battery_is_read_and_renumbered_with_no_controller()
    {
        using Served sim = await Served.StartAsync("sim --factory --series 1 --parallel 1");
        using Served ui = await Served.StartAsync($"ui --bus {sim.Bus("can0")}");
        await using Browser browser = await Browser.OpenAsync(ui.Url);
        await browser.SeesAsync("No controller answers as node 1");
        await sim.ProvokeAsync("""{"battery": 1, "plugged": true}""");

        await RenumberAsync(browser, 33);
        await browser.Page.GetByText("No. 33").ClickAsync();
        await browser.SeesAsync("260011");
        Assert.Matches(@"Cells, V\s+(3\.3\d\d\s+){4}Its sensors, in °C: 20\.0", await browser.TextAsync());
        await browser.CheckAccessibilityAsync();
        await browser.Page.Keyboard.PressAsync("Escape");

        foreach ((string label, string text) in ((string, string)[])
                [
                    ("Voltage of", "460"),
                    ("Capacitance", "10"),
                    ("Making current", "600"),
                    ("Resistance of", "160"),
                    ("Load during", "1000"),
                ])
        {
            await browser.TypeAsync(label, text);
        }

        await browser.ClickAsync("Calculate");
        await browser.SeesAsync("under 263 Ω");
    }

    [Fact]
    public async Task A_battery_is_replaced()
    {
        using Served sim = await Served.StartAsync("sim --factory --series 2 --parallel 1");
        using var bci = new Installed($"master.bus = '{sim.Bus("can0")}'\nbank.batteries = [15]");
        await bci.StartAsync();
        await using Browser browser = await Browser.OpenAsync(bci.Url);
        await browser.GoToAsync("Set-up");
        await browser.SeesAsync("Battery 15 is silent.");

        await sim.ProvokeAsync("""{"battery": 2, "plugged": true}""");
        await browser.ClickAsync("Replace");
        await browser.SeesAsync("Battery 10 now answers as 15.");
        await Eventually.GetAsync(bci.StatusAsync, status =>
            (int?)status["batteries"][0]["serial_number"] == 260_012 && status["warnings"].AsArray().Count == 0);
    }

    private static async Task RenumberAsync(Browser browser, int newId)
    {
        await browser.SeesAsync("No. 10");
        await browser.TypeAsync("New id", $"{newId}");
        await browser.ClickAsync("Renumber");
        await browser.SeesAsync($"Battery 10 now answers as {newId}.");
        await browser.SeesAsync($"No. {newId}");
        await browser.Page.GetByText("No. 10").WaitForAsync(new() { State = WaitForSelectorState.Detached });
        Assert.True(await browser.Button("Renumber").IsDisabledAsync(), "The form has turned to a battery that nobody chose.");
    }

    private static async Task GoOnAsync(Browser browser, string step)
    {
        await browser.CheckAccessibilityAsync();
        await browser.ClickAsync($"Next: {step}");
    }

    private static async Task NumberAndScanAsync(Browser browser, Served sim)
    {
        await browser.SeesAsync("The controller is set up for this make.");
        await GoOnAsync(browser, "Layout");
        await browser.TypeAsync("Batteries in each string", "2");
        await browser.TypeAsync("Strings in parallel", "2");
        await browser.SeesAsync("25.6\u00a0V");
        await Assertions.Expect(browser.Button("Next: Numbering")).ToBeDisabledAsync();
        await browser.ClickAsync("Store the layout");
        await browser.SeesAsync("The layout has been stored.");
        await GoOnAsync(browser, "Numbering");
        foreach ((int position, int nodeId) in ((int[])[11, 12, 21, 22]).Index())
        {
            await browser.SeesAsync($"battery {nodeId % 10} of string {nodeId / 10}. Waiting for it");
            await sim.ProvokeAsync($$"""{"battery": {{position + 1}}, "plugged": true}""");
            await browser.ClickAsync($"Give it id {nodeId}");
            await browser.SeesAsync($"Battery 10 now answers as {nodeId}.");
        }

        await browser.SeesAsync("Every place has its battery.");
        await GoOnAsync(browser, "Scan");
        await browser.ClickAsync("Scan now");
        await browser.SeesAsync("The bank has 4 batteries: 11, 12, 21, 22. That fits the layout.");
        await GoOnAsync(browser, "Pre-charge");
    }

    private static async Task SizePrechargeAsync(Browser browser)
    {
        await browser.TypeAsync("Capacitance", "20");
        await browser.TypeAsync("Making current", "200");
        await browser.TypeAsync("Resistance of", "10");
        await browser.TypeAsync("Your resistor", "39");
        await browser.ClickAsync("Calculate");
        await browser.SeesAsync("4 s, now 3 s");
        await browser.ClickAsync("Apply these settings");
        await browser.SeesAsync("4 s, now 4 s");
        await GoOnAsync(browser, "Lines");
    }

    private static async Task CheckLinesAsync(Browser browser, Installed bci)
    {
        (await bci.RunAsync("wait --ready")).Succeeded();
        await browser.Page.GetByText("Inactive", new() { Exact = true }).Nth(2).WaitForAsync();
        await browser.ClickAsync("Pre-charge test");
        await browser.ConfirmAsync("Start");
        await browser.Page.GetByText("Seen both active and inactive").Nth(1).WaitForAsync();
        Assert.Equal("011", bci.Contactors);
        await browser.ClickAsync("End the pre-charge test");
        await bci.WatchUntilAsync("000");
        await browser.Page.GetByLabel("Main low works").CheckAsync();
        await browser.Page.GetByLabel("Pre-charge works").CheckAsync();
        await GoOnAsync(browser, "First ON");
    }

    private static async Task SwitchOnAndReportAsync(Browser browser, Installed bci)
    {
        await browser.ClickAsync("Switch on…");
        Assert.Equal("000", bci.Contactors);
        await browser.ConfirmAsync("Switch on");
        await browser.SeesAsync("The bank is on.");
        await bci.WatchUntilAsync("110");
        await GoOnAsync(browser, "Report");
        await browser.SeesAsync("Not checked");
        await browser.SeesAsync("Pre-charge: Pre-charge time");
        await browser.CheckAccessibilityAsync();

        await browser.Page.EmulateMediaAsync(new() { Media = Media.Print });
        string printed = await browser.Page.InnerTextAsync("body");
        await browser.Page.EmulateMediaAsync(new() { Media = Media.Screen });
        Assert.Matches(
            @"(?s)^Commissioning report.*First ON\s+20\d\d-.*260021.*39 Ω.*Main high\s+file:\S+\s+Not checked",
            printed);
        Assert.EndsWith("Signature", printed.TrimEnd());
    }

    private static async Task TripAndRecoverAsync(Browser browser, Served sim, Installed bci)
    {
        await browser.GoToAsync("Overview");
        await sim.ProvokeAsync("""{"battery": 3, "alarm": true}""");
        await browser.SeesAsync("The bank is off because of an alarm: battery 21 reports an alarm (bit 6: perhaps too hot");
        await browser.Page.GetByLabel("Main high open, pre-charge open, main low open").WaitForAsync();
        await bci.WatchUntilAsync("000");
        await browser.CheckAccessibilityAsync();

        await browser.Page.GetByText("See the log").ClickAsync();
        await browser.SeesAsync("That alarm still stands.");
        await browser.Button("Save its recording").WaitForAsync();
        await browser.Page.GetByLabel("Show").SelectOptionAsync("Changes");
        await browser.SeesAsync("bank.series changed from 1 to 2.");
        Assert.DoesNotContain("Alarm: battery_alarm", await browser.Page.GetByLabel("Events").InnerTextAsync());
        await browser.CheckAccessibilityAsync();

        await browser.GiveAsync("Reset");
        await browser.SeesAsync("That alarm has ended.");
        await browser.GoToAsync("Charts");
        await browser.Page.GetByLabel(new Regex("Into the bank.*Trips marked: 1")).WaitForAsync();
        await browser.CheckAccessibilityAsync();

        (await bci.RunAsync("wait --ready")).Succeeded();
        await browser.GiveAsync("Switch on");
        await browser.StateIsAsync("On");
        await bci.WatchUntilAsync("110");
        await browser.PressStateAsync(900);
        await bci.WatchUntilAsync("000");
    }
}
