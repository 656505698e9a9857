using System.Net;
using System.Text.RegularExpressions;
using PuppeteerSharp;
using static Limen.Tests.IdentitySite;

namespace Limen.Tests;

/// <summary>The SDK's Blazor template with the packed packages and the two pages of samples/Blazor, in a real browser.</summary>
public partial class BlazorTemplateTests : FreshCheckout
{
    private const string Carol = "carol@example.org";
    private const string Desk = "support@example.org";

    private readonly string url = $"http://localhost:{Child.FreePort()}";
    private Child? app;
    private IBrowser browser = null!;

    [Fact]
    public async Task Under_an_attack_owners_get_in_by_a_reset_by_a_passkey_and_through_support()
    {
        FullRun.Require();
        Places.Program("chromium");
        BuildAndStart();
        await using var launched = browser = await Chromium.Launch();
        var support = await Register(Desk);
        await Register(Alice);
        await Register(Bob);
        var carol = await Register(Carol);
        await AddPasskey(carol);
        await Task.WhenAll(Attack(Alice, first: 0), Attack(Bob, first: 100), Attack(Carol, first: 200));

        // Alice is told what to do on her new device, and does it.
        var alice = await NewDevice("203.0.113.1");
        Assert.Contains("many wrong passwords for that name today", await LogIn(alice, Alice));
        await Keep(alice, "refusal");
        await Press(alice, "#reset");
        await Fill(alice, ("Input.Email", Alice));
        await alice.GoToAsync(MailedLink(Alice, "ResetPassword"));
        await Fill(alice, ("Input.Email", Alice), ("Input.Password", "Other-2"), ("Input.ConfirmPassword", "Other-2"));
        Assert.Contains("Logout", await LogIn(alice, Alice, "Other-2"));

        // Carol has only her passkey with her. It makes her new address known.
        await carol.DeleteCookieAsync([.. (await carol.GetCookiesAsync(url))]);
        await carol.SetExtraHttpHeadersAsync(new() { ["X-Forwarded-For"] = "203.0.113.3" });
        await carol.GoToAsync($"{url}/Account/Login");
        await Until(carol, "Logout", orClick: "button[name=__passkeySubmit]");
        Assert.Contains("Logout", await LogIn(await NewDevice("203.0.113.3"), Carol));

        // Bob calls support, and gets in although the attack goes on.
        var bob = await NewDevice("203.0.113.2");
        Assert.Contains("tell support your address, 203.0.113.2", await LogIn(bob, Bob));
        await support.GoToAsync($"{url}/Account/Support");
        Assert.Contains("closed to new devices", await Fill(support, ("UserName", Bob), ("Address", "203.0.113.2")));
        await Keep(support, "support");
        Assert.Contains("The account is open", await Press(support, "button[value=unlock]"));
        await Attack(Bob, first: 300);
        Assert.Contains("Logout", await LogIn(bob, Bob));
    }

    protected override void Release() => app?.Dispose();

    private static Task<string> TextOf(IPage page) => page.EvaluateExpressionAsync<string>("document.body.innerText");

    private static async Task<string> Press(IPage page, string selector)
    {
        await Task.WhenAll(page.WaitForNavigationAsync(), page.ClickAsync(selector));
        await page.WaitForNetworkIdleAsync(new() { IdleTime = 100 });
        return await TextOf(page);
    }

    private static async Task<string> Fill(IPage page, params (string Name, string Value)[] fields)
    {
        foreach (var (name, value) in fields)
        {
            await page.WaitForSelectorAsync($"input[name='{name}']");
            await page.TypeAsync($"input[name='{name}']", value);
        }

        return await Press(page, "article form button");
    }

    /// <summary>A browser may offer a passkey by itself, before its button is pressed.</summary>
    private static async Task Until(IPage page, string text, string orClick)
    {
        await page.WaitForNetworkIdleAsync(new() { IdleTime = 500 });
        if (!(await TextOf(page)).Contains(text))
            await Press(page, orClick);
        Assert.Contains(text, await TextOf(page));
    }

    /// <summary>Leaves a picture, for whoever wants to see the page.</summary>
    private static Task Keep(IPage page, string name) =>
        page.ScreenshotAsync(Path.Combine(Directory.CreateDirectory(Places.InRoot("artifacts/pages")).FullName, $"blazor-{name}.png"));

    [GeneratedRegex("name=\"__RequestVerificationToken\" value=\"([^\"]+)")]
    private static partial Regex Token();

    private void BuildAndStart()
    {
        // A version of its own keeps any cached build out of the way.
        CopySources();
        foreach (var package in new[] { "Limen", "Limen.AspNetCore" })
            Run($"dotnet pack src/{package} -o {PackedFolder} -p:Version=99.0.0", "checkout");
        Run("dotnet new blazor --auth Individual --name Site --no-restore", "");
        foreach (var page in Directory.GetFiles(Places.InRoot("samples/Blazor")))
            File.Copy(page, PathOf($"Site/Components/Account/Pages/{Path.GetFileName(page)}"), overwrite: true);
        Edit("Site/Site.csproj", "</Project>", $"""
              <PropertyGroup>
                <RestoreAdditionalProjectSources>{PackedFolder}</RestoreAdditionalProjectSources>
                <RestorePackagesPath>{PathOf("cache")}</RestorePackagesPath>
                <RestoreFallbackFolders>{PackageCache}</RestoreFallbackFolders>
                <NuGetAudit>false</NuGetAudit>
                <CompressionEnabled>false</CompressionEnabled>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="Limen.AspNetCore" Version="99.0.0" /></ItemGroup>
            </Project>
            """);
        Edit("Site/Program.cs", ".AddDefaultTokenProviders();", $$"""
            .AddDefaultTokenProviders().AddLimen();
            builder.Services.AddAuthorizationBuilder().AddPolicy("Support", policy => policy.RequireUserName("{{Desk}}"));
            """);

        // Midnight opens every account, so the site's day has only just begun.
        File.Copy(Places.InRoot("tests/Limen.Tests/Support/ShiftedClock.cs"), PathOf("Site/ShiftedClock.cs"));
        Edit("Site/Program.cs", "var app = builder.Build();", """
            var clock = new Limen.Tests.ShiftedClock { Shift = TimeSpan.FromDays(1) - DateTimeOffset.UtcNow.TimeOfDay };
            builder.Services.AddSingleton<TimeProvider>(clock);
            var app = builder.Build();
            """);

        // The test stands in for a proxy and for a mailbox.
        Edit("Site/Program.cs", "app.UseHttpsRedirection();", "");
        Edit("Site/Components/Account/IdentityNoOpEmailSender.cs", "emailSender.SendEmailAsync(email, \"Reset your password\", $\"Please reset your password by", "Console.Error.WriteLineAsync($\"{email}");
        Run("dotnet build Site", "");
        app = new Child(
            [Places.Program("dotnet"), "bin/Debug/net10.0/Site.dll", "--urls", url, "--environment", "Development"],
            PathOf("Site"),
            ("ASPNETCORE_FORWARDEDHEADERS_ENABLED", "true"),
            ("HOME", Folder));
        app.UntilOutput("Application started");
    }

    private void Edit(string file, string old, string replacement)
    {
        var text = File.ReadAllText(PathOf(file));
        Assert.Contains(old, text);
        Write(file, text.Replace(old, replacement));
    }

    private string MailedLink(string email, string page)
    {
        app!.UntilError($"{email} <a href=");
        return WebUtility.HtmlDecode(Regex.Match(app.Error, $"{email} <a href='([^']*{page}[^']*)'").Groups[1].Value);
    }

    private async Task<IPage> NewDevice(string address)
    {
        var page = await (await browser.CreateBrowserContextAsync()).NewPageAsync();
        page.DefaultTimeout = (int)Child.Patience.TotalMilliseconds;
        await page.SetExtraHttpHeadersAsync(new() { ["X-Forwarded-For"] = address });
        return page;
    }

    private async Task<IPage> Register(string email)
    {
        var page = await NewDevice("192.0.2.1");
        await page.GoToAsync($"{url}/Account/Register");
        await Fill(page, ("Input.Email", email), ("Input.Password", Password), ("Input.ConfirmPassword", Password));
        await Press(page, "article a[href*=ConfirmEmail]");
        Assert.Contains("Logout", await LogIn(page, email));
        return page;
    }

    private async Task AddPasskey(IPage page)
    {
        await page.Client.SendAsync("WebAuthn.enable");
        var options = new { protocol = "ctap2", transport = "internal", hasResidentKey = true, hasUserVerification = true, isUserVerified = true };
        await page.Client.SendAsync("WebAuthn.addVirtualAuthenticator", new { options });
        await page.GoToAsync($"{url}/Account/Manage/Passkeys");
        Assert.Contains("Enter a name for your passkey", await Press(page, "button[name=__passkeySubmit]"));
    }

    private async Task<string> LogIn(IPage page, string email, string password = Password)
    {
        await page.GoToAsync($"{url}/Account/Login");
        return await Fill(page, ("Input.Email", email), ("Input.Password", password));
    }

    private async Task Attack(string email, int first)
    {
        foreach (var bot in Enumerable.Range(first, 21).Select(number => new Visitor(url, WatchedLog.Bot(number), new())))
        {
            var fields = new Dictionary<string, string>
            {
                ["_handler"] = "login",
                ["__RequestVerificationToken"] = Token().Match(await bot.Read("/Account/Login")).Groups[1].Value,
                ["Input.Email"] = email,
                ["Input.Password"] = "wrong",
            };
            await bot.Send(HttpMethod.Post, "/Account/Login", new FormUrlEncodedContent(fields));
        }
    }
}
