using System.Text.Json;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary><c>status</c>, <c>why</c>, <c>unban</c> and <c>allow</c>, against a running follower.</summary>
public class OperatorTests : Scratch
{
    private Child? limen;
    private int lines;
    private int version = 3;
    private DateTimeOffset loggedAt;

    private string State => PathOf("state");

    [Fact]
    public void Status_lists_the_bans_and_in_a_trial_the_logins_that_they_would_have_refused()
    {
        Start();
        Log(Failed(A, "root"), Failed(B, "root"), Accepted(B), Accepted("192.0.2.3"));
        var status = Ask("status");
        var ban = Assert.Single(status.At("banned").EnumerateArray());
        Assert.Equal((A, "bait"), (ban.Text("source"), ban.Text("reason")));
        Assert.Equal(loggedAt.AddHours(1), ban.At("until").GetDateTimeOffset());
        Assert.Equal((true, false, 2), (status.At("running").GetBoolean(), status.At("banning").GetBoolean(), status.Number("known")));

        Restart();
        Assert.Matches($@"(?s)as a trial.*would be banned: 1\..*refused a login from +At\s+{B} ", Screen("status"));
    }

    [Fact]
    public void Why_gives_the_cause_and_the_way_back_in_and_never_the_threshold()
    {
        Start();
        Log(Accepted(A), Failed(A, "bob"), Failed(B, "root"));
        var known = Ask($"why {A}");
        Assert.Equal((true, 1, null), (known.At("known").GetBoolean(), known.Number("failures"), known.Text("bannedUntil")));
        Assert.DoesNotContain("threshold", known.ToString(), StringComparison.OrdinalIgnoreCase);
        Assert.Matches($@"(?s)^{B} is banned for another .* only\sbots\suse.*sudo limen unban {B} --state", Screen($"why {B}"));
        Assert.StartsWith("203.0.113.1 is not banned", Screen("why 203.0.113.1"));
    }

    [Theory]
    [InlineData("root", "bait", "only bots use")]
    [InlineData("pi bob bob", "common-name", "bots try everywhere")]
    [InlineData("ann bob cy", "many-names", "three or more names")]
    [InlineData("bob bob bob", "same-names", "old password")]
    [InlineData("+ bob bob bob bob", "burst", "open sessions go on")]
    public void Why_names_the_case_of_a_ban_under_policy_4(string names, string banCase, string words)
    {
        version = 4;
        Start();
        Log([.. names.Split(' ').Select(name => name == "+" ? Accepted(A) : Failed(A, name))]);
        var report = Ask($"why {A}");
        Assert.Equal((banCase, banCase == "bait" ? "bait" : "limit"), (report.Text("case"), report.Text("reason")));
        Assert.Equal(loggedAt.AddMinutes(10), report.At("bannedUntil").GetDateTimeOffset());
        Assert.Contains(words, Screen($"why {A}").ReplaceLineEndings(" "));
    }

    [Fact]
    public void A_host_on_policy_3_is_told_of_policy_4_and_a_change_cuts_its_running_bans()
    {
        Start();
        Log(Accepted(B), Failed(A, "bob"), Failed(A, "bob"), Failed(A, "bob"));
        Assert.Contains("--sparing", Screen("status"));
        var strictEnd = Ask($"why {A}").At("bannedUntil").GetDateTimeOffset();

        version = 4;
        Restart();
        var status = Ask("status");
        Assert.Equal(strictEnd.AddMinutes(-50), Assert.Single(status.At("banned").EnumerateArray()).At("until").GetDateTimeOffset());
        Assert.Equal(1, status.Number("known"));
        Assert.DoesNotContain("--sparing", Screen("status"));
    }

    [Fact]
    public void A_trial_would_not_ban_loopback()
    {
        Start();
        Log(Failed("127.0.0.1", "root"), Accepted("127.0.0.1"), Failed("::1", "root"));
        var status = Ask("status");
        Assert.Equal((0, 0), (status.At("banned").GetArrayLength(), status.At("loginsDuringBans").GetArrayLength()));
    }

    [Fact]
    public void An_unban_outlasts_a_kill_and_leaves_the_limit_in_force()
    {
        Start();
        Log(Failed(A, "bob"), Failed(A, "bob"), Failed(A, "bob"));
        Assert.Contains("may connect again", Screen($"unban {A}"));
        limen!.Kill();
        Start();
        Assert.Equal(0, Ask($"why {A}").Number("failures"));

        Log(Failed(A, "bob"), Failed(A, "bob"), Failed(A, "bob"));
        Assert.EndsWith($"source={A} hits=3 ban=3600 reason=limit", Assert.Single(limen.Stop().OutLines));
    }

    [Fact]
    public void An_unban_reaches_another_node_through_Redis()
    {
        var port = Child.FreePort();
        using var redis = Servers.Garnet(port, Folder);
        string[] sharing = ["--redis", Servers.Patiently(port), "--redis-timeout", "5m"];
        Start(sharing);
        var elsewhere = WriteLines("other.log", Sshd(Failed(A, "root"), stamp: DateTimeOffset.UtcNow.ToString("O")));
        string[] otherNode = [PathOf("policy.json"), elsewhere, "--state", PathOf("other"), .. sharing];
        Assert.Single(Tool.Run("classify --policy", otherNode).OutLines);

        Assert.Single(Ask($"unban {A}").At("lifted").EnumerateArray());
        File.AppendAllLines(elsewhere, [Sshd(Failed(A, "bob"), 2, DateTimeOffset.UtcNow.ToString("O"))]);
        Assert.Empty(Tool.Run("classify --policy", otherNode).OutLines);
        Assert.Equal((1, null), (Ask($"why {A}").Number("failures"), Ask($"why {A}").Text("bannedUntil")));
    }

    [Fact]
    public void Allow_lifts_the_bans_in_a_network_and_holds_through_a_restart_until_it_is_removed()
    {
        Start();
        Log(Failed(A, "root"), Failed("192.0.2.2", "root"), Failed(B, "root"));
        Assert.Equal(2, Ask("allow 192.0.2.0/24").At("lifted").GetArrayLength());
        Restart();
        Log(Failed(A, "root"));
        Assert.Equal(B, Assert.Single(Ask("status").At("banned").EnumerateArray()).Text("source"));
        Assert.True(Ask($"why {A}").At("allowed").GetBoolean());

        Tool.Run($"allow --remove {A} --state", State).Refused("not on the list", "192.0.2.0/24");
        Ask("allow --remove 192.0.2.0/24");
        Log(Failed(A, "root"));
        Assert.Equal("bait", Ask($"why {A}").Text("reason"));
    }

    [Fact]
    public void Allowing_an_IPv6_address_allows_its_network_and_a_new_ignore_frees_a_banned_source()
    {
        Start();
        Log(Failed(A, "root"), Failed("2001:db8::5", "root"));
        Assert.Equal("2001:db8::/64", Ask("allow 2001:db8::9").Text("source"));
        limen!.Stop().Succeeded();
        Start("--ignore", A);
        Assert.Empty(Ask("status").At("banned").EnumerateArray());
        Assert.True(Ask($"why {A}").At("allowed").GetBoolean());
    }

    [Fact]
    public void A_wrong_address_changes_nothing_and_the_socket_is_its_owners_alone()
    {
        Start();
        Log(Failed(A, "root"));
        foreach (var wrong in new[] { "192.0.2", "192.0.2.01", "example.org", "192.0.2.1/33", "\u001b[2J" })
        {
            var result = Tool.Run("unban", wrong, "--state", State);
            result.Refused("is not an address", "192.0.2.7");
            Assert.DoesNotContain('\u001b', result.Error);
        }

        Tool.Run("unban 192.0.2.0/24 --state", State).Refused("many sources", "limen allow");
        Tool.Run("allow 0.0.0.0/0 --state", State).Refused("everyone");
        Assert.Single(Ask("status").At("banned").EnumerateArray());
        Assert.Equal("600\n", Child.Script("stat -c %a state.sock", Folder).Out);
    }

    [Fact]
    public void A_service_that_is_not_running_is_named_as_the_cause()
    {
        Start();
        limen!.Kill();
        var status = Tool.Run("status --json --state", State);
        Assert.Equal((1, false), (status.Status, JsonElement.Parse(status.Out).At("running").GetBoolean()));
        Assert.Contains("is running with --state", Tool.Run($"unban {A} --state", State).Error);
        Tool.Run("status").Refused("sudo limen protect");
    }

    [Fact]
    public void The_journal_is_taken_up_at_its_cursor_and_a_failing_journalctl_is_no_quiet_end()
    {
        var now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        var entry = $$"""{"__CURSOR":"s=7;i=9","__REALTIME_TIMESTAMP":"{{now}}000000","_COMM":"sshd","_UID":"0","MESSAGE":"{{Failed(A)}}"}""";
        var script = $"echo \"$@\" >> {PathOf("calls")}\ncase $1 in --after*) echo 'No journal' >&2; exit 1;; esac\necho '{entry}'";
        WriteProgram("bin/journalctl", script);
        var machine = Enforcing.Host.Machine.None with { SearchPath = PathOf("bin") };
        var call = $"classify --journal ssh --state {State} --policy {WritePolicy(1)}";

        Assert.Single(Tool.On(machine, call).OutLines);
        var second = Tool.On(machine, call);
        Assert.Equal((1, true), (second.Status, second.Error.Contains("journalctl ended: No journal")));
        Assert.Equal("--after-cursor=s=7;i=9 --all --output=json --unit=ssh", File.ReadAllLines(PathOf("calls"))[^1]);
    }

    protected override void Release() => limen?.Dispose();

    private static string Accepted(string source) => $"Accepted password for alice from {source} port 4000 ssh2";

    private void Start(params string[] more)
    {
        limen?.Dispose();
        lines = 0;
        var policy = Write("policy.json", Policies.OfVersion(version, 3, 1, "root").ToJson());
        limen = Child.Limen(["classify", PathOf("auth.log"), "--follow", "--state", State, "--policy", policy, .. more]);
        Child.Until(() => Tool.Run("status --state", State).Status == 0, () => limen.Error);
    }

    private void Restart()
    {
        limen!.Stop().Succeeded();
        Start();
    }

    /// <summary>Returns once the follower has read them.</summary>
    private void Log(params string[] messages)
    {
        loggedAt = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        File.AppendAllLines(PathOf("auth.log"), messages.Select(message => Sshd(message, ++lines, loggedAt.ToString("O"))).ToList());
        Child.Until(() => Ask("status").Number("lines") == lines, () => limen!.Error);
    }

    private JsonElement Ask(string command) => Tool.Run($"{command} --json --state", State).Json;

    private string Screen(string command) => Tool.Run($"{command} --state", State).Succeeded().Out;
}
