using System.Buffers.Text;
using System.Net;
using System.Reflection;
using System.Text;
using Limen.AspNetCore;
using Limen.Redis;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using PuppeteerSharp;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary><c>AddLimen()</c>, through Identity's real pages and API.</summary>
public class IdentityTests : Scratch
{
    private const string Device = ".Limen.Device";
    private const string Elsewhere = "203.0.113.1";

    [Fact]
    public async Task The_login_page_locks_a_guesser_out_before_its_password_is_tested_and_views_are_free()
    {
        await using var site = await Start(Folder);
        var guesser = site.From(A);
        var answers = await Repeat(30, _ => guesser.Page(Alice, "wrong"));
        Assert.InRange(site.Tested, 4, 8);
        Assert.Equal([.. Enumerable.Repeat("Failed", site.Tested), .. Enumerable.Repeat("LockedOut", 30 - site.Tested)], answers);
        Assert.Equal("LockedOut", await guesser.Page(Bob));

        var reader = site.From(B);
        await Repeat(20, async _ => $"{await reader.Send(HttpMethod.Get, "/Identity/Account/Login", null)}");
        Assert.Equal("Succeeded", await reader.Page(Bob));
    }

    [Fact]
    public async Task A_right_password_that_awaits_its_code_is_no_failure_and_clears_no_wrong_code()
    {
        await using var site = await Start(Folder, options => options.Policy = Policies.Remembering(4));
        var recovery = await site.With(Alice, async (users, alice) =>
        {
            await users.ResetAuthenticatorKeyAsync(alice);
            await users.SetTwoFactorEnabledAsync(alice, true);
            return (await users.GenerateNewTwoFactorRecoveryCodesAsync(alice, 2))!.ToList();
        });
        Assert.Equal(["RequiresTwoFactor"], (await Repeat(25, _ => site.From(A).Api(Alice))).Distinct());
        Assert.Equal("Succeeded", await site.From(A).Api(Alice, recovery: recovery[0]));

        var answers = await Repeat(5, turn => turn % 2 == 0 ? site.From(B).Api(Alice, code: "abcdef") : site.From(B).Api(Alice, recovery: "no"));
        Assert.Equal(["Failed", "Failed", "Failed", "Failed", "LockedOut"], answers);
        Assert.Equal("LockedOut", await site.From(B).Api(Alice, recovery: recovery[1]));
    }

    [Fact]
    public async Task A_thousand_addresses_get_at_most_20_guesses_while_the_owner_logs_in()
    {
        await using var site = await Start(Folder);
        var laptop = site.From(A);
        await laptop.Api(Alice);

        var attack = Botnet([site], Alice, 1000);
        var trips = await Repeat(10, trip => site.From($"203.0.113.{trip}", laptop.Cookies).Api(Alice));
        Assert.InRange(await attack, 4, 20);
        Assert.Equal(["Succeeded"], trips.Distinct());
        Assert.Equal(await attack + 11, site.Tested);
        Assert.Contains(site.Log, line => line.Contains("the account ") && line.Contains("reached its threshold"));

        Assert.Equal("Succeeded", await site.From(B, laptop.Cookies).Api(Alice));
        Assert.Equal("Succeeded", await site.From(A).Api(Alice));
        Assert.Equal("LockedOut", await site.From("203.0.113.200").Api(Alice));
        site.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal("Succeeded", await site.From("203.0.113.200").Api(Alice));
    }

    [Fact]
    public void No_key_can_draw_more_than_20_failures_for_an_account() =>
        Assert.InRange(FailureBudget.PolicyNamed("account").Thresholds.Max(pair => pair.Value), 4, 20);

    [Fact]
    public async Task No_forged_borrowed_or_outdated_cookie_and_no_other_accounts_login_opens_a_closed_account()
    {
        await using var site = await Start(Folder);
        var (alice, bob) = (site.From(A), site.From(B));
        await Task.WhenAll(alice.Api(Alice), bob.Api(Bob));
        await Botnet([site], Alice, 25);
        Assert.Equal("LockedOut", await bob.Api(Alice));

        var real = alice.Cookies.GetAllCookies()[Device]!.Value;
        var altered = Enumerable.Range(0, real.Length).Select(at => real.Remove(at, 1).Insert(at, real[at] == '1' ? "2" : "1"));
        foreach (var forged in altered.Concat(["", "..", "-", "a.9999999999999999999999.b", new string('a', 3000)]))
            Assert.Equal("LockedOut", await site.From(Elsewhere, Jar(forged)).Api(Alice));
        Assert.Equal("Failed", await site.From(Elsewhere, Jar(real)).Api(Alice, "wrong"));

        await site.With(Alice, (users, user) => users.ChangePasswordAsync(user, Password, "Other-2"));
        Assert.Equal("LockedOut", await site.From(Elsewhere, Jar(real)).Api(Alice, "Other-2"));
    }

    [Fact]
    public async Task A_stolen_cookie_has_a_count_of_its_own_and_a_guessers_own_account_ends_no_ban()
    {
        await using var site = await Start(Folder);
        var bob = site.From(B);
        await bob.Api(Bob);
        await Botnet([site], Bob, 25);
        var answers = await Repeat(30, turn => site.From($"203.0.113.{turn}", bob.Cookies).Api(Bob, "wrong"));
        Assert.InRange(answers.Count(answer => answer == "Failed"), 4, 20);

        var alice = site.From(A);
        await alice.Api(Alice);
        await Repeat(10, turn => alice.Api($"victim{turn}@example.org", "wrong"));
        Assert.Equal("Succeeded", await alice.Api(Alice));
        Assert.Equal("LockedOut", await alice.Api("next@example.org", "wrong"));
    }

    [Fact]
    public async Task A_password_reset_makes_a_new_device_known_and_a_wrong_token_or_a_mere_request_does_not()
    {
        await using var site = await Start(Folder);
        await Botnet([site], Alice, 25);
        var phone = site.From(Elsewhere);
        await phone.Post("/api/forgotPassword", new { email = Alice });
        await phone.Post("/api/resetPassword", new { email = Alice, resetCode = "wrong", newPassword = "Other-2" });
        await phone.Post("/api/register", new { email = Alice, password = "Other-2" });
        Assert.Equal("LockedOut", await phone.Api(Alice));

        var token = await site.With(Alice, (users, alice) => users.GeneratePasswordResetTokenAsync(alice));
        var resetCode = Base64Url.EncodeToString(Encoding.UTF8.GetBytes(token));
        await phone.Post("/api/resetPassword", new { email = Alice, resetCode, newPassword = "Other-2" });
        Assert.Equal("Succeeded", await phone.Api(Alice, "Other-2"));
    }

    [Fact]
    public async Task An_account_gets_the_same_answers_whether_it_exists_or_not()
    {
        Assert.Equal(await Answers("with", exists: true), await Answers("without", exists: false));

        async Task<List<string>> Answers(string folder, bool exists)
        {
            await using var site = await Start(Directory.CreateDirectory(PathOf(folder)).FullName, options =>
                (options.Key, options.Policy) = (Policies.Key, Policies.Remembering(4, 1, "admin")));

            // Both sites draw on one day. Advancing there would fire every timer on the way.
            site.Clock.AdjustTime(new DateTimeOffset(2100, 1, 1, 0, 0, 0, TimeSpan.Zero));
            foreach (var name in exists ? new[] { "carol", "admin" } : [])
                await site.With(name, (users, _) => users.CreateAsync(new(name), Password));

            // Logging in between would wash only the guesses at a name that does not exist.
            var washed = await Repeat(12, turn => turn % 2 == 0 ? site.From(A).Api(Bob) : site.From(A).Api("carol", "no"));
            var spread = await Repeat(25, turn => site.From($"203.0.113.{turn}").Api(turn % 2 == 0 ? "carol" : "CAROL", "no"));
            var baited = await Repeat(2, _ => site.From(B).Api("admin", "no"));
            Assert.All([washed, spread, baited], answers => Assert.Contains("LockedOut", answers));
            return [.. washed, .. spread, .. baited];
        }
    }

    [Fact]
    public async Task Parallel_guesses_from_one_address_get_at_most_four_past_its_threshold()
    {
        await using var site = await Start(Folder, options => options.Policy = Policies.Remembering(4));
        var answers = await Task.WhenAll(Enumerable.Range(0, 60).Select(turn => site.From(A).Api($"user{turn}", "wrong")));
        Assert.InRange(answers.Count(answer => answer == "Failed"), 4, 8);
    }

    [Fact]
    public async Task Two_servers_share_bans_counts_and_devices_through_Redis_and_the_key_ring()
    {
        var port = Child.FreePort();
        using var redis = Servers.Redis(port, Folder);
        using var store = await RedisCountStore.ConnectAsync(Servers.Patiently(port), new() { Timeout = Child.Patience }, Cancellation);
        await using var one = await Start(Folder, after: services => services.AddSingleton<ICountStore>(store));
        await using var other = await Start(Folder, after: services => services.AddSingleton<ICountStore>(store));
        var laptop = one.From(A);
        await laptop.Api(Alice);

        Assert.InRange(await Botnet([one, other], Alice, 200), 4, 20);
        Assert.Equal("Succeeded", await other.From(Elsewhere, laptop.Cookies).Api(Alice));
        Assert.Equal("Succeeded", await other.From(A).Api(Alice));
        await Repeat(8, turn => one.From(B).Api($"user{turn}", "wrong"));
        Assert.Equal("LockedOut", await other.From(B).Api(Bob));
        using var connection = Servers.Connect(port);
        Assert.DoesNotContain(connection.GetServer("127.0.0.1", port).Keys(), key => $"{key}".Contains("alice", StringComparison.OrdinalIgnoreCase));
    }

    [Fact]
    public async Task A_device_is_still_known_after_a_restart_and_a_new_Data_Protection_key()
    {
        var cookies = new CookieContainer();
        await using (var first = await Start(Folder))
        {
            await first.From(A, cookies).Api(Alice);
            first.Services.GetRequiredService<Microsoft.AspNetCore.DataProtection.KeyManagement.IKeyManager>()
                .CreateNewKey(DateTimeOffset.UtcNow, DateTimeOffset.UtcNow.AddDays(90));
        }

        await using var second = await Start(Folder);
        await Botnet([second], Alice, 25);
        Assert.Equal("Succeeded", await second.From(Elsewhere, cookies).Api(Alice));
    }

    [Fact]
    public async Task The_site_takes_up_a_plan_from_its_record_without_the_bait_that_would_show_who_exists()
    {
        await using var site = await Start(Folder, options => (options.RecordFile, options.PolicyFile) = (PathOf("logins.jsonl"), PathOf("policy.json")));
        await site.From(B).Page(Alice);
        await site.From(A).Post("/api/forgotPassword", new { email = Alice });
        await Repeat(6, bot => site.From($"203.0.113.{bot / 2}").Page(bot % 2 == 0 ? "Admin@example.org" : Bob, "wrong"));
        Child.Until(() => File.Exists(PathOf("logins.jsonl")) && File.ReadAllLines(PathOf("logins.jsonl")).Length == 7);

        var plan = Tool.Run("plan --remember 30d --json --out", PathOf("policy.json"), PathOf("logins.jsonl")).Json;
        Assert.Equal((6, 1), (plan.Number("replay.policy.guesses"), plan.Number("replay.policy.logins")));
        Assert.Equal(["admin@example.org"], Policy.Load(PathOf("policy.json")).Remember!.Bait);
        Child.Until(() => site.Log.Any(line => line.Contains("loaded the changed policy")));
        Assert.Equal(["Failed", "Failed"], await Repeat(2, _ => site.From(A).Api("admin@example.org", "wrong")));
        Assert.Contains(site.Log, line => line.Contains("bait is not used"));
    }

    [Fact]
    public async Task A_dry_run_refuses_nothing_and_counts_what_it_would_have()
    {
        await using var site = await Start(Folder, options => (options.DryRun, options.Policy) = (true, Policies.Remembering(4)));
        using var totals = new Measurements(site.Services);

        Assert.Equal(["Failed"], (await Repeat(10, turn => site.From(A).Page($"user{turn}@example.org", "wrong"))).Distinct());
        Assert.Equal((10, 1, 6), (totals["limen.hits"], totals["limen.alerts"], totals["limen.refusals"]));
        Assert.Contains(site.Log, line => line.Contains($"{A} reached its threshold with 4 hits; this is a dry run"));
    }

    [Fact]
    public async Task A_proxy_whose_headers_are_not_applied_is_warned_of()
    {
        await using var site = await Start(Folder, appliesHeaders: false);
        await site.From(A).Api(Alice);
        Assert.Single(site.Log, line => line.Contains("ForwardedHeaders.XForwardedFor"));
    }

    [Fact]
    public async Task An_applications_own_manager_is_kept_and_is_limited_outside_a_request_too()
    {
        var services = new ServiceCollection().AddLogging(logging => logging.AddProvider(new LogLines()));
        services.AddSingleton<Microsoft.Extensions.Configuration.IConfiguration>(new Microsoft.Extensions.Configuration.ConfigurationManager());
        await using var site = await Start(Folder);
        using var siteScope = site.Services.CreateScope();
        services.AddSingleton(siteScope.ServiceProvider.GetRequiredService<IUserStore<IdentityUser>>());
        services.AddAuthentication();
        services.AddIdentityCore<IdentityUser>().AddSignInManager<Doorman>().AddLimen(options => options.Key = Policies.Key);
        using var scope = services.BuildServiceProvider().CreateScope();

        var manager = scope.ServiceProvider.GetRequiredService<SignInManager<IdentityUser>>();
        var answers = await Repeat(25, async _ => $"{await manager.PasswordSignInAsync(Alice, "wrong", false, true)}");
        Assert.Equal(["Failed", "LockedOut"], answers.Distinct());
        Assert.Equal(answers.Count(answer => answer == "Failed"), scope.ServiceProvider.GetRequiredService<Doorman>().Knocks);
    }

    [Fact]
    public void Every_public_method_of_Identitys_manager_is_passed_on()
    {
        var wrapper = typeof(LimenOptions).Assembly.GetType("Limen.AspNetCore.LimitedSignInManager`1")!.MakeGenericType(typeof(IdentityUser));
        var methods = wrapper.GetMethods(BindingFlags.Public | BindingFlags.Instance).Where(method => method is { IsVirtual: true, IsSpecialName: false }).ToList();
        Assert.True(methods.Count > 30);
        Assert.DoesNotContain(methods, method => method.DeclaringType == typeof(SignInManager<IdentityUser>));
    }

    [Fact]
    public async Task A_manager_that_is_added_later_or_a_daily_policy_stops_the_start()
    {
        var late = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            Start(Folder, after: services => services.AddScoped<SignInManager<IdentityUser>, Doorman>()));
        Assert.Contains("Call AddLimen() last", late.Message);
        var daily = await Assert.ThrowsAsync<OptionsValidationException>(() => Start(Folder, options => options.Policy = Policies.Fixed(3)));
        Assert.Contains("--remember 30d", daily.Message);
    }

    [Fact]
    public async Task In_a_browser_the_owner_gets_in_during_an_attack_and_a_new_profile_sees_the_lockout_page()
    {
        FullRun.Require();
        await using var site = await Start(Folder);
        await using var browser = await Chromium.Launch();
        var own = await browser.CreateBrowserContextAsync();
        Assert.Contains($"Hello, {Alice}.", await LogIn(own, A));
        await Botnet([site], Alice, 25);
        Assert.Contains($"Hello, {Alice}.", await LogIn(own, B));
        Assert.Contains("reset your password", await LogIn(await browser.CreateBrowserContextAsync(), Elsewhere));

        async Task<string> LogIn(IBrowserContext profile, string address)
        {
            var page = await profile.NewPageAsync();
            page.DefaultTimeout = (int)Child.Patience.TotalMilliseconds;
            await page.SetExtraHttpHeadersAsync(new() { ["X-Forwarded-For"] = address });
            await page.GoToAsync($"{site.Url}/Identity/Account/Login");
            await page.TypeAsync("#Input_Email", Alice);
            await page.TypeAsync("#Input_Password", Password);
            await Task.WhenAll(page.WaitForNavigationAsync(), page.ClickAsync("#login-submit"));
            return await page.EvaluateExpressionAsync<string>("document.body.innerText");
        }
    }

    private static CookieContainer Jar(string device)
    {
        var cookies = new CookieContainer();
        cookies.Add(new Cookie(Device, device, "/", "127.0.0.1"));
        return cookies;
    }

    private sealed class Doorman(
        UserManager<IdentityUser> users,
        IHttpContextAccessor requests,
        IUserClaimsPrincipalFactory<IdentityUser> claims,
        IOptions<IdentityOptions> options,
        ILogger<SignInManager<IdentityUser>> logger,
        IAuthenticationSchemeProvider schemes,
        IUserConfirmation<IdentityUser> confirmation)
        : SignInManager<IdentityUser>(users, requests, claims, options, logger, schemes, confirmation)
    {
        public int Knocks { get; private set; }

        public override Task<SignInResult> CheckPasswordSignInAsync(IdentityUser user, string password, bool lockoutOnFailure)
        {
            Knocks++;
            return Task.FromResult(SignInResult.Failed);
        }
    }
}
