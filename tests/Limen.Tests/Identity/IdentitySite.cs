using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using Limen.AspNetCore;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace Limen.Tests;

/// <summary>The sample application on Kestrel, with the accounts alice and bob, behind a proxy that names the client.</summary>
internal sealed class IdentitySite : IAsyncDisposable, IPasswordHasher<IdentityUser>
{
    public const string Alice = "alice@example.org";
    public const string Bob = "bob@example.org";
    public const string Password = "Right-1";

    // All sites start on one day. It stays in the future, since a browser drops cookies that have expired by its clock.
    private static readonly DateTimeOffset Midnight = new(DateTime.UtcNow.Date.AddDays(2));

    private WebApplication app = null!;
    private int tested;

    public FakeTimeProvider Clock { get; } = new(Midnight);

    public LogLines Log { get; } = new();

    public string Url => app.Urls.Single();

    public IServiceProvider Services => app.Services;

    /// <summary>Whether a right password is hashed anew, as after a change of the hasher's settings.</summary>
    public bool Rehashes { get; set; }

    /// <summary>Runs in the midst of each test of a password.</summary>
    public Action<string>? WhileTesting { get; set; }

    /// <summary>How many passwords have been tested.</summary>
    public int Tested => Volatile.Read(ref tested);

    /// <summary>Sites with one folder share their accounts and their Data Protection keys.</summary>
    public static async Task<IdentitySite> Start(
        string folder,
        Action<LimenIdentityOptions>? configure = null,
        Action<IServiceCollection>? after = null,
        bool appliesHeaders = true,
        Action<WebApplication>? routes = null,
        (string Key, string Value)? setting = null)
    {
        var site = new IdentitySite();
        var builder = WebApplication.CreateBuilder(new WebApplicationOptions { ApplicationName = "WebApp", ContentRootPath = folder });
        builder.Configuration["ConnectionStrings:Users"] = $"Data Source={folder}/users.db;Pooling=False";
        builder.Configuration["Support"] = Bob;
        if (setting is var (key, value))
            builder.Configuration[key] = value;
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders().AddProvider(site.Log).AddFilter("Microsoft", LogLevel.Error);
        builder.Services.AddSingleton<TimeProvider>(site.Clock).AddSingleton<IPasswordHasher<IdentityUser>>(site);
        builder.Services.AddDataProtection().PersistKeysToFileSystem(new DirectoryInfo($"{folder}/keys"));
        WebApp.Program.AddServices(builder);
        builder.Services.Configure(configure ?? (_ => { }));
        after?.Invoke(builder.Services);

        var app = site.app = builder.Build();
        app.UseForwardedHeaders(new() { ForwardedHeaders = appliesHeaders ? ForwardedHeaders.XForwardedFor : default });
        WebApp.Program.MapRoutes(app);
        routes?.Invoke(app);
        await app.StartAsync(TestContext.Current.CancellationToken);
        foreach (var name in new[] { Alice, Bob })
            await site.Register(name);
        return site;
    }

    public static async Task<List<string>> Repeat(int times, Func<int, Task<string>> act)
    {
        var answers = new List<string>();
        while (answers.Count < times)
            answers.Add(await act(answers.Count));
        return answers;
    }

    /// <summary>One guess from each address, forty at a time. Returns how many were tested.</summary>
    public static async Task<int> Botnet(IdentitySite[] sites, string account, int addresses)
    {
        var answers = new List<string>();
        foreach (var wave in Enumerable.Range(0, addresses).Chunk(40))
            answers.AddRange(await Task.WhenAll(wave.Select(bot => sites[bot % sites.Length].From($"198.18.{bot / 256}.{bot % 256}").Api(account, "wrong"))));
        Assert.Equal(["Failed", "LockedOut"], answers.Distinct().Order());
        return answers.Count(answer => answer == "Failed");
    }

    public Task Register(string name, bool isConfirmed = true) =>
        With(name, (users, _) => users.CreateAsync(new(name) { Email = name, EmailConfirmed = isConfirmed }, Password));

    /// <summary>Fails from one address until it is banned.</summary>
    public async Task Ban(string address) =>
        Assert.Contains("LockedOut", await Repeat(12, turn => From(address).Api($"nobody{turn}@{address}", "wrong")));

    public async Task AsSupport(Func<SignInSupport<IdentityUser>, IdentityUser, Task> act)
    {
        using var scope = Services.CreateScope();
        var alice = await scope.ServiceProvider.GetRequiredService<UserManager<IdentityUser>>().FindByNameAsync(Alice);
        await act(scope.ServiceProvider.GetRequiredService<SignInSupport<IdentityUser>>(), alice!);
    }

    public async Task<T> With<T>(string name, Func<UserManager<IdentityUser>, IdentityUser, Task<T>> act)
    {
        using var scope = Services.CreateScope();
        var users = scope.ServiceProvider.GetRequiredService<UserManager<IdentityUser>>();
        return await act(users, (await users.FindByNameAsync(name))!);
    }

    public Visitor From(string address, CookieContainer? cookies = null) => new(Url, address, cookies ?? new());

    public string HashPassword(IdentityUser user, string password) => $"{password} {Guid.NewGuid()}";

    /// <summary>It takes a moment, which is what lets guesses overlap.</summary>
    public PasswordVerificationResult VerifyHashedPassword(IdentityUser user, string hashedPassword, string providedPassword)
    {
        Interlocked.Increment(ref tested);
        Thread.Sleep(2);
        WhileTesting?.Invoke(providedPassword);
        if (hashedPassword.Split(' ')[0] != providedPassword)
            return PasswordVerificationResult.Failed;
        return Rehashes ? PasswordVerificationResult.SuccessRehashNeeded : PasswordVerificationResult.Success;
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();
}

/// <summary>A client at one address. Each login gives Identity's word for its result.</summary>
internal sealed partial class Visitor(string url, string address, CookieContainer cookies)
{
    private static readonly HttpClient Client =
        new(new SocketsHttpHandler { UseCookies = false, AllowAutoRedirect = false }) { Timeout = Child.Patience };

    public CookieContainer Cookies => cookies;

    public async Task<string> Api(string email, string password = IdentitySite.Password, string? code = null, string? recovery = null)
    {
        var response = await Post("/api/login", new { email, password, twoFactorCode = code, twoFactorRecoveryCode = recovery });
        var body = JsonElement.Parse(await response.Content.ReadAsStringAsync());
        return body.TryGetProperty("accessToken", out _) ? "Succeeded" : body.Text("detail")!;
    }

    public async Task<string> Page(string email, string password = IdentitySite.Password)
    {
        var response = await Submit("/Identity/Account/Login", new() { ["Input.Email"] = email, ["Input.Password"] = password });
        return (response.StatusCode, response.Headers.Location?.ToString()) switch
        {
            (HttpStatusCode.OK, _) => "Failed",
            (HttpStatusCode.Found, "/") => "Succeeded",
            (HttpStatusCode.Found, "/Identity/Account/Lockout") => "LockedOut",
            var other => $"{other}",
        };
    }

    public async Task<string> Read(string path) => await (await Send(HttpMethod.Get, path, content: null)).Content.ReadAsStringAsync();

    /// <summary>Opens a page, and sends its form.</summary>
    public async Task<HttpResponseMessage> Submit(string path, Dictionary<string, string> fields)
    {
        fields["__RequestVerificationToken"] = Token().Match(await Read(path)).Groups[1].Value;
        return await Send(HttpMethod.Post, path, new FormUrlEncodedContent(fields));
    }

    public Task<HttpResponseMessage> Post(string path, object body) => Send(HttpMethod.Post, path, JsonContent.Create(body));

    public async Task<HttpResponseMessage> Send(HttpMethod method, string path, HttpContent? content)
    {
        var target = new Uri(url + path);
        using var request = new HttpRequestMessage(method, target) { Content = content };
        request.Headers.Add("X-Forwarded-For", address);
        request.Headers.TryAddWithoutValidation("Cookie", cookies.GetCookieHeader(target));
        var response = await Client.SendAsync(request);
        foreach (var cookie in response.Headers.TryGetValues("Set-Cookie", out var set) ? set : [])
            cookies.SetCookies(target, cookie);
        return response;
    }

    [GeneratedRegex("name=\"__RequestVerificationToken\" type=\"hidden\" value=\"([^\"]+)")]
    private static partial Regex Token();
}
