using PuppeteerSharp;

namespace Limen.Tests;

/// <summary>As a class's fixture, one browser for all its tests, which starts when the first needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private IBrowser? browser;

    /// <summary>Chromium does not start as root with its sandbox. The other flags stop its own calls home.</summary>
    public static Task<IBrowser> Launch() =>
        Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Places.Program("chromium"),
            Timeout = (int)Child.Patience.TotalMilliseconds,
            ProtocolTimeout = (int)Child.Patience.TotalMilliseconds,
            Args =
            [
                "--disable-gpu",
                "--disable-quic",
                "--disable-component-update",
                "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost\"",
                .. Environment.IsPrivilegedProcess ? new[] { "--no-sandbox" } : [],
            ],
        });

    public async Task<IPage> NewPageAsync()
    {
        browser ??= await Launch();
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = (int)Child.Patience.TotalMilliseconds;
        return page;
    }

    public ValueTask DisposeAsync() => browser?.DisposeAsync() ?? ValueTask.CompletedTask;
}
