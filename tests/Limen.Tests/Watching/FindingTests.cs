using static Limen.Tests.WatchedLog;

namespace Limen.Tests;

/// <summary>When each kind of finding is made, and when not, through <c>limen report</c>.</summary>
public class FindingTests
{
    private const string Hotel = "198.51.100.7";

    private readonly WatchedLog log = new WatchedLog().LogIn(day: 0, minute: 0);

    [Fact]
    public void One_guess_each_from_twelve_addresses_is_told_with_the_whole_day()
    {
        var finding = Assert.Single(log.Botnet(day: 1).Findings());
        Assert.Equal(("targeted", "alice", 12), (finding.Text("kind"), finding.Text("account"), finding.Number("hits")));
        Assert.Equal(Enumerable.Range(0, 12).Select(Bot), finding.At("sources").EnumerateArray().Select(one => one.GetString()));
        Assert.Contains("between 01:00 and 06:30 UTC, from 12 addresses", finding.Text("text"));
    }

    [Fact]
    public void An_account_is_watched_from_the_logs_start_if_its_owner_logs_in_later() =>
        Assert.Equal(["targeted bob 1"], log.Botnet(day: 1, "bob").LogIn(day: 3, minute: 0, "bob").Summary());

    [Fact]
    public void Guesses_at_a_name_before_its_account_was_made_are_no_hits() =>
        Assert.Empty(log.Botnet(day: 1, "invalid user bob").LogIn(day: 3, minute: 0, "bob").Summary());

    [Theory]
    [InlineData("root")]
    [InlineData("nobody-uses-this")]
    public void A_name_that_is_exposed_or_not_in_use_is_never_targeted(string account) =>
        Assert.Empty(log.LogIn(0, 1, "root", method: "publickey").Botnet(day: 1, account, addresses: 40).Summary());

    [Fact]
    public void An_account_that_nobody_has_logged_in_to_for_a_month_is_no_longer_watched() =>
        Assert.Empty(log.Botnet(day: 31).Summary());

    [Theory]
    [InlineData(14, 0)]
    [InlineData(16, 2)]
    public void Failures_are_no_hits_if_their_source_logs_in_within_a_quarter_of_an_hour(int minutes, int hits)
    {
        log.Fail(1, 0, "alice", Hotel, times: 2, pause: 0.1).LogIn(1, minutes, source: Hotel);
        Assert.Equal(hits, log.Report().At("accounts")[0].Number("hits"));
    }

    [Fact]
    public void Failures_from_an_address_that_has_logged_in_to_the_account_are_no_hits() =>
        Assert.Equal(0, log.Fail(1, 0, "alice", Home, times: 30, pause: 20).Report().At("accounts")[0].Number("hits"));

    [Fact]
    public void A_user_who_guesses_at_a_colleagues_account_is_seen() =>
        Assert.Equal(
            ["targeted alice 1"],
            log.LogIn(0, 1, "bob", Hotel).Fail(1, 0, "alice", Hotel, times: 20, pause: 20).Summary());

    [Fact]
    public void The_free_hits_are_never_flagged_however_quiet_the_past()
    {
        for (var day = 0; day < 40; day++)
            log.LogIn(day, minute: 5);
        Assert.Empty(log.Botnet(day: 39, addresses: 3).Summary());
    }

    [Fact]
    public void An_attack_that_grows_slowly_cannot_raise_its_threshold_past_twenty()
    {
        for (var day = 0; day <= 80; day++)
            log.LogIn(day, minute: 5).Botnet(day, addresses: day / 4);
        Assert.StartsWith("targeted alice", Assert.Single(log.Summary().Take(1)));
    }

    [Fact]
    public void A_cause_that_lasts_is_told_again_after_thirty_days()
    {
        for (var day = 1; day <= 35; day++)
            log.LogIn(day, minute: 5).Fail(day, 60, "alice", Hotel, times: 24, pause: 30);
        Assert.Equal(["targeted alice 1", "targeted alice 31"], log.Summary());
    }

    [Theory]
    [InlineData(6, 1)]
    [InlineData(9, 2)]
    public void A_cause_that_returns_is_told_again_only_after_a_quiet_week(int secondDay, int findings) =>
        Assert.Equal(findings, log.Botnet(day: 1).Botnet(secondDay).Summary().Count);

    [Fact]
    public void One_source_that_becomes_many_is_told_again()
    {
        var findings = log.Fail(1, 0, "alice", Hotel, times: 24, pause: 30).Botnet(day: 2).Findings();
        Assert.Collection(
            findings,
            first => Assert.Contains("probably a device with an old password", first.Text("text")),
            second => Assert.Contains("someone knows it", second.Text("text")));
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(3, true)]
    public void A_login_after_failures_at_three_other_names_is_a_break_in(int names, bool isBreakIn)
    {
        for (var name = 0; name < names; name++)
            log.Fail(1, name, $"invalid user name{name}", Bot(0));
        Assert.Equal(isBreakIn ? ["break-in alice 1"] : [], log.LogIn(1, 9, source: Bot(0)).Summary());
    }

    [Fact]
    public void Names_that_were_tried_during_a_ban_count_towards_a_break_in()
    {
        log.Fail(1, 0, "root", Bot(0), times: 8, pause: 0.1);
        Array.ForEach(["a", "b", "c"], name => log.Fail(1, 2, $"invalid user {name}", Bot(0)));
        var finding = Assert.Single(log.LogIn(1, 3, "root", Bot(0)).Findings());
        Assert.Equal(("break-in", 11), (finding.Text("kind"), finding.Number("hits")));
    }

    [Fact]
    public void An_intruder_is_no_user_and_its_failures_are_guesses()
    {
        Array.ForEach(["a", "b", "c"], name => log.Fail(1, 2, $"invalid user {name}", Bot(0)));
        var report = log.LogIn(1, 3, "oracle", Bot(0)).LogIn(2, 0, "oracle", Bot(0)).Report();
        Assert.Equal(
            (3, "alice", 1),
            (report.Number("guesses"), Assert.Single(report.At("accounts").EnumerateArray()).Text("account"), report.At("findings").GetArrayLength()));
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(9, true)]
    public void A_stranger_that_logs_in_after_a_ban_got_in(int failures, bool gotIn) =>
        Assert.Equal(
            gotIn ? ["got-in alice 1"] : [],
            log.Fail(1, 0, "alice", Hotel, failures, pause: 0.2).LogIn(1, 13, source: Hotel).Summary());

    [Theory]
    [InlineData(1.5, Hotel, "password", true)]
    [InlineData(1.5, Hotel, "keyboard-interactive/pam", true)]
    [InlineData(1.5, Hotel, "publickey", false)]
    [InlineData(1.5, Home, "password", false)]
    [InlineData(2.5, Hotel, "password", false)]
    public void A_strangers_password_login_within_a_day_of_an_attack_got_in(double day, string source, string method, bool gotIn) =>
        Assert.Equal(gotIn, log.Botnet(day: 1).LogIn(day, 0, source: source, method: method).Summary().Contains($"got-in alice {(int)day}"));

    [Fact]
    public void A_right_guess_that_comes_while_the_wrong_ones_are_pending_got_in() =>
        Assert.Equal(
            ["targeted alice 1", "got-in alice 1"],
            log.Botnet(day: 1, pause: 0.1).LogIn(1, 65, source: Bot(99)).Summary());

    [Theory]
    [InlineData("password", 1)]
    [InlineData("publickey", 0)]
    public void An_exposed_account_is_told_of_once_if_it_takes_a_password(string method, int findings) =>
        Assert.Equal(
            Enumerable.Repeat("exposed ubuntu 1", findings),
            log.LogIn(1, 0, "ubuntu", method: method).LogIn(2, 0, "ubuntu", method: method).Summary());

    [Theory]
    [InlineData("Password auth succeeded for 'root' from 192.0.2.1:5", 1)]
    [InlineData("Pubkey auth succeeded for 'root' with ssh-ed25519 key SHA256:abc from 192.0.2.1:5", 0)]
    public void Dropbear_tells_a_key_from_a_password(string message, int findings)
    {
        var line = System.Text.Encoding.UTF8.GetBytes(Lines.Sshd(message, program: "dropbear") + "\n");
        Assert.Equal(findings, Tool.Pipe(line, "report - --json --format dropbear").Json.At("findings").GetArrayLength());
    }

    [Fact]
    public void A_known_source_that_is_banned_is_told_without_the_names_that_nobody_uses()
    {
        log.LogIn(0, 1, "bob", Hotel).Fail(1, 0, "bob", Home, times: 3, pause: 0.1);
        var finding = Assert.Single(log.Fail(1, 1, "invalid user Hunter2", Home, times: 6, pause: 0.1).Findings());
        Assert.Equal(("locked-out", null), (finding.Text("kind"), finding.Text("account")));
        Assert.Matches($"^{Home}, which has logged in as \"alice\", .* at \"bob\", and at an unknown name", finding.Text("text"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Among_simulated_users_a_thin_botnets_account_is_named_on_its_day(int seed)
    {
        var random = new Random(seed);
        var (day, user) = (random.Next(2, 30), random.Next(10));
        var targeted = Month(random).Botnet(day, $"person{user}", first: 1000).Summary().FindAll(IsTargeted);
        Assert.Contains($"targeted person{user} {day}", targeted);
        Assert.InRange(targeted.Count, 1, 2);
    }

    [Fact]
    public void A_month_with_no_botnet_has_under_one_false_finding()
    {
        const int Months = 20;
        Assert.InRange(Enumerable.Range(100, Months).Sum(seed => Month(new Random(seed)).Summary().Count), 0, Months);
    }

    private static bool IsTargeted(string summary) => summary.StartsWith("targeted", StringComparison.Ordinal);

    /// <summary>
    /// Ten users, whose chance of mistyping is Beta(1, 3). A fifth of their sessions are from a new address, and they give
    /// up after five tries. Bots stumble on each name every few days.
    /// </summary>
    private static WatchedLog Month(Random random)
    {
        var month = new WatchedLog();
        for (var day = 0; day < 30; day++)
        {
            for (var user = 0; user < 10; user++)
            {
                var (account, minute) = ($"person{user}", random.Next(1400));
                var source = random.Next(5) == 0 ? $"10.{day}.{user}.1" : $"203.0.113.{user}";
                var clumsiness = 1 - Math.Cbrt(random.NextDouble());
                var typos = Enumerable.Range(0, 5).TakeWhile(_ => random.NextDouble() < clumsiness).Count();
                month.Fail(day, minute, account, source, typos, pause: 0.2);
                if (typos < 5)
                    month.LogIn(day, minute + 2, account, source);
                if (random.Next(4) == 0)
                    month.Fail(day, random.Next(1400), account, Bot(random.Next(900)), times: random.Next(1, 3));
                month.Fail(day, random.Next(1400), "root", Bot(random.Next(900)), times: 3);
            }
        }

        return month;
    }
}
