using System.Text.Json;
using static Limen.LoginResult;
using static Limen.Tests.Lines;

namespace Limen.Tests;

public class RememberingPlanTests : Scratch
{
    private const string Plan = "plan --remember 30d --timezone UTC";

    private static readonly string Sample = Places.InRoot("samples/auth.log.gz");
    private static readonly long Noon = Policies.Noon.ToUnixTimeSeconds();

    /// <summary>The figures are those of a prototype that shares no code with Limen.</summary>
    [Theory]
    [InlineData("sshd-rootly", 16_149, 1257, 7, 461, 5, 0)]
    [InlineData("sshd-secrepo", 12_250, 1827, 7, 103, 0, 0)]
    [InlineData("sshd-umm", 11_230, 232, 6, 38, 248, 0)]
    [InlineData("sshd-elastic", 953, 206, 7, 7, 226, 1)]
    public void The_public_logs_give_the_known_figures(
        string log,
        int guesses,
        double landed,
        int limit,
        int bait,
        int logins,
        int refused)
    {
        var json = Tool.Run($"{Plan} --json", Places.Shared($"logs/{log}.log.gz")).Json;
        var policy = json.At("replay.policy");
        Assert.Equal((guesses, logins), (policy.Number("guesses"), policy.Number("logins")));
        Assert.Equal((limit, bait), (json.Number("fixedThreshold"), json.At("bait").GetArrayLength()));
        Assert.Equal(landed, policy.Number("landed"), 0.005 * landed);
        Assert.Equal(refused, policy.Number("refused"), 1e-9);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Replay_is_the_mean_of_the_rules_words_behind_a_firewall(int version)
    {
        var policy = Policies.OfVersion(version, 5, 4, Tries.Bait);
        var tries = Tries.Random(new Random(1), sources: 60, each: 20);
        var json = Tool.Run("replay --json --policy", Write("policy.json", policy.ToJson()), Log(tries)).Json;
        var breakIns = json.At("breakIns").EnumerateArray().Select(breakIn => breakIn.Text("source")).ToList();

        var (landed, refused, lockouts) = (0.0, 0.0, 0.0);
        foreach (var (source, (threshold, chance)) in tries.GroupBy(one => one.Source).SelectMany(_ => policy.Thresholds, ValueTuple.Create))
        {
            var isRealUser = source.Any(one => one.Result == Success) && !breakIns.Contains(source.Key);
            var words = new RememberingWords(policy, _ => threshold);
            var bansWithLogins = new HashSet<long>();
            foreach (var one in source)
            {
                if (!isRealUser && one.Result == Success)
                    continue;
                if (one.Time >= words.BannedUntil)
                {
                    words.Add(one);
                    landed += isRealUser ? 0 : chance;
                }
                else if (one.Result == Success)
                {
                    refused += chance;
                    lockouts += bansWithLogins.Add(words.BannedUntil) ? chance : 0;
                }
            }
        }

        Assert.True(refused > lockouts && lockouts > 1);
        Assert.Equal(landed, json.Number("replay.policy.landed"), 1e-9);
        Assert.Equal(refused, json.Number("replay.policy.refused"), 1e-9);
        Assert.Equal(lockouts, json.Number("replay.policy.lockouts"), 1e-9);
    }

    [Fact]
    public void A_break_in_is_named_first_and_raises_no_limit()
    {
        Try[] login = [new(A, Noon + 9000, Success, "<b>deploy")];
        var log = Log([.. Enumerable.Range(0, 1500).Select(second => new Try(A, Noon + second, WrongPassword, "deploy")), .. login]);
        var json = Tool.Run($"{Plan} --json", log).Json;
        var breakIn = Assert.Single(json.At("breakIns").EnumerateArray());
        Assert.Equal(
            (A, "<b>deploy", "2026-03-02T14:30:00Z", 1500),
            (breakIn.Text("source"), breakIn.Text("account"), breakIn.Text("time"), breakIn.Number("failures")));
        Assert.Equal((7, 1500, 0), (json.Number("fixedThreshold"), json.Number("replay.policy.guesses"), json.Number("replay.policy.logins")));

        Assert.StartsWith($"Possible break-in: {A} logged in as <b>deploy", Tool.Run($"{Plan} --report", PathOf("page.html"), log).Out);
        Assert.Contains("&lt;b&gt;deploy", File.ReadAllText(PathOf("page.html")));
    }

    [Theory]
    [InlineData(20, 0)]
    [InlineData(21, 1)]
    public void Twenty_failures_before_a_login_are_still_typos(int failures, int breakIns)
    {
        var log = Log([.. Enumerable.Repeat(new Try(A, Noon, WrongPassword, "a"), failures), new(A, Noon + 1, Success, "a")]);
        Assert.Equal(breakIns, Tool.Run($"{Plan} --json", log).Json.At("breakIns").GetArrayLength());
    }

    [Theory]
    [InlineData("", "admin root")]
    [InlineData("--not-bait root", "admin")]
    [InlineData("--no-bait", "")]
    [InlineData("--from EARLIER", "admin root old")]
    public void Bait_is_what_three_guessers_try_and_nobody_has(string flags, string bait)
    {
        (string Name, LoginResult Result, int Sources)[] guesses =
        [
            ("admin", NoSuchAccount, 4), ("root", WrongPassword, 3), ("rare", NoSuchAccount, 2),
            ("exists", WrongPassword, 5), ("new", NoSuchAccount, 5),
        ];
        var tries =
            from guess in guesses
            from source in Enumerable.Range(1, guess.Sources)
            from repeat in Enumerable.Range(0, 3)
            select new Try($"198.18.0.{source}", Noon, guess.Result, guess.Name);
        Try[] user = [new(A, Noon, NoSuchAccount, "rare"), new(A, Noon + 9, Success, "new")];
        var earlier = Write("earlier.json", Policies.Remembering(4, 1, "old", "new", "exists").ToJson());

        var json = Tool.Run($"{Plan} --json {flags.Replace("EARLIER", earlier)}", Log([.. tries, .. user])).Json;
        Assert.Equal(bait, string.Join(' ', json.At("bait").EnumerateArray()));
    }

    [Fact]
    public void In_a_plan_a_name_is_bait_only_after_its_third_source_and_in_a_replay_throughout()
    {
        var log = Log(
            from source in Enumerable.Range(1, 5)
            from repeat in Enumerable.Range(0, 3)
            select new Try($"198.18.0.{source}", Noon + (10 * source), NoSuchAccount, "admin"));
        Assert.Equal(11, Landed(Tool.Run($"{Plan} --json --out", PathOf("policy.json"), log).Json), 1e-9);
        Assert.Equal(5, Landed(Tool.Run("replay --json --policy", PathOf("policy.json"), log).Json), 1e-9);

        static double Landed(JsonElement json) => json.Number("replay.policy.landed");
    }

    [Theory]
    [InlineData("", "no login attempt")]
    [InlineData("Mar  2 12:00:00 gate CRON[1]: pam_unix(cron:session): session closed for user root\n", "no login attempt", "--format sshd")]
    [InlineData("Mar  2 12:00:00 gate sshd[1]: Invalid user a from 192.0.2.1 port 1\n", "spans only")]
    public void A_short_or_empty_log_gives_the_policy_for_the_assumed_users(string text, string warning, string flags = "")
    {
        var result = Tool.Run($"{Plan} {flags} --report {PathOf("page.html")} --out", PathOf("policy.json"), Write("auth.log", text));
        Assert.Matches($"warning: .*{warning}.*assumes typical users", result.Succeeded().Error);
        Assert.Equal(Planner.PlanRemembering(TimeSpan.FromDays(30)).Thresholds, Policy.Load(PathOf("policy.json")).Thresholds);
    }

    [Theory]
    [InlineData("gitea.log", "", "no successful logins")]
    [InlineData("fail2ban.log", "", "no successful logins")]
    [InlineData("double-space.log", "--logins", "--success")]
    [InlineData("dropbear.log", "--window 1d", "Leave out --window")]
    [InlineData("dropbear.log", "--ordinary user=a", "Leave out --ordinary")]
    [InlineData("dropbear.log", "--free-hits 5000", "Lower --free-hits")]
    [InlineData("dropbear.log", "--current fail2ban:5", "MAXRETRY")]
    [InlineData("vpc-flow.log", "", "not recognized")]
    public void What_cannot_work_is_refused(string log, string flags, string cause) =>
        Tool.Run($"{Plan} {flags}", Places.InRoot($"tests/Limen.Tests/Cases/{log}")).Refused(cause);

    [Fact]
    public void The_flags_for_bait_need_remember() => Tool.Run("plan --no-bait", Sample).Refused("--remember");

    [Theory]
    [InlineData(Plan)]
    [InlineData("plan --sparing --timezone UTC")]
    public void The_screen_fits_24_lines_at_its_fullest_and_has_no_game_theory(string plan)
    {
        var breakIns =
            from source in Enumerable.Range(1, 5)
            from second in Enumerable.Range(0, 31)
            select new Try($"198.18.100.10{source}", Noon + second, second < 30 ? WrongPassword : Success, "git");
        Try[] lockedOut = [new(B, Noon + 400_000, NoSuchAccount, "admin"), new(B, Noon + 400_009, Success, "dev1")];
        var screen = Tool.Run(plan, Sample, Log([.. breakIns, .. lockedOut])).Succeeded().Out;

        Assert.All(["Possible break-in", "root is bait", $"would refuse {B}"], part => Assert.Contains(part, screen.ReplaceLineEndings(" ").Replace("   ", " ")));
        Assert.InRange(screen.Count(character => character == '\n'), 16, 24);
        Assert.All(screen.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
        Assert.DoesNotMatch("(?i)spy|spammer|equilibri|game|payoff|regret|strategy", screen);
    }

    [Fact]
    public void A_daily_limit_shows_the_logins_that_its_day_long_bans_refuse()
    {
        // A job logs in every half hour. At ten past noon on two days, its key fails eight times.
        var logins = Enumerable.Range(0, 48 * 6).Select(run => new Try(A, Noon + (1800 * run), Success, "job"));
        var failures =
            from day in new[] { 1, 3 }
            from retry in Enumerable.Range(0, 8)
            select new Try(A, Noon + (day * Windows.Day) + 600 + retry, WrongPassword, "job");
        var log = Log([.. logins, .. failures]);
        var policy = Write("daily.json", Policies.Fixed(5, window: TimeSpan.FromDays(1)).ToJson());

        var replay = Tool.Run("replay --json --policy", policy, log).Json.At("replay");
        Assert.Equal((288, 0, 96), (replay.Number("policy.logins"), replay.Number("current.refused"), replay.Number("policy.refused")));
        Assert.Contains("refuse 96 more real logins", Tool.Run("replay --policy", policy, log).Out.Replace('\n', ' '));
        Assert.Equal(0, Tool.Run($"{Plan} --json", log).Json.Number("replay.policy.refused"));
    }

    private string Log(IEnumerable<Try> tries) =>
        WriteLines("tries.log", tries.OrderBy(one => one.Time).SelectMany(Tries.Sshd));
}
