using System.Buffers.Text;
using System.Text;
using System.Xml.Linq;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Identity;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>Who becomes known to an account, who stays so, and who does not.</summary>
public class HonestUserTests : Scratch
{
    private const string Elsewhere = "203.0.113.1";
    private const string Loopback = "127.0.0.1";

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task An_office_of_200_behind_one_address_gets_in_on_its_first_morning(int seed)
    {
        await using var site = await Start(Folder);
        var random = new Random(seed);
        var answers = new List<string>();
        for (var person = 0; person < 200; person++)
        {
            await site.Register($"person{person}");
            var clumsiness = 1 - Math.Cbrt(random.NextDouble());
            for (var typo = 0; typo < 3 && random.NextDouble() < clumsiness; typo++)
                answers.Add(await site.From(A).Api(random.Next(8) == 0 ? $"preson{person}" : $"person{person}", "typo"));
            answers.Add(await site.From(A).Api($"person{person}"));
            site.Clock.Advance(TimeSpan.FromSeconds(random.Next(20)));
        }

        Assert.Equal((200, 0), (answers.Count(answer => answer == "Succeeded"), answers.Count(answer => answer == "LockedOut")));
    }

    [Fact]
    public async Task A_known_address_whose_grace_is_spent_answers_to_the_accounts_limit()
    {
        await using var site = await Start(Folder);
        await site.From(A).Api(Alice);
        var answers = await Repeat(200, _ =>
        {
            site.Clock.Advance(TimeSpan.FromMinutes(5));
            return site.From(A).Api(Alice, "wrong");
        });
        Assert.InRange(answers.Count(answer => answer == "Failed"), 104, 120);
    }

    [Fact]
    public async Task Loopback_is_never_banned()
    {
        await using var site = await Start(Folder);
        await Repeat(30, turn => site.From(Loopback).Api($"nobody{turn}", "wrong"));
        Assert.Equal("Succeeded", await site.From(Loopback).Api(Alice));
    }

    [Fact]
    public async Task Loopback_is_never_known_so_the_accounts_limit_holds_behind_a_local_proxy()
    {
        await using var site = await Start(Folder);
        await site.From(Loopback).Api(Alice);
        var answers = await Repeat(30, _ => site.From(Loopback).Api(Alice, "wrong"));
        Assert.InRange(answers.Count(answer => answer == "Failed"), 4, 20);
    }

    [Fact]
    public async Task A_new_password_ends_the_standing_of_every_address_but_the_one_that_set_it()
    {
        await using var site = await Start(Folder);
        await site.From(B).Api(Alice);
        var token = await site.With(Alice, (users, alice) => users.GeneratePasswordResetTokenAsync(alice));
        var resetCode = Base64Url.EncodeToString(Encoding.UTF8.GetBytes(token));
        await site.From(A).Post("/api/resetPassword", new { email = Alice, resetCode, newPassword = "Other-2" });

        await Botnet([site], Alice, 25);
        Assert.Equal(("LockedOut", "Succeeded"), (await site.From(B).Api(Alice, "guess"), await site.From(A).Api(Alice, "Other-2")));
    }

    [Fact]
    public async Task Support_that_sets_a_temporary_password_gets_no_standing_at_that_account()
    {
        await using var site = await Start(Folder, routes: app => app.MapPost("/temporary", async (UserManager<IdentityUser> users) =>
        {
            var alice = (await users.FindByNameAsync(Alice))!;
            return await users.ResetPasswordAsync(alice, await users.GeneratePasswordResetTokenAsync(alice), "Other-2");
        }).RequireAuthorization("Support"));
        var support = site.From(B);
        await support.Page(Bob);
        (await support.Post("/temporary", new { })).EnsureSuccessStatusCode();

        await Botnet([site], Alice, 25);
        Assert.Equal("LockedOut", await support.Api(Alice, "Other-2"));
    }

    [Fact]
    public async Task A_rehash_of_the_same_password_keeps_every_device_and_address()
    {
        await using var site = await Start(Folder);
        var laptop = site.From(A);
        await laptop.Api(Alice);
        var hash = await site.With(Alice, (_, alice) => Task.FromResult(alice.PasswordHash));
        site.Rehashes = true;
        await Repeat(2, _ => site.From(B).Api(Alice));
        site.Rehashes = false;

        await Botnet([site], Alice, 25);
        Assert.NotEqual(hash, await site.With(Alice, (_, alice) => Task.FromResult(alice.PasswordHash)));
        Assert.Equal(("Succeeded", "Succeeded"), (await site.From(Elsewhere, laptop.Cookies).Api(Alice), await site.From(A).Api(Alice)));
    }

    [Fact]
    public async Task A_new_password_after_a_rehash_still_voids_the_devices()
    {
        await using var site = await Start(Folder);
        site.Rehashes = true;
        var laptop = site.From(A);
        await laptop.Api(Alice);
        await site.With(Alice, (users, alice) => users.ChangePasswordAsync(alice, Password, "Other-2"));
        await Botnet([site], Alice, 25);
        Assert.Equal("LockedOut", await laptop.Api(Alice, "Other-2"));
    }

    [Fact]
    public async Task A_cookie_of_release_1_2_is_still_known()
    {
        await using var site = await Start(Folder, options => options.Key = Policies.Key);
        var owner = await site.With(Alice, (_, alice) => Task.FromResult($"{alice.Id}\n{alice.PasswordHash}"));
        var signed = $"0123456789abcdef.{site.Clock.GetUtcNow().ToUnixTimeSeconds()}";
        var laptop = site.From(Elsewhere);
        laptop.Cookies.Add(new System.Net.Cookie(".Limen.Device", $"{signed}.{Policies.Key.KeyedHash($"device\n{signed}\n{owner}")}", "/", Loopback));
        await Botnet([site], Alice, 25);
        Assert.Equal("Succeeded", await laptop.Api(Alice));
    }

    [Fact]
    public async Task An_external_login_makes_its_device_and_its_address_known()
    {
        await using var site = await Start(Folder, routes: app => app.MapPost("/external", async (SignInManager<IdentityUser> manager) =>
            $"{await manager.ExternalLoginSignInAsync("provider", "subject", isPersistent: false)}"));
        await site.With(Alice, (users, alice) => users.AddLoginAsync(alice, new UserLoginInfo("provider", "subject", null)));
        await Botnet([site], Alice, 25);
        var laptop = site.From(A);
        await laptop.Post("/external", new { });
        Assert.Equal(("Succeeded", "Succeeded"), (await site.From(Elsewhere, laptop.Cookies).Api(Alice), await site.From(A).Api(Alice)));
    }

    [Theory]
    [InlineData("descriptor", "deserializerType", "No.Such.Type, Nowhere")]
    [InlineData("encryption", "algorithm", "ROT13")]
    public async Task An_old_Data_Protection_key_that_cannot_be_read_breaks_no_sign_in(string element, string attribute, string damage)
    {
        await (await Start(Folder)).DisposeAsync();
        var old = XDocument.Load(Directory.GetFiles(PathOf("keys")).Single());
        old.Root!.SetAttributeValue("id", Guid.NewGuid());
        foreach (var (date, year) in new[] { ("creationDate", 2001), ("activationDate", 2001), ("expirationDate", 2002) })
            old.Root.SetElementValue(date, $"{year}-01-01T00:00:00Z");
        old.Descendants(element).First().SetAttributeValue(attribute, damage);
        old.Save(PathOf("keys/key-old.xml"));

        await using var site = await Start(Folder);
        Assert.Equal("Succeeded", await site.From(A).Api(Alice));
        Assert.Contains(site.Log, line => line.Contains("cannot be read"));
    }

    [Fact]
    public async Task A_success_that_was_tested_beside_the_guesses_does_not_lift_their_ban()
    {
        await using var site = await Start(Folder);
        using var banned = new ManualResetEventSlim();
        site.WhileTesting = password => _ = password == Password && banned.Wait(Child.Patience);
        var ownLogin = site.From(A).Api(Bob);
        Child.Until(() => site.Tested == 1);
        await site.Ban(A);
        banned.Set();
        Assert.Equal(("Succeeded", "LockedOut"), (await ownLogin, await site.From(A).Api(Alice, "guess")));
    }

    [Fact]
    public async Task A_LoginLimiter_lets_no_parallel_guess_past_the_threshold()
    {
        var limiter = new LoginLimiter(Policies.Sparing(5), Policies.Key);
        var verdicts = await Task.WhenAll(Enumerable.Range(0, 60).Select(turn => Task.Run(() =>
            limiter.TestAsync(A, Policies.Noon, "alice", async () =>
            {
                await Task.Delay(5, Cancellation);
                return LoginResult.Failure;
            }))));
        Assert.Equal(5, verdicts.Count(verdict => !verdict.WasBanned));
    }

    [Fact]
    public async Task A_LoginLimiter_refuses_a_success_that_a_ban_overtook()
    {
        var limiter = new LoginLimiter(Policies.Sparing(1), Policies.Key);
        var verdict = await limiter.TestAsync(A, Policies.Noon, "bob", Overtaken, Cancellation);
        Assert.Equal((true, true), (verdict.WasBanned, limiter.Check(A, Policies.Noon).IsBanned));

        Task<LoginResult> Overtaken()
        {
            limiter.Record(A, Policies.Noon, LoginResult.Failure, "alice");
            return Task.FromResult(LoginResult.Success);
        }
    }
}
