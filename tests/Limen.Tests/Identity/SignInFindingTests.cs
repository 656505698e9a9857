using System.Collections.Concurrent;
using Limen.AspNetCore;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The events that an application can subscribe to.</summary>
public class SignInFindingTests : Scratch
{
    private readonly ConcurrentQueue<SignInFinding> found = new();

    [Fact]
    public async Task The_sample_mails_the_owner_of_a_targeted_account()
    {
        await using var site = await Listen();
        await site.From(A).Api(Alice);
        await Botnet([site], Alice, 25);
        site.Clock.Advance(TimeSpan.FromMinutes(16));
        Assert.Equal(Alice, Until(SignInFindingKind.Targeted).UserName);
        Child.Until(() => site.Log.Any(line => line.Contains($"Mail to {Alice}: Sign-ins to your account")));
    }

    [Fact]
    public async Task A_stuffed_password_that_works_is_a_break_in()
    {
        await using var site = await Listen();
        await Repeat(3, turn => site.From(B).Api($"nobody{turn}", "leaked"));
        await site.From(B).Api(Alice);
        var finding = Until(SignInFindingKind.BreakIn);
        Assert.Equal((Alice, B, 3), (finding.UserName, finding.Addresses.Single(), finding.Failures));
    }

    [Fact]
    public async Task A_login_after_a_ban_got_in()
    {
        await using var site = await Listen(options => options.Policy = Policies.Sparing(2));
        await Repeat(2, _ => site.From(B).Api(Alice, "wrong"));
        site.Clock.Advance(TimeSpan.FromMinutes(11));
        await site.From(B).Api(Alice);
        Assert.Equal((Alice, 2), (Until(SignInFindingKind.GotIn).UserName, Until(SignInFindingKind.GotIn).Failures));
    }

    [Fact]
    public async Task A_name_that_bots_try_is_exposed()
    {
        await using var site = await Listen();
        await site.Register("Admin");
        await site.From(A).Api("admin");
        Assert.Equal("admin", Until(SignInFindingKind.Exposed).UserName);
    }

    [Fact]
    public async Task The_ban_of_a_known_address_is_told()
    {
        await using var site = await Listen();
        await site.From(A).Api(Alice);
        await site.Ban(A);
        Assert.Equal([A], Until(SignInFindingKind.LockedOut).Addresses);
    }

    [Fact]
    public async Task One_guess_each_at_many_names_from_many_addresses_is_one_spray()
    {
        await using var site = await Listen();
        await Repeat(60, bot => site.From(WatchedLog.Bot(bot)).Api($"user{bot}", "Summer2026"));
        await Flush(site);
        Assert.Equal(20, Assert.Single(found, finding => finding.Kind == SignInFindingKind.Spray).Addresses.Count);
    }

    [Fact]
    public async Task People_who_mistype_their_names_and_then_sign_in_are_no_spray()
    {
        await using var site = await Listen();
        await Repeat(40, async person => await site.From(WatchedLog.Bot(person)).Api($"typo{person}") + await site.From(WatchedLog.Bot(person)).Api(Alice));
        await Flush(site);
        Assert.Single(found);
    }

    [Fact]
    public async Task A_handler_that_throws_is_logged_and_stops_no_other()
    {
        await using var site = await Listen(options => options.OnFinding += _ => throw new InvalidOperationException());
        await Flush(site);
        Assert.Contains(site.Log, line => line.Contains("OnFinding handler failed"));
    }

    [Fact]
    public async Task A_state_file_that_cannot_be_saved_is_a_fault()
    {
        await using var site = await Listen(options => options.StateFile = $"{Write("file", "")}/limen.json");
        Assert.Equal("Succeeded", await site.From(A).Api(Alice));
        site.Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Contains("cannot be saved", Until(SignInFindingKind.Fault).Text);
    }

    private Task<IdentitySite> Listen(Action<LimenIdentityOptions>? configure = null) =>
        Start(Folder, options =>
        {
            configure?.Invoke(options);
            options.OnFinding += finding =>
            {
                found.Enqueue(finding);
                return Task.CompletedTask;
            };
        });

    /// <summary>Findings come in order, so all earlier ones are in once this one is.</summary>
    private async Task Flush(IdentitySite site)
    {
        await site.Register("root");
        await site.From(A).Api("root");
        Until(SignInFindingKind.Exposed);
    }

    private SignInFinding Until(SignInFindingKind kind)
    {
        Child.Until(() => found.Any(finding => finding.Kind == kind));
        return found.First(finding => finding.Kind == kind);
    }
}
