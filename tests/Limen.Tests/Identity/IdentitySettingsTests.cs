using System.Net;
using Limen.AspNetCore;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The state file, and settings that are wrong.</summary>
public class IdentitySettingsTests : Scratch
{
    private const string Elsewhere = "203.0.113.1";

    private string StateFile => PathOf("state/limen.json");

    [Fact]
    public async Task Bans_known_addresses_counts_and_the_allowed_survive_a_restart()
    {
        await using (var first = await Start(Folder, KeepState))
        {
            await first.From(A).Api(Alice);
            await Botnet([first], Alice, 25);
            await Task.WhenAll(first.Ban(B), first.Ban("192.0.2.77"));
            await first.AsSupport((support, _) => support.AllowAsync(IPNetwork.Parse("192.0.2.77/32")));
        }

        await using var second = await Start(Folder, KeepState);
        string[] answers =
            [await second.From(A).Api(Alice), await second.From(Elsewhere).Api(Alice), await second.From(B).Api(Bob), await second.From("192.0.2.77").Api(Bob)];
        Assert.Equal(["Succeeded", "LockedOut", "LockedOut", "Succeeded"], answers);
    }

    [Fact]
    public async Task The_state_is_saved_while_it_runs_for_its_owner_alone_and_with_no_name_that_was_only_tried()
    {
        await using var site = await Start(Folder, KeepState);
        await site.From(A).Api("Hunter2", "wrong");
        site.Clock.Advance(TimeSpan.FromSeconds(5));
        Child.Until(() => File.Exists(StateFile));
        Assert.Equal("600\n", Child.Script($"stat -c %a {StateFile}", Folder).Out);
        Assert.Equal((true, false), (File.ReadAllText(StateFile).Contains(A), File.ReadAllText(StateFile).Contains("hunter2", StringComparison.OrdinalIgnoreCase)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("""{"version":2,"records":[],"counts":[],"allowed":[],"accounts":{},"lockouts":[],"spray":null}""")]
    [InlineData("""{"version":1,"records":[{"source":"a","record":"AAAA"}],"counts":[],"allowed":[],"accounts":{},"lockouts":[],"spray":null}""")]
    public async Task A_state_that_cannot_be_used_is_kept_aside_and_stops_no_sign_in(string content)
    {
        Write("state/limen.json", content);
        await using var site = await Start(Folder, KeepState);
        Assert.Equal("Succeeded", await site.From(A).Api(Alice));
        Assert.Equal(content, File.ReadAllText(Directory.GetFiles(PathOf("state"), "*.damaged-*").Single()));
        Assert.Contains(site.Log, line => line.Contains("cannot be used"));
    }

    [Theory]
    [InlineData("Limen:Identity:DyrRun", "The nearest is Limen:Identity:DryRun")]
    [InlineData("Limen:Identity:state_file", "The nearest is Limen:Identity:StateFile")]
    [InlineData("Limen:DryRun", "write Limen:Identity:DryRun")]
    [InlineData("Limen:Identiy:DryRun", "go under Limen:Identity")]
    public async Task A_misspelt_setting_is_named_at_the_start(string key, string advice)
    {
        await using var site = await Start(Folder, setting: (key, "true"));
        Assert.Contains(advice, Assert.Single(site.Log, line => line.Contains("Limen identity")));
    }

    [Theory]
    [InlineData("limen:identity:maxsources")]
    [InlineData("Limen:Search:MaxSources")]
    public async Task A_right_setting_or_another_limiters_gets_no_warning(string key)
    {
        await using var site = await Start(Folder, setting: (key, "1000"));
        Assert.DoesNotContain(site.Log, line => line.Contains("Limen identity"));
    }

    private void KeepState(LimenIdentityOptions options) => options.StateFile = StateFile;
}
