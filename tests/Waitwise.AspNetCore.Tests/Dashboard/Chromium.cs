using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Waitwise.AspNetCore.Tests.Dashboard;

/// <summary>One headless browser for a class of tests, started by the first that needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private IPlaywright? _playwright;
    private IBrowser? _browser;

    /// <summary>Opens a page. Its script errors, policy violations and requests to other hosts go to <paramref name="complaints"/>.</summary>
    public async Task<IPage> OpenAsync(Uri address, ConcurrentQueue<string> complaints, BrowserNewPageOptions? options = null)
    {
        string path = Installed.Program("chromium", "chromium-browser", "google-chrome");
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = path, Args = ["--no-proxy-server"] });
        Assertions.SetDefaultExpectTimeout((float)Patience.Limit.TotalMilliseconds);

        var page = await _browser.NewPageAsync(options);
        page.PageError += (_, error) => complaints.Enqueue(error);
        page.Console += (_, message) => complaints.Enqueue(message.Text);
        page.Request += (_, request) =>
        {
            if (new Uri(request.Url).Authority != address.Authority)
            {
                complaints.Enqueue(request.Url);
            }
        };
        await page.GotoAsync(address.ToString());
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? default);
        _playwright?.Dispose();
    }
}
