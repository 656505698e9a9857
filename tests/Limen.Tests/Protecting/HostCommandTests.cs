using System.Text.Json;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The operator's commands, over two services of one file.</summary>
public class HostCommandTests : RunningHost
{
    public HostCommandTests() => Start("allow = [\"203.0.113.7\"]\n" + Service("ssh") + Service("git"));

    [Fact]
    public void Status_adds_up_the_services_and_lists_each_ones_own_answer()
    {
        Log("ssh", Accepted("192.0.2.3"), Guess(A));
        Log("git", Accepted("192.0.2.3"), Accepted("192.0.2.4"), Guess(B));
        var status = Ask("status");
        Assert.Equal((true, true), (status.At("running").GetBoolean(), status.At("banning").GetBoolean()));
        Assert.Equal((5, 3), (status.Number("lines"), status.Number("known")));
        Assert.Equal([$"ssh {A}", $"git {B}"], status.At("banned").EnumerateArray().Select(ban => $"{ban.Text("service")} {ban.Text("source")}"));
        Assert.Equal([2, 3], status.At("services").EnumerateArray().Select(one => one.Number("lines")));
    }

    [Fact]
    public void A_service_of_the_file_that_is_not_running_is_a_problem_and_holds_up_no_order()
    {
        Log("ssh", Guess(A));
        File.AppendAllText(Config, Service("ftp", "ban = \"none\""));
        Assert.False(Status.At("running").GetBoolean());
        Assert.Contains("limen-ftp is not running", Assert.Single(Problems));
        Assert.Equal(1, Call($"unban {A}").Status);
        Assert.Empty(Banned);
    }

    [Fact]
    public void Why_names_the_service_that_bans()
    {
        Log("ssh", Accepted(A));
        Log("git", Guess(A));
        var report = Ask($"why {A}");
        Assert.Equal((true, "bait", 2), (report.At("known").GetBoolean(), report.Text("reason"), report.At("services").GetArrayLength()));
        Assert.StartsWith($"{A} is banned from git for another", Call($"why {A}").Succeeded().Out);
    }

    [Fact]
    public void One_unban_covers_every_service_unless_one_is_named()
    {
        Log("ssh", Guess(A), Guess(B));
        Log("git", Guess(A), Guess(B));
        Ask($"unban {A}");
        Ask($"unban {B} --name limen-git");
        Assert.Equal("ssh", Assert.Single(Status.At("banned").EnumerateArray()).Text("service"));
    }

    [Fact]
    public void All_shows_every_ban_and_lifts_every_ban()
    {
        Log("ssh", [.. Enumerable.Range(1, 30).Select(host => Guess($"198.18.0.{host}"))]);
        Ask("ban 198.19.0.0/16 --name git");
        Assert.InRange(Call("status").OutLines.Length, 1, 24);
        Assert.Equal(31, Call("status --all").OutLines.Count(line => line.Contains("  198.1", StringComparison.Ordinal)));
        Assert.Equal(31, Ask("unban --all").At("lifted").GetArrayLength());
        Assert.Empty(Banned);
    }

    [Fact]
    public void Allow_edits_no_file_and_lists_what_the_file_allows_apart_from_what_it_has_added()
    {
        var before = File.ReadAllText(Config);
        Ask("allow 198.18.0.0/24");
        var list = Ask("allow");
        Assert.Equal(("203.0.113.7", "198.18.0.0/24"), (Only(list, "file"), Only(list, "added")));
        Assert.Equal(before, File.ReadAllText(Config));
        Call("allow --remove 203.0.113.7").Refused("take it out there");
        Call("allow home.example.org").Refused("goes in the host's file");

        static string? Only(JsonElement list, string name) => Assert.Single(list.At(name).EnumerateArray()).GetString();
    }

    [Fact]
    public void A_new_service_starts_with_what_the_others_were_told_to_allow()
    {
        Ask($"allow {A}");
        Reload(Service("ssh") + Service("git") + Service("ftp"));
        Log("ftp", Guess(A), Guess(B));
        Assert.Equal([B], Banned);
    }

    [Fact]
    public void Orders_outlive_the_loss_of_the_state()
    {
        Ask($"allow {A}");
        Ask("ban 198.18.0.0/24");
        Limen.StopCleanly();
        File.Delete(PathOf("state/limen-ssh/state"));
        Start();
        Log("ssh", Guess(A));
        Assert.Equal(["198.18.0.0/24", "198.18.0.0/24"], Banned);
    }

    [Theory]
    [InlineData("198.18.0.9", "", "198.18.0.9", 168)]
    [InlineData("198.18.0.9/24", "--for 2h", "198.18.0.0/24", 2)]
    [InlineData("2001:db8::5", "--for 1d", "2001:db8::/64", 24)]
    public void A_ban_by_hand_lasts_a_week_unless_told_and_has_the_reason_manual(string target, string flags, string source, int hours)
    {
        Assert.Equal(source, Ask($"ban {target} {flags}").Text("source"));
        var report = Ask($"why {target.Split('/')[0]}");
        Assert.Equal("manual", report.Text("reason"));
        Assert.Equal(hours, Math.Round((report.At("bannedUntil").GetDateTimeOffset() - DateTimeOffset.UtcNow).TotalHours));
        UntilHook($"ban {source} ");
    }

    [Fact]
    public void A_ban_by_hand_that_covers_a_known_source_of_any_service_needs_force()
    {
        Log("git", Accepted(B));
        Call("ban 198.51.100.0/25").Refused(B, "--force");
        Assert.Empty(Banned);
        Ask("ban 198.51.100.0/25 --force");
        Assert.Equal(["198.51.100.0/25"], Ask($"unban {B}").At("lifted").EnumerateArray().Select(one => one.GetString()));
    }

    [Theory]
    [InlineData("203.0.113.0/24", "203.0.113.7")]
    [InlineData("127.0.0.1", "this host's own")]
    [InlineData("0.0.0.0/0", "this host's own")]
    public void Not_even_force_bans_what_is_allowed_or_the_host_itself(string target, string named) =>
        Call($"ban {target} --force").Refused(named);

    [Fact]
    public void Why_with_an_account_lists_who_fails_at_it_and_its_users_who_are_banned()
    {
        Log("ssh", Failed(A, "carol"), Accepted("192.0.2.3", "carol"), Accepted("192.0.2.4", "carol"), Failed("192.0.2.5", "bob"));
        Log("git", Failed(B, "carol"), Guess(B));
        Ask("ban 192.0.2.4 --force --name ssh");
        var sources = Ask("why --account carol").At("sources").EnumerateArray()
            .Select(one => $"{one.Text("source")} {one.Text("service")} {one.Number("failures")} {one.Text("reason")}");
        Assert.Equal(["192.0.2.4 ssh 0 manual", $"{B} git 1 bait", $"{A} ssh 1 "], sources);
        Assert.DoesNotContain('\u001b', Call("why --account \u001b[2J").Succeeded().Out);
    }

    [Theory]
    [InlineData("why", "Name an address")]
    [InlineData("why 192.0.2.1 --account a", "not both")]
    [InlineData("unban 192.0.2.1 --all", "not both")]
    [InlineData("unban --al", "not understood")]
    [InlineData("ban 192.0.2.1 --for ever", "not a duration")]
    [InlineData("status --name mail", "--name ssh or --name git")]
    public void A_wrong_call_names_its_remedy(string call, string remedy) => Call(call).Refused(remedy);
}
