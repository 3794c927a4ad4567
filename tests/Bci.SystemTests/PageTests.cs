using System.Text;
using System.Text.RegularExpressions;
using Bci.Gateway.Setup;
using Bci.SystemTests.Support;
using Bci.Testing;
using Microsoft.Playwright;

namespace Bci.SystemTests;

public class PageTests
{
    private static readonly (string Name, string Awaited)[] Views =
    [
        ("Overview", ".map"),
        ("Batteries", "text=Battery 110"),
        ("Charts", "canvas"),
        ("Log", ".events li"),
        ("Set-up", "text=The controller is set up"),
        ("Settings", ".setting"),
    ];

    [Fact]
    public async Task The_demo_is_provoked_and_a_frozen_controller_leaves_the_last_state_with_its_time()
    {
        using Served demo = await Served.StartAsync("demo");
        await using Browser browser = await Browser.OpenAsync(demo.Url);
        await browser.StateIsAsync("On");
        await browser.ClickAsync("Stopped");
        await browser.ClickAsync("50 A");
        await browser.SeesAsync("The bank is supplying 2.6 kW, which is within its limit.");
        await Eventually.GetAsync(browser.TextAsync, text => text.ReplaceLineEndings(" ").Contains("Time to go 3\u00a0h"));
        await browser.ClickAsync("Unplug");
        await browser.SeesAsync("battery 11 has not answered");
        await browser.GoToAsync("Batteries");
        await browser.SeesAsync("Standing out: 11");

        demo.Process.Signal(19);
        await browser.StateIsAsync("No link");
        Assert.Matches(@"last known state, from \d{4}-\d\d-\d\d \d\d:\d\d:\d\d", await browser.Page.InnerTextAsync("header"));
        Assert.Matches(@"Alarm at \d\d:\d\d:\d\d", await browser.StateControl.InnerTextAsync());
        Assert.Matches(@"1[23]\.\d\d", await browser.TextAsync());
        await browser.CheckAccessibilityAsync();
        demo.Process.Signal(18);
        await browser.StateIsAsync("Alarm");
    }

    [Fact]
    public async Task The_first_screen_of_a_phone_tells_why_one_cold_battery_stops_the_charge_and_its_remedy_works()
    {
        using Served demo = await Served.StartAsync("demo");
        await using Browser browser = await Browser.OpenAsync(demo.Url, Browser.Screen(390));
        await browser.StateIsAsync("On");
        await demo.ProvokeAsync("""{"battery": 2, "temperature_c": -2}""");
        await browser.SeesAsync("and cannot be charged: battery 12 is at -2 °C, too cold to charge.");

        ILocator advice = browser.Page.GetByText("Switch the heaters on, or warm it from outside.");
        Assert.InRange((await browser.Page.GetByText("State of charge").First.BoundingBoxAsync()).Y, 0, 200);
        Assert.InRange((await advice.BoundingBoxAsync()).Y, 0, 520);
        await browser.CheckAccessibilityAsync();
        await browser.ClickAsync("Switch the heaters on");
        await browser.SeesAsync("The heaters are warming it.");
    }

    [Fact]
    public async Task Every_view_of_100_batteries_fits_a_phone_and_equal_warnings_are_one()
    {
        using Served demo = await Served.StartAsync("demo --parallel 25");
        await using Browser browser = await Browser.OpenAsync(demo.Url, Browser.Screen(360, ColorScheme.Dark));
        await browser.StateIsAsync("On");
        await demo.ProvokeAsync("""{"temperature_c": 52}""");
        await browser.SeesAsync("100 batteries are too hot to charge.");
        foreach ((string view, string awaited) in Views)
        {
            await browser.GoToAsync(view);
            await browser.Page.Locator(awaited).First.WaitForAsync();
            await browser.CheckAccessibilityAsync();
            await browser.Page.EvaluateAsync("scrollTo(0, 1e6)");
            Assert.InRange((await browser.StateControl.BoundingBoxAsync()).Y, 0, 50);
        }
    }

    [Fact]
    public async Task A_weak_cell_is_found_by_sorting_and_among_all_cells_and_its_battery_gets_a_label_that_stays_text()
    {
        using Served demo = await Served.StartAsync("demo");
        await using Browser browser = await Browser.OpenAsync(demo.Url, Browser.Screen(1366));
        await demo.ProvokeAsync("""{"battery": 6, "cell_offset_v": -0.12}""");
        await browser.GoToAsync("Batteries");
        await browser.SeesAsync("22 (Cell spread)");
        await browser.ClickAsync("Cell spread");
        await browser.ClickAsync("Cell spread");
        Assert.StartsWith("Battery 22", await browser.Page.Locator("tbody tr").First.InnerTextAsync());

        await browser.ClickAsync("Every cell");
        await browser.SeesAsync("of 32 cells");
        await browser.SeesAsync(" of battery 22");
        await browser.ClickAsync("Battery 22");
        await browser.TypeAsync("Label", "<i>Port</i> =1+1");
        await browser.ClickAsync("Store the label");
        await browser.Button("Battery 22 <i>Port</i> =1+1").WaitForAsync();
        await browser.Page.GetByLabel(new Regex(@"This one: last 1\d\d.mV, Mean of all")).WaitForAsync();
        await browser.CheckAccessibilityAsync();
    }

    [Fact]
    public async Task Only_a_hold_or_a_second_button_switches_off_and_closing_needs_a_yes_by_keyboard_too()
    {
        using Served demo = await Served.StartAsync("demo");
        await using Browser browser = await Browser.OpenAsync(demo.Url, Browser.Screen(390));
        await browser.StateIsAsync("On");
        await browser.StateControl.DblClickAsync();
        await SlipOffTheControlAsync(browser);
        await browser.PressStateAsync(0);
        await browser.SeesAsync("Everything that it supplies loses power.");
        await browser.CheckAccessibilityAsync();
        Assert.Empty(await CommandsAsync());

        await browser.PressStateAsync(900);
        await browser.StateIsAsync("Off");
        Assert.Equal(0, await browser.Page.GetByRole(AriaRole.Alertdialog).CountAsync());

        await browser.StateControl.FocusAsync();
        foreach (string key in (string[])["Enter", "Enter", "Enter", "Escape", "Enter", "Tab", "Enter"])
        {
            await browser.Page.Keyboard.PressAsync(key);
        }

        await browser.StateIsAsync("On");
        await browser.StateControl.PressAsync("Space", new() { Delay = 900 });
        await browser.StateIsAsync("Off");
        Assert.Equal(["off", "on", "off"], await CommandsAsync());

        async Task<IEnumerable<string>> CommandsAsync()
        {
            Outcome log = await Child.RunAsync(Child.Bci, "events", "--kind", "command_accepted", "--json", "--url", demo.Url);
            return log.Json.AsArray().Select(logged => (string)logged["code"]);
        }
    }

    [Fact]
    public async Task Strings_are_connected_and_one_that_may_not_says_why()
    {
        using Served demo = await Served.StartAsync("demo --strings 3 --series 2 --parallel 1");
        await demo.ProvokeAsync("""{"battery": 6, "alarm": true}""");
        await using Browser browser = await Browser.OpenAsync(demo.Url);
        await browser.GoToAsync("Batteries");
        await browser.SeesAsync("Substring 3 has an alarm: battery_alarm of battery 12.");
        await browser.Page.GetByText("✔ Yes").Nth(1).WaitForAsync();

        await browser.Page.RunAndWaitForResponseAsync(ConnectAllAsync, "**/strings/*");
        await browser.GiveAsync("Keep it off");
        await browser.SeesAsync("No more substrings were connected, since OFF was given.");
        await browser.SeesAsync("1 of 3 are connected");
        await browser.Page.GetByText("✔ Yes").WaitForAsync();
        await ConnectAllAsync();
        await browser.SeesAsync("2 of 3 are connected");
        await browser.Button("Disconnect").First.ClickAsync();
        await browser.ConfirmAsync("Disconnect it");
        await browser.SeesAsync("1 of 3 are connected");

        async Task ConnectAllAsync()
        {
            await browser.ClickAsync("Connect all");
            await browser.ConfirmAsync("Connect");
        }
    }

    [Theory]
    [InlineData("en-GB", ',', "13.")]
    [InlineData("de-DE", ';', "13,")]
    public async Task Text_from_a_file_stays_text_and_exports_suit_the_users_spreadsheet(
        string locale,
        char separator,
        string volts)
    {
        using Served sim = await Served.StartAsync("sim --series 1 --parallel 1");
        using var bci = new Installed($"master.bus = '{sim.Bus("can0")}'\nbank = {{ batteries = [11], profile = 'own.toml' }}");
        string profile = BuiltInProfiles.File("super-b.toml");
        bci.Folder.Save("own.toml", profile.Replace("\"perhaps too hot\"", "'<b>\"Größe\";=1+1</b>'"));
        await bci.StartAsync();
        using Served ui = await Served.StartAsync($"ui --bus {sim.Bus("can0")}");
        await using Browser browser = await Browser.OpenAsync(ui.Url, new() { Locale = locale });
        await sim.ProvokeAsync("""{"battery": 1, "alarm": true}""");
        await browser.SeesAsync("bit 6: <b>\"Größe\";=1+1</b>");

        await browser.GoToAsync("Batteries");
        Assert.Contains($"\r\n11{separator}1{separator}true{separator}", await DownloadAsync(browser.Button("Export CSV")));
        Assert.Contains($"{separator}{volts}", await DownloadAsync(browser.Button("Export CSV")));
        await browser.GoToAsync("Log");
        string events = await DownloadAsync(browser.Page.GetByLabel("Events").GetByText("Export CSV"));
        Assert.StartsWith($"\uFEFF\"sequence\"{separator}\"time\"", events);
        Assert.Contains("bit 6: <b>\"\"Größe\"\";=1+1</b>", events);
        Assert.Equal(
            await DownloadAsync(browser.Button("000001-battery_alarm.log")),
            File.ReadAllText(Path.Combine(bci.Folder.Path, "state/recordings/000001-battery_alarm.log")));

        async Task<string> DownloadAsync(ILocator button) => Encoding.UTF8.GetString(await browser.DownloadAsync(button));
    }

    [Fact]
    public async Task A_view_token_is_remembered_and_shows_no_controls_and_a_control_token_restores_a_back_up()
    {
        using var bci = new Installed(
            "master.bus = 'slcan:/nowhere'\nhttp.view_token = 'view-0123456789ab'\nhttp.control_token = 'control-0123456789'");
        await bci.StartAsync();
        await using Browser browser = await Browser.OpenAsync(bci.Url);
        await browser.StateIsAsync("Locked");
        await browser.CheckAccessibilityAsync();
        await UseTokenAsync("not-a-token");
        await browser.SeesAsync("That token has not been accepted.");
        await browser.Page.GetByLabel("Remember it on this device").CheckAsync();
        await UseTokenAsync("view-0123456789ab");
        await browser.SeesAsync("View only");
        await browser.Page.EvaluateAsync("sessionStorage.clear()");
        await browser.Page.ReloadAsync();
        await browser.SeesAsync("View only");
        Assert.Equal(0, await browser.Page.GetByRole(AriaRole.Button).CountAsync());

        await browser.GoToAsync("Settings");
        string backup = bci.Folder.Save(
            "backup.toml",
            Encoding.UTF8.GetString(await browser.DownloadAsync(browser.Button("Save a back-up"))),
            "utf-16 with mark");

        await browser.SeesAsync("Pre-charge time");
        Assert.Equal(0, await browser.Page.Locator(".setting :is(input, select), [type=file]").CountAsync());
        await UseTokenAsync("control-0123456789");
        await browser.SeesAsync("Your token controls the bank");

        // What does not apply is left out: there is no heater, no io.bus_voltage, and no switch-off.
        Assert.DoesNotMatch("Integral gain|Heat up to|Pre-charge time limit|Switch off at", await browser.TextAsync());
        await browser.Page.GetByLabel("Switch off when nearly empty").CheckAsync();
        await browser.SeesAsync("Switch off at");
        await browser.ClickAsync("Discard");
        await browser.ClickAsync("Expert");
        await browser.TypeAsync("Integral gain", "20");
        await browser.ClickAsync("Apply");
        await browser.SeesAsync("Changed. The default is 30.");

        await browser.Page.GetByLabel("Restore a back-up").SetInputFilesAsync(backup);
        await browser.ConfirmAsync("Restore");
        await Eventually.GetAsync(
            () => browser.Page.Locator("[id='charge.integral_gain']").InputValueAsync(),
            value => value == "30");

        async Task UseTokenAsync(string token)
        {
            await browser.Page.Locator("[type=password]").FillAsync(token);
            await browser.ClickAsync("Use it");
        }
    }

    /// <summary>As a finger does that was meant to scroll.</summary>
    private static async Task SlipOffTheControlAsync(Browser browser)
    {
        await browser.StateControl.HoverAsync(new() { Position = new() { X = 20, Y = 40 } });
        LocatorBoundingBoxResult box = await browser.StateControl.BoundingBoxAsync();
        await browser.Page.Mouse.DownAsync();
        await browser.Page.Mouse.MoveAsync(box.X + 20, box.Y + 50);
        await Task.Delay(900);
        await browser.Page.Mouse.UpAsync();
    }
}
