using PuppeteerSharp;

namespace Limen.Tests;

internal static class Chromium
{
    /// <summary>Chromium does not start as root with its sandbox. The other flags stop its own calls home.</summary>
    public static Task<IBrowser> Launch() =>
        Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Places.Program("chromium"),
            Timeout = (int)Child.Patience.TotalMilliseconds,
            Args =
            [
                "--disable-gpu",
                "--disable-quic",
                "--disable-component-update",
                "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost\"",
                .. Environment.IsPrivilegedProcess ? new[] { "--no-sandbox" } : [],
            ],
        });
}
