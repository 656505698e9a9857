using System.Text.Json;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>Logs of logins in formats that know nothing of logins, and logs of failures alone.</summary>
public class AnyLoginTests : Scratch
{
    private static readonly (string Source, string User, bool IsRight)[] Story =
        [(A, "Alice", false), (A, "alice", true), .. Enumerable.Range(0, 12).Select(turn => (B, $"bot{turn}", false))];

    private string PolicyFile => PathOf("policy.json");

    [Theory]
    [InlineData("time,ip,user,result", "{0},{1},{2},{3}", "success", "failure", "")]
    [InlineData("timestamp;client_ip;Email;Success", "{0};{1};{2};{3}", "TRUE", "FALSE", "")]
    [InlineData("", """{{"time":"{0}","ip":"{1}","username":"{2}","success":{3}}}""", "true", "false", "")]
    [InlineData("", "time={0} ip={1} account={2} outcome={3}", "ok", "denied", "")]
    [InlineData("time,ip,who,how", "{0},{1},{2},{3}", "in", "out", "--success how=in --account who")]
    [InlineData("", "{0} {3}:{2}:{1}", "in", "out", @"--pattern ^(?<time>\S+).(?<how>\w+):(?<user>\w+):(?<source>\S+)$ --success how=in")]
    public void A_plan_and_its_policy_read_the_logins(string header, string line, string right, string wrong, string flags)
    {
        var lines = Story.Select((one, second) =>
            string.Format(null, line, Policies.Noon.AddSeconds(second).ToString("O"), one.Source, one.User, one.IsRight ? right : wrong));
        var log = WriteLines("logins", header == "" ? lines : lines.Prepend(header));
        var plan = Tool.Run($"plan --sparing --json {flags} --out", PolicyFile, log).Json;
        Assert.Equal((12, 1), (plan.Number("replay.policy.guesses"), plan.Number("replay.policy.logins")));

        var alert = JsonElement.Parse(Tool.Run("classify --json --policy", PolicyFile, log).OutLines.Single());
        Assert.Equal((B, "many-names"), (alert.Text("source"), alert.Text("case")));
    }

    [Theory]
    [InlineData("--sparing", 4)]
    [InlineData("--remember 30d", 5)]
    [InlineData("", 5)]
    public void Its_policy_has_a_version_that_release_1_2_refuses(string rule, int version)
    {
        Tool.Run($"plan {rule} --success result=ok --account user --out", PolicyFile, Csv("ok", "no", "no")).Succeeded();
        var text = File.ReadAllText(PolicyFile);
        Assert.Equal((version, text), (JsonElement.Parse(text).Number("version"), Policy.Parse(text).ToJson()));
        Assert.Equal(["result=ok"], Policy.Parse(text).Input.Success);
    }

    [Fact]
    public void A_column_with_unusual_words_is_not_guessed_at() =>
        Tool.Run("plan --sparing", Csv("ok", "mfa_needed")).Refused("--success", "The fields are time, ip, user, result");

    [Fact]
    public void An_unusual_word_far_down_is_neither_and_is_told()
    {
        var answer = Tool.Run("plan --sparing --json", Csv([.. Enumerable.Repeat("ok", 400), "bad_password"]));
        Assert.Contains("1 of the events have a result that is no usual word", answer.Succeeded().Error);
    }

    [Fact]
    public void A_test_of_success_that_never_holds_is_warned_of() =>
        Assert.Contains("No event is a success", Tool.Run("plan --sparing --success result=OK", Csv("ok", "no")).Succeeded().Error);

    [Fact]
    public void Count_guesses_no_logins() => Assert.Equal(2, Tool.Run("count --json", Csv("ok", "failed")).Json.Number("hits"));

    [Fact]
    public void Inspect_shows_successes_failures_and_accounts_and_the_hits_of_count()
    {
        var shown = Tool.Run("inspect --json", Csv("ok", "failed", "failed")).Json;
        Assert.Equal((1, 2, 3), (shown.Number("successes"), shown.Number("failures"), shown.Number("hits")));
        Assert.Equal("alice", shown.At("accounts")[0].Text("account"));
        Assert.Contains("1 success and 2 failures, at 1 account.", Tool.Run("inspect", PathOf("logins.csv")).Out);
    }

    [Theory]
    [InlineData("samples/auth.log.gz", "--success outcome=success", "knows its own logins")]
    [InlineData("samples/access.log.gz", "--success status=200", "Pick those with --hit")]
    [InlineData("samples/access.log.gz", "", "--format nginx-auth")]
    [InlineData("samples/access.log.gz", "--hit status=401 --success status=200 --account nobody", "no record has the field 'nobody'")]
    public void What_cannot_be_meant_is_refused(string log, string flags, string cause) =>
        Tool.Run($"plan --sparing {flags}", Places.InRoot(log)).Refused(cause);

    [Fact]
    public void A_log_of_failures_alone_gets_a_rule_that_says_so()
    {
        var answer = Tool.Run("plan --sparing --out", PolicyFile, Places.InRoot("tests/Limen.Tests/Cases/fail2ban.log")).Succeeded();
        Assert.StartsWith("This log shows only failures", answer.Out);
        Assert.True(Policy.Load(PolicyFile).Remember is { IsFailuresOnly: true, Grace: 0, BanSeconds: [600], Bait: [] });
    }

    [Theory]
    [InlineData("plan --remember 30d")]
    [InlineData("replay --format fail2ban --policy POLICY")]
    public void A_rule_that_needs_successes_refuses_such_a_log(string command) =>
        Tool.Run(command.Replace("POLICY", Write("policy.json", Policies.Sparing(5).ToJson())), Places.InRoot("tests/Limen.Tests/Cases/fail2ban.log"))
            .Refused("no successful logins", "--sparing");

    [Theory]
    [InlineData(4, 60, false, null)]
    [InlineData(5, 60, false, "Burst")]
    [InlineData(500, 200, false, null)]
    [InlineData(5, 3600, true, "Spraying")]
    [InlineData(50, 8 * 3600, true, null)]
    public void With_failures_alone_only_a_burst_or_spraying_bans(int failures, int pauseSeconds, bool changesName, string? cause)
    {
        var policy = Policies.Sparing(5).With(remember: Remembering.ForFailuresOnly(30 * 86_400));
        var limiter = new LoginLimiter(policy, Policies.Key);
        var verdicts = Enumerable.Range(0, failures).Select(turn =>
            limiter.Record(A, Policies.Noon.AddSeconds(turn * pauseSeconds), LoginResult.Failure, changesName ? $"name{turn}" : "root"));
        var banned = verdicts.FirstOrDefault(verdict => verdict.IsBanned);

        // A source that is not known loses its open connections too.
        Assert.Equal((cause, cause is null ? null : 600, false), (banned.Ban?.Cause.ToString(), banned.Ban?.Seconds, banned.IsKnown));
    }

    [Theory]
    [InlineData("auth failed, 3 attempts", true)]
    [InlineData("client didn't finish SASL auth, 2 attempts", true)]
    [InlineData("auth failed, 1 attempts", false)]
    public void Dovecots_earlier_attempts_get_no_grace_from_the_last_ones_account(string ending, bool isBanned)
    {
        var parties = $"user=<own@example.org>, method=PLAIN, rip={B}, lip=192.0.2.2, TLS";
        var lines = Enumerable.Range(0, 20).Select(turn => Sshd(
            turn % 2 == 0 ? $"imap-login: Login: {parties}" : $"imap-login: Disconnected ({ending} in 5 secs): {parties}",
            stamp: Policies.Noon.AddSeconds(turn).ToString("O"),
            program: "dovecot"));
        var alerts = Tool.Run("classify --policy", Write("policy.json", Policies.Sparing(5).ToJson()), WriteLines("mail.log", lines)).OutLines;
        Assert.Equal(isBanned, alerts.Length > 0);
    }

    [Fact]
    public void Dovecots_lines_under_an_unrelated_name_are_not_passed_over_in_silence()
    {
        var line = Sshd($"imap-login: Login: user=<a>, method=PLAIN, rip={A}, lip=192.0.2.2, TLS", program: "front");
        var log = WriteLines("mail.log", line, line.Replace("front", "dovecot"));
        Assert.Contains("--where program=", Tool.Run("count --format mail", log).Succeeded().Error);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("--format sshd", false)]
    public void A_log_with_no_login_that_was_understood_gets_a_plan_only_if_its_format_is_named(string flags, bool isRefused) =>
        Assert.Equal(isRefused ? 2 : 0, Tool.Run($"plan --sparing {flags}", WriteLines("auth.log", Sshd("session opened", program: "CRON"))).Status);

    private string Csv(params string[] results) =>
        WriteLines("logins.csv", results.Select((result, minute) => $"{Policies.Noon.AddMinutes(minute):O},{A},alice,{result}").Prepend("time,ip,user,result"));
}
