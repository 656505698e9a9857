using Limen.Reports.Wording;
using static Limen.Tests.WatchedLog;

namespace Limen.Tests;

/// <summary>The screen, the JSON and the page of <c>limen report</c>.</summary>
public class ReportCommandTests : Scratch
{
    private readonly WatchedLog log = new WatchedLog().LogIn(day: 0, minute: 0);

    [Fact]
    public void With_nothing_to_find_it_fits_one_screen()
    {
        var answer = Tool.Run("report", Places.InRoot("samples/auth.log.gz")).Succeeded();
        Assert.StartsWith("600 addresses guessed. All were spammers: none went for a private account.\n", answer.Out);
        Assert.InRange($"{answer}".Count('\n'), 10, 23);
    }

    [Fact]
    public void The_sample_has_one_spy()
    {
        var findings = Tool.Run("report --json", Places.InRoot("samples/spy.log.gz")).Json.At("findings");
        var finding = Assert.Single(findings.EnumerateArray());
        Assert.Equal(("targeted", "dev7", 12), (finding.Text("kind"), finding.Text("account"), finding.At("sources").GetArrayLength()));
    }

    [Theory]
    [InlineData("elastic", 127, "locked-out")]
    [InlineData("rootly", 593, "")]
    [InlineData("secrepo", 1260, "")]
    [InlineData("umm", 44, "exposed exposed")]
    public void No_public_log_has_a_targeted_account(string name, int sources, string kinds)
    {
        var report = Tool.Run("report --json --year 2026", Places.Shared($"logs/sshd-{name}.log.gz")).Json;
        var found = string.Join(' ', report.At("findings").EnumerateArray().Select(finding => finding.Text("kind")));
        Assert.Equal((sources, kinds), (report.Number("sources"), found));
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(3, true)]
    public void A_name_is_shown_only_if_three_guessers_tried_it(int guessers, bool isShown)
    {
        for (var bot = 0; bot < guessers; bot++)
            log.Fail(1, bot, "invalid user Hunter2", Bot(bot), times: 5);
        var everything = log.Run("--report", PathOf("page.html")).Succeeded() + log.Run("--json").Out + File.ReadAllText(PathOf("page.html"));
        Assert.Equal(isShown, everything.Contains("Hunter2"));
    }

    [Fact]
    public void Failures_from_this_host_are_no_guesses_and_earn_a_warning()
    {
        var report = log.Fail(1, 0, "alice", "127.0.0.1", times: 30).Report();
        Assert.Equal((0, 0), (report.Number("guesses"), report.At("findings").GetArrayLength()));
        Assert.Contains("hides the clients", report.At("warnings")[0].GetString());
    }

    [Fact]
    public void Guesses_add_up_by_network()
    {
        log.Fail(1, 0, "root", "192.0.2.1").Fail(1, 0, "root", "192.0.2.200").Fail(1, 0, "root", "2001:db8:1:2::1", times: 3);
        Assert.Contains("Busiest networks: 2001:db8:1::/48 (3), 192.0.2.0/24 (2).", log.Run().Out);
    }

    [Theory]
    [InlineData("2026-03-03", 12, 1)]
    [InlineData("2026-03-04T00:00:00Z", 0, 0)]
    public void Since_leaves_out_what_came_before_but_still_knows_the_users(string since, int guesses, int findings)
    {
        var report = log.Botnet(day: 1).Report($"--since {since}");
        Assert.Equal(
            (guesses, findings, "alice"),
            (report.Number("guesses"), report.At("findings").GetArrayLength(), report.At("accounts")[0].Text("account")));
    }

    [Fact]
    public void An_attack_that_was_told_before_the_period_still_shows_in_the_verdict() =>
        Assert.Contains("Someone went for the account \"alice\"", log.Botnet(1).Botnet(3).Run("--since 2026-03-05").Out);

    [Theory]
    [InlineData("--since yesterday", "a span such as 30d")]
    [InlineData("--name sshd", "not both")]
    [InlineData("--window 1d", "not understood")]
    public void A_wrong_call_is_refused(string flags, string cause) => log.Run(flags).Refused(cause);

    [Fact]
    public void A_log_with_no_logins_in_its_format_is_refused() =>
        Tool.Run("report", Places.InRoot("samples/access.log.gz")).Refused("does not show which events are logins", "--success");

    [Fact]
    public void The_page_never_replaces_the_log()
    {
        var path = Write("auth.log", log.Text);
        Tool.Run("report", path, "--report", path).Refused("--report");
        Assert.Equal(log.Text, File.ReadAllText(path));
    }

    [Fact]
    public void A_hostile_name_stays_text_on_the_screen_and_the_page()
    {
        const string Name = "<img/src=x>\u001b[2J";
        var answer = log.LogIn(0, 1, Name).Botnet(1, Name).Run("--report", PathOf("page.html")).Succeeded();
        Assert.DoesNotContain('\u001b', answer.Out);
        Assert.DoesNotContain("<img", File.ReadAllText(PathOf("page.html")));
        Assert.Equal(Name, log.Findings().Single().Text("account"));
    }

    [Theory]
    [InlineData("alice@example.org", "alice@example.org")]
    [InlineData("jürgen_b", "jürgen_b")]
    [InlineData("@channel", @"\u0040channel")]
    [InlineData("x@everyone", @"x\u0040everyone")]
    [InlineData("x @bob", @"x\u0020\u0040bob")]
    [InlineData("<!here>", @"\u003c\u0021here\u003e")]
    [InlineData("[a](b)\r\n", @"\u005ba\u005d\u0028b\u0029\u000d\u000a")]
    public void A_name_in_a_sentence_is_no_mention_and_no_markup(string name, string shown) =>
        Assert.Equal(shown, SafeText.PlainName(name));
}
