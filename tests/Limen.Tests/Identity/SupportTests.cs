using System.Net;
using Limen.Redis;
using Microsoft.Extensions.DependencyInjection;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary><c>SignInSupport</c>, through the sample's page for it.</summary>
public class SupportTests : Scratch
{
    private const string Desk = "203.0.113.9";

    [Fact]
    public async Task Only_support_may_open_the_page()
    {
        await using var site = await Start(Folder);
        var alice = site.From(A);
        await alice.Page(Alice);
        Assert.Contains("AccessDenied", $"{(await alice.Send(HttpMethod.Get, "/Support", content: null)).Headers.Location}");
    }

    [Fact]
    public async Task It_shows_a_closed_account_and_a_banned_address()
    {
        await using var site = await Start(Folder);
        var failures = await Botnet([site], Alice, 25);
        await site.Ban(A);
        Assert.Matches($"(?s)closed to new devices until .* 00:00:00Z. Failures today: {failures}.*banned until .* 00:10:00Z", await Press(site, "look", Alice, A));
    }

    [Fact]
    public async Task An_unlock_opens_the_account_for_one_more_days_failures()
    {
        await using var site = await Start(Folder);
        var failures = await Botnet([site], Alice, 25);
        Assert.Contains("The account is open. Failures today: 0.", await Press(site, "unlock", Alice));
        Assert.Equal("Succeeded", await site.From(A).Api(Alice));
        Assert.Equal(failures, await Botnet([site], Alice, 25));
    }

    [Fact]
    public async Task An_unlock_with_the_owners_address_outlasts_the_attack_and_a_ban()
    {
        await using var site = await Start(Folder);
        await site.Ban(A);
        await Press(site, "unlock", Alice, A);
        await Botnet([site], Alice, 25);
        Assert.Equal("Succeeded", await site.From(A).Api(Alice));
    }

    [Theory]
    [InlineData(A, A)]
    [InlineData("2001:db8::1", "2001:db8::2")]
    public async Task An_unban_lets_the_address_in(string banned, string named)
    {
        await using var site = await Start(Folder);
        await site.Ban(banned);
        await Press(site, "unban", address: named);
        Assert.Equal("Succeeded", await site.From(banned).Api(Alice));
    }

    [Fact]
    public async Task An_allowed_address_is_never_banned_until_that_is_taken_back()
    {
        await using var site = await Start(Folder);
        await Press(site, "allow", address: A);
        Assert.Equal(["Failed"], (await Repeat(20, turn => site.From(A).Api($"nobody{turn}", "wrong"))).Distinct());
        Assert.DoesNotContain(site.Log, line => line.Contains("reached its threshold"));
        await Press(site, "disallow", address: A);
        await site.Ban(A);
    }

    [Fact]
    public async Task An_allowed_address_still_answers_to_an_accounts_limit()
    {
        await using var site = await Start(Folder);
        await site.From(A).Api(Alice);
        await Press(site, "allow", address: A);
        await Repeat(12, turn => site.From(A).Api($"nobody{turn}", "wrong"));
        Assert.InRange((await Repeat(30, _ => site.From(A).Api(Alice, "wrong"))).Count(answer => answer == "Failed"), 4, 20);
    }

    [Fact]
    public async Task What_support_does_at_one_server_holds_at_another()
    {
        var port = Child.FreePort();
        using var redis = Servers.Garnet(port, Folder);
        using var store = await RedisCountStore.ConnectAsync(Servers.Patiently(port), new() { Timeout = Child.Patience }, Cancellation);
        await using var one = await Start(Folder, after: services => services.AddSingleton<ICountStore>(store));
        await using var other = await Start(Folder, after: services => services.AddSingleton<ICountStore>(store));
        await Botnet([other], Alice, 25);
        await Task.WhenAll(other.Ban(A), other.Ban(B));

        await one.AsSupport(async (support, alice) =>
        {
            await support.UnlockAsync(alice);
            await support.UnbanAsync(IPAddress.Parse(A));
            await support.AllowAsync(IPNetwork.Parse("198.51.100.0/24"));
        });
        Assert.Equal(("Succeeded", "Succeeded"), (await other.From(A).Api(Alice), await other.From(B).Api(Alice)));
    }

    private static async Task<string> Press(IdentitySite site, string deed, string userName = "", string address = "")
    {
        var support = site.From(Desk);
        await support.Page(Bob);
        var response = await support.Submit("/Support", new() { ["deed"] = deed, ["UserName"] = userName, ["Address"] = address });
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }
}
