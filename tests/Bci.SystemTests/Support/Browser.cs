using Bci.Testing;
using Microsoft.Playwright;

namespace Bci.SystemTests.Support;

/// <summary>The system's Chromium, with one page, driven as a person would: by roles and labels.</summary>
internal sealed class Browser(IPlaywright playwright, IBrowser browser, IPage page) : IAsyncDisposable
{
    public IPage Page => page;

    public ILocator StateControl => page.Locator(".state");

    /// <summary>Script errors, breaches of the content policy, and requests to other hosts.</summary>
    public List<string> Troubles { get; } = [];

    public static BrowserNewPageOptions Screen(int width, ColorScheme colours = ColorScheme.Light) =>
        new() { ViewportSize = new() { Width = width, Height = width < 500 ? 664 : 768 }, ColorScheme = colours };

    public static async Task<Browser> OpenAsync(string url, BrowserNewPageOptions options = null)
    {
        string chromium = Environment
            .GetEnvironmentVariable("PATH")
            .Split(':')
            .Select(folder => Path.Combine(folder, "chromium"))
            .FirstOrDefault(File.Exists);
        Child.Find(chromium, "chromium on the PATH, which scripts/test installs");
        IPlaywright playwright = await Playwright.CreateAsync();
        IBrowser browser = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = chromium, Args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"] });
        var opened = new Browser(playwright, browser, await browser.NewPageAsync(options));
        opened.Page.SetDefaultTimeout((float)Eventually.Patience.TotalMilliseconds);
        opened.Page.PageError += (_, error) => opened.Troubles.Add(error);
        opened.Page.Console += (_, message) =>
            opened.Troubles.AddRange(message.Text.Contains("Content Security Policy") ? [message.Text] : []);
        opened.Page.Request += (_, request) => opened.Troubles.AddRange(request.Url.Contains(url) ? [] : [request.Url]);
        await opened.Page.GotoAsync(url);
        return opened;
    }

    public ILocator Button(string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public Task ClickAsync(string button) => Button(button).ClickAsync();

    public Task GoToAsync(string view) => page.GetByRole(AriaRole.Navigation).GetByText(view).ClickAsync();

    public Task TypeAsync(string label, string text) => page.GetByLabel(label).And(page.Locator("input")).FillAsync(text);

    public Task SeesAsync(string text) => page.GetByText(text).Filter(new() { Visible = true }).First.WaitForAsync();

    public Task StateIsAsync(string state) =>
        Eventually.GetAsync(() => page.TitleAsync(), title => title.Split(" · ")[0] == state);

    /// <summary>Presses the state control for this long.</summary>
    public Task PressStateAsync(int milliseconds) => StateControl.ClickAsync(new() { Delay = milliseconds });

    /// <summary>Taps the state control, and chooses one of its commands.</summary>
    public async Task GiveAsync(string command)
    {
        await StateControl.ClickAsync();
        await ConfirmAsync(command);
    }

    public Task ConfirmAsync(string button) =>
        page.GetByRole(AriaRole.Alertdialog).GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    /// <summary>No finding of axe, no touch target under 44 px, and nothing wider than the screen.</summary>
    public async Task CheckAccessibilityAsync()
    {
        if (await page.EvaluateAsync<bool>("() => typeof axe === 'undefined'"))
        {
            string axe = Repository.PathOf("tests/Bci.SystemTests/counterparts/node_modules/axe-core/axe.min.js");
            await page.EvaluateAsync(await File.ReadAllTextAsync(axe));
        }

        string[] findings = await page.EvaluateAsync<string[]>(
            """
            async () => [
              ...(await axe.run()).violations.map((found) => `${found.id}: ${found.nodes[0].html}`),
              ...[...document.querySelectorAll('a, button, input, select, summary')]
                .filter((target) => target.checkVisibility() && Math.min(target.offsetWidth, target.offsetHeight) < 44)
                .map((target) => `too small: ${target.outerHTML}`),
              ...(document.documentElement.scrollWidth > innerWidth ? ['too wide'] : []),
            ]
            """);
        Assert.True(findings is [], $"{page.Url}: {string.Join('\n', findings)}");
    }

    public Task<string> TextAsync() => page.InnerTextAsync("main");

    public async Task<byte[]> DownloadAsync(ILocator button) =>
        await File.ReadAllBytesAsync(await (await page.RunAndWaitForDownloadAsync(() => button.ClickAsync())).PathAsync());

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
        Assert.Empty(Troubles);
    }
}
