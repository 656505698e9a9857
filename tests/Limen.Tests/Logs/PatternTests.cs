using System.Text.RegularExpressions;
using static Limen.Tests.Lines;

namespace Limen.Tests;

public class PatternTests : LogTest
{
    private const string Shop = @"^(?<time>\S+) shop (?<result>\w+) from (?<source>\S+)$";

    private static readonly string[] ShopLines =
    [
        $"{Noon} shop denied from {A}",
        "shop: cache warmed",
        $"{Noon} shop granted from {B}",
    ];

    [Theory]
    [InlineData(
        "[Mon Mar 02 12:00:00.1 2026] [:error] [pid 21:tid 5] [client 192.0.2.1] ModSecurity: Access denied",
        1)]
    [InlineData(
        "[2026-03-02 12:00:00.120][vaultwarden::api::core::two_factor::email][ERROR] Token is invalid! IP: 192.0.2.1",
        1)]
    [InlineData(
        "[2026-03-02 12:00:00.120][vaultwarden::api::identity][ERROR] Incorrect client_secret. IP: 192.0.2.1",
        1)]
    [InlineData("[2026-03-02 12:00:00.120][vaultwarden::api::identity][ERROR] Invalid client_id. IP: 192.0.2.1", 1)]
    [InlineData(
        "[2026-03-02 12:00:00.120][vaultwarden::api::identity][INFO] User a@b logged in successfully via API key. IP: 192.0.2.1",
        0)]
    public void A_programs_rarer_lines_are_read_too(string line, int hits) =>
        Assert.Equal([$"192.0.2.1,{Noon},{hits}"], Rows([line]));

    [Fact]
    public void A_pattern_is_saved_in_the_policy_and_enforced_from_it()
    {
        var log = WriteLines("shop.log", ShopLines);
        Tool.Run(
                "tune --hit result=denied --free-hits 0 --mean-threshold 1 --false-alarm-rate 60% --pattern",
                Shop,
                "--out",
                PathOf("policy.json"),
                log)
            .Succeeded();
        Assert.Contains("\"version\": 2", File.ReadAllText(PathOf("policy.json")), StringComparison.Ordinal);
        Assert.Equal(
            [$"{Noon} ALERT source={A} hits=1"],
            Tool.Run("classify --policy", PathOf("policy.json"), log).OutLines);
    }

    [Fact]
    public void Inspect_shows_what_a_pattern_matched_and_missed()
    {
        var log = WriteLines("shop.log", ShopLines);
        var text = Tool.Run("inspect --pattern", Shop, log).Succeeded().Out;
        Assert.Matches("result +denied  granted", text);
        Assert.Matches(@"pattern missed\s+\S+, line 2: shop: cache warmed", text);
        var json = Tool.Run("inspect --json --pattern", Shop, log).Json;
        Assert.Equal((2, 1, 0), (json.Number("events"), json.Number("unmatched"), json.Number("skipped")));
    }

    [Fact]
    public void A_pattern_reads_inside_an_envelope_and_may_take_its_time()
    {
        Assert.Equal(
            [$"{A},{Noon},1"],
            Rows([Sshd($"denied:{A}", program: "shop")], @"--pattern ^denied:(?P<source>\S+)$"));
        Assert.Equal([$"{A},{Noon},1"], Rows([$"{Noon} stdout F denied:{A}  "], @"--pattern ^denied:(?<source>\S+)$"));
        Assert.Equal(
            [$"{A},{Noon},1"],
            Rows([$"{A}/02.03.2026/12:30"], @"--date-order dmy --pattern ^(?<source>.*)/(?<date>.*)/(?<time>.*)"));
    }

    [Theory]
    [InlineData(@"from (\S+)", "no group named source")]
    [InlineData(@"(?<source>a)\1", "linear time")]
    [InlineData("(?<source>", "--pattern")]
    [InlineData(@"from (?<source>\S+)", "no group named time")]
    [InlineData(@"(?<time>\d+) to (?<source>\S+)", "fits none")]
    public void A_pattern_that_cannot_work_is_refused_with_the_remedy(string pattern, string remedy) =>
        Tool.Run("count --pattern", pattern, WriteLines("shop.log", $"shop denied from {A}")).Refused(remedy);

    [Fact]
    public void An_address_at_the_end_of_an_unfinished_line_is_not_believed() =>
        Assert.Equal(
            [$"{B},{Noon},2"],
            Rows(Write("cut.log", $"{Noon},{B}\n{Noon},{B}\n{Noon},{A}"), "--pattern ^(?<time>.*),(?<source>.*)$"));

    [Fact]
    public void A_pattern_that_would_backtrack_for_ever_gives_the_right_answer()
    {
        var lines = Enumerable
            .Range(0, 300)
            .Select(number => $"{Noon},{new string('a', 300)}{(number % 3 == 0 ? $"={A}" : "!")}");
        Assert.Equal([$"{A},{Noon},100"], Rows([.. lines], "--pattern ^(?<time>[^,]*),(a+)+=(?<source>.*)$"));
    }

    [Theory]
    [InlineData($"2026-03-02 12:00:05 shop, denied, who=kim, from {A}")]
    [InlineData($"[02/Mar/2026:12:00:05 +0000] it's a refusal for <{A}>")]
    [InlineData($"{A} was refused at 1772452805")]
    [InlineData($"Mar  2 12:00:05 gate asterisk[7]: Registration failed for '{A}:5060'")]
    [InlineData($$"""{"log":"web GET / 404 client={{A}}\n","stream":"stdout","time":"2026-03-02T12:00:05Z"}""")]
    public void An_unknown_log_gets_one_of_its_lines_and_a_pattern_that_works(string line)
    {
        var log = WriteLines("unknown.log", line, line);
        var refusal = Tool.Run("inspect --hit status=404", log);
        refusal.Refused("not recognized", A);
        Assert.DoesNotMatch("peer|the fields are", refusal.Error);
        var pattern = Regex.Match(refusal.Error, "--pattern '(.*)'").Groups[1].Value;
        Assert.Equal(
            $"{A},{Noon},2",
            Tool.Run("count --by-source --timezone UTC --year 2026 --pattern", pattern, log).OutLines[1]);
    }

    [Theory]
    [InlineData("postfix/smtpd", $"4F2A: client=a.example[{A}], sasl_method=PLAIN, sasl_username=kim", 0)]
    [InlineData("dovecot", $"imap-login: Login: user=<kim>, method=PLAIN, rip={A}, lip=10.0.0.1, mpid=7, TLS", 0)]
    [InlineData(
        "dovecot",
        $"pop3-login: Aborted login (auth failed, 3 attempts in 9 secs): user=<kim>, method=PLAIN, rip={A}, lip=10.0.0.1",
        3)]
    [InlineData("exim", $"1r-00-AB <= kim@a.example H=(pc) [{A}] P=esmtpsa X=TLS1.3:A:256 A=plain_server:kim S=4", 0)]
    [InlineData("dropbear", $"Pubkey auth succeeded for 'kim' with ssh-ed25519 key SHA256:a from {A}:4000", 0)]
    [InlineData("ovpn-server", $"kim/{A}:4000 MULTI: primary virtual IP for kim/{A}:4000: 10.8.0.6", 0)]
    [InlineData(
        "vaultwarden",
        $"[2026-03-02 12:00:00.120][vaultwarden::api::identity][INFO] User kim@a.example logged in successfully. IP: {A}",
        0,
        "kim@a.example")]
    public void A_format_about_logins_gives_the_outcome(string program, string message, int failures, string user = "kim") =>
        Assert.Equal(
            [$"{A},{Noon},{failures}"],
            Rows(
                [Sshd(message, program: program)],
                $"--where user={user} --where outcome={(failures == 0 ? "success" : "failure")}"));

    [Fact]
    public void Fail2bans_log_is_planned_as_logins_without_Limens_own_jails()
    {
        string[] jails = ["asterisk", "limen", "limen-web"];
        var lines = Enumerable
            .Range(0, 90)
            .Select(hour =>
                $"{Policies.Noon.AddHours(hour):yyyy-MM-dd HH:mm:ss},014 fail2ban.filter         [611]: INFO    [{jails[hour % 3]}] Found {A}");
        var json = Tool.Run("plan --json", WriteLines("fail2ban.log", lines)).Json;
        Assert.Equal((30, 7), (json.Number("replay.current.others.hits"), json.Number("fixedThreshold")));
    }

    [Fact]
    public void An_error_log_is_never_added_to_the_access_log_beside_it() =>
        Tool.Run("count", Places.InRoot("tests/Limen.Tests/Cases/weblog-folder")).Refused("nginx-error", "--format");

    [Fact]
    public void A_shared_log_is_read_for_sshd_and_names_what_else_it_holds()
    {
        var mail = Sshd(Forgeries.All["postfix"].Line(B, "x"), program: "postfix/smtpd");
        var result = Tool.Run("count --by-source", WriteLines("syslog", mail, mail, mail, Sshd(Failed(A))));
        Assert.Equal($"{A},{Noon},1", Assert.Single(result.OutLines[1..]));
        Assert.Contains("--format postfix", result.Error, StringComparison.Ordinal);
    }
}
