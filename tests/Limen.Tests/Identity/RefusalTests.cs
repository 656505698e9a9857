using System.Net;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>What someone who is refused is told, and what they are not.</summary>
public partial class RefusalTests : Scratch
{
    private const string Lockout = "/Identity/Account/Lockout";

    [Fact]
    public async Task The_API_says_when_an_addresss_ban_ends()
    {
        await using var site = await Start(Folder);
        await site.Ban(A);
        site.Clock.Advance(TimeSpan.FromMinutes(1));
        var response = await site.From(A).Post("/api/login", new { email = Alice, password = Password });
        Assert.Equal((HttpStatusCode.Unauthorized, TimeSpan.FromMinutes(9)), (response.StatusCode, response.Headers.RetryAfter?.Delta));
    }

    [Fact]
    public async Task The_API_says_when_an_account_opens_again()
    {
        await using var site = await Start(Folder);
        site.Clock.Advance(TimeSpan.FromHours(20));
        await Botnet([site], Alice, 25);
        var response = await site.From(A).Post("/api/login", new { email = Alice, password = Password });
        Assert.Equal(TimeSpan.FromHours(4), response.Headers.RetryAfter?.Delta);
    }

    [Fact]
    public async Task A_wrong_password_gets_no_Retry_After()
    {
        await using var site = await Start(Folder);
        Assert.Null((await site.From(A).Post("/api/login", new { email = Alice, password = "wrong" })).Headers.RetryAfter);
    }

    [Fact]
    public async Task The_page_after_a_ban_blames_the_network_and_says_until_when()
    {
        await using var site = await Start(Folder);
        await site.Ban(A);
        var visitor = site.From(A);
        await visitor.Page(Alice);
        Assert.Contains("failed from your network. You can try again at 00:10 UTC", await visitor.Read(Lockout));
    }

    [Fact]
    public async Task The_page_under_an_attack_offers_the_reset_whether_or_not_the_name_exists()
    {
        await using var site = await Start(Folder);
        var pages = new List<string>();
        foreach (var name in new[] { Alice, "nobody@example.org" })
        {
            await Botnet([site], name, 25);
            var visitor = site.From(A);
            await visitor.Page(name);
            pages.Add(MainPart().Match(await visitor.Read(Lockout)).Value);
        }

        Assert.Matches("(?s)many wrong passwords for that name.*reset your password", Assert.Single(pages.Distinct()));
    }

    [Fact]
    public async Task An_earlier_refusal_is_not_shown_for_Identitys_own_lockout()
    {
        await using var site = await Start(Folder);
        await Botnet([site], Alice, 25);
        await site.With(Bob, (users, bob) => users.SetLockoutEndDateAsync(bob, DateTimeOffset.MaxValue));
        var visitor = site.From(A);
        Assert.Equal(("LockedOut", "LockedOut"), (await visitor.Page(Alice), await visitor.Page(Bob)));
        Assert.Contains("This account is locked", await visitor.Read(Lockout));
    }

    [Theory]
    [InlineData("")]
    [InlineData("7.1")]
    [InlineData("AddressBanned.99999999999999")]
    [InlineData("<b>.1")]
    public async Task A_forged_refusal_is_none(string forged)
    {
        await using var site = await Start(Folder);
        var visitor = site.From(A);
        visitor.Cookies.Add(new Cookie(".Limen.Refusal", forged, "/", "127.0.0.1"));
        Assert.Contains("This account is locked", await visitor.Read(Lockout));
    }

    [Theory]
    [InlineData(false, "NotAllowed")]
    [InlineData(true, "LockedOut")]
    public async Task Only_its_password_shows_that_an_account_is_unconfirmed_or_locked(bool isLocked, string toOwner)
    {
        await using var site = await Start(Folder, after: services => services.Configure<IdentityOptions>(options => options.SignIn.RequireConfirmedEmail = true));
        await site.Register("carol", isConfirmed: isLocked);
        await site.With("carol", (users, carol) => users.SetLockoutEndDateAsync(carol, isLocked ? DateTimeOffset.MaxValue : null));
        Assert.Equal((toOwner, "Failed"), (await site.From(A).Api("carol"), await site.From(A).Api("carol", "wrong")));
        Assert.InRange(await Botnet([site], "carol", 25), 3, 20);
    }

    [GeneratedRegex("(?s)<main.*</main>")]
    private static partial Regex MainPart();
}
