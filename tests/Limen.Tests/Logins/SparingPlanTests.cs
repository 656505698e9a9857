using System.Text.Json;
using static Limen.LoginResult;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary><c>plan --sparing</c>, and the waits and loopback in every plan.</summary>
public class SparingPlanTests : Scratch
{
    private const string Plan = "plan --sparing --timezone UTC";

    private static readonly long Noon = Policies.Noon.ToUnixTimeSeconds();

    /// <summary>The figures are those of a prototype that shares no code with Limen.</summary>
    [Theory]
    [InlineData("sshd-rootly", 1915, 0)]
    [InlineData("sshd-secrepo", 1924, 0)]
    [InlineData("sshd-umm", 229, 0)]
    [InlineData("sshd-elastic", 182, 1)]
    public void The_public_logs_give_the_known_figures(string log, double landed, int refused)
    {
        var policy = Tool.Run($"{Plan} --json", Places.Shared($"logs/{log}.log.gz")).Json.At("replay.policy");
        Assert.Equal(landed, policy.Number("landed"), 0.01 * landed);
        Assert.Equal(refused, policy.Number("refused"), 1e-9);
    }

    [Theory]
    [InlineData("dovecot-stale-phone.log")]
    [InlineData("dovecot-webmail.log")]
    [InlineData("loopback-tunnel.log")]
    public void An_old_phone_a_webmail_and_a_tunnel_cost_nobody_a_login(string name)
    {
        var json = Tool.Run($"{Plan} --json", Places.Shared($"cases/{name}")).Json;
        Assert.True(json.Number("replay.policy.logins") > 0);
        Assert.Equal((0, 0), (json.Number("replay.policy.refused"), json.Number("replay.policy.longestWaitSeconds")));
        Assert.Empty(json.At("breakIns").EnumerateArray());
    }

    [Fact]
    public void The_strict_plan_says_what_sparing_would_spare_and_blames_no_proxy_for_an_old_phone()
    {
        var strict = Tool.Run("plan --remember 30d --timezone UTC", Places.Shared("cases/dovecot-stale-phone.log"));
        Assert.Matches(@"(?s)refused\slogins\swould\sgo\sfrom\s12\sto\s0.*--sparing", strict.Succeeded().Error);
        Assert.DoesNotContain("proxy", strict.Error);
    }

    [Fact]
    public void An_empty_SSH_log_gives_the_starter_list_as_bait()
    {
        Tool.Run($"{Plan} --format sshd --not-bait git --out", PathOf("policy.json"), Write("auth.log", "")).Succeeded();
        var settings = Policy.Load(PathOf("policy.json")).Remember!;
        Assert.Equal(StarterList.Spelt(keepsCase: true).Except(["git"]).Order(), settings.Bait.Order());
        Assert.Equal(settings.Bait.Order(), settings.Common.Order());
    }

    [Fact]
    public void A_starter_name_that_a_real_user_has_is_common_and_no_bait()
    {
        var json = Tool.Run($"{Plan} --json", Log([new(A, Noon, Success, "ubuntu")])).Json;
        Assert.DoesNotContain("ubuntu", Names(json, "bait"));
        Assert.Contains("ubuntu", Names(json, "common"));
    }

    [Fact]
    public void A_log_that_cannot_say_who_exists_gets_no_bait_so_no_outsider_can_list_a_mailbox()
    {
        var lines = Enumerable.Range(1, 9).Select(source => Sshd(
            "imap-login: Disconnected: Connection closed (auth failed, 1 attempts in 2 secs): user=<carol>, "
                + $"method=PLAIN, rip=198.18.0.{source}, lip=192.0.2.254, TLS, session=<s{source}>",
            program: "dovecot"));
        var json = Tool.Run($"{Plan} --json", WriteLines("mail.log", lines)).Json;
        Assert.Equal(9, json.Number("replay.policy.guesses"));
        Assert.Empty(Names(json, "bait"));
        Assert.DoesNotContain("carol", Names(json, "common"));
    }

    [Theory]
    [InlineData("alice", 500, false)]
    [InlineData("bob carol", 2, false)]
    [InlineData("bob carol dave", 1, true)]
    [InlineData("pi", 20, false)]
    [InlineData("pi", 21, true)]
    public void A_break_in_follows_three_other_names_or_over_20_tries_at_common_ones(string names, int each, bool isBreakIn)
    {
        var failures = names.Split(' ').SelectMany(name => Enumerable.Repeat(new Try(A, Noon, WrongPassword, name), each));
        var json = Tool.Run($"{Plan} --json", Log([.. failures, new(A, Noon + 1, Success, "alice")])).Json;
        Assert.Equal(isBreakIn ? (1, 0) : (0, 1), (json.At("breakIns").GetArrayLength(), json.Number("replay.policy.logins")));
    }

    [Fact]
    public void A_wait_runs_from_the_first_refused_login_through_each_ban_until_the_user_is_in()
    {
        // Bait earns ten minutes, and then an hour. The user comes at 12:01, at 12:20, and gets in at 14:00.
        var log = Log(
        [
            new(A, Noon, NoSuchAccount, "admin"),
            new(A, Noon + 60, Success, "alice"),
            new(A, Noon + 700, NoSuchAccount, "admin"),
            new(A, Noon + 1200, Success, "alice"),
            new(A, Noon + 7200, Success, "alice"),
        ]);
        var replay = Tool.Run($"{Plan} --json", log).Json.At("replay");
        Assert.Equal((0, 700 + 3600 - 60), (replay.Number("current.longestWaitSeconds"), replay.Number("policy.longestWaitSeconds")));
        Assert.Matches("Longest wait of a real user +none +71 min", Tool.Run(Plan, log).Succeeded().Out);
    }

    [Fact]
    public void The_totals_cover_every_source_of_a_large_log()
    {
        var tries =
            from number in Enumerable.Range(0, 10_000)
            let source = $"198.18.{number / 250}.{number % 250}"
            from one in new Try[] { new(source, Noon, NoSuchAccount, "admin"), new(source, Noon + 1, number % 2 == 0 ? Success : NoSuchAccount, "alice") }
            select one;
        var totals = Tool.Run($"{Plan} --json", Log(tries)).Json.At("replay.policy");
        Assert.Equal((10_000, 5000), (totals.Number("guesses"), totals.Number("logins")));
        Assert.Equal((5000, 5000, 5000), (totals.Number("landed"), totals.Number("refused"), totals.Number("lockouts")));
    }

    [Theory]
    [InlineData("plan --sparing")]
    [InlineData("plan --remember 30d")]
    [InlineData("plan")]
    public void Loopback_is_never_banned_and_the_tunnel_is_named(string plan)
    {
        var tries =
            from hour in Enumerable.Range(0, 72)
            from second in Enumerable.Range(0, 31)
            select new Try("127.0.0.1", Noon + (3600 * hour) + second, second < 30 ? WrongPassword : Success, second < 30 ? "bob" : "alice");
        var result = Tool.Run($"{plan} --json", Log([new("127.0.0.1", Noon - 1, Success, "alice"), .. tries]));
        Assert.Equal((73, 0), (result.Json.Number("replay.policy.logins"), result.Json.Number("replay.policy.refused")));
        Assert.Contains("A proxy or a tunnel hides the clients", result.ToString());
    }

    [Fact]
    public void One_private_address_with_most_attempts_is_named_with_the_flag_that_spares_it()
    {
        var log = Log(Enumerable.Range(0, 20).Select(step => new Try("10.0.0.7", Noon + step, WrongPassword, $"user{step}")));
        Assert.Contains("--ignore 10.0.0.7", Tool.Run(Plan, log).Succeeded().Error.ReplaceLineEndings(" "));
    }

    private static List<string?> Names(JsonElement json, string list) =>
        [.. json.At(list).EnumerateArray().Select(name => name.GetString())];

    private string Log(IEnumerable<Try> tries) =>
        WriteLines("tries.log", tries.OrderBy(one => one.Time).SelectMany(Tries.Sshd));
}
