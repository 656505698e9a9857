using System.Text.Json;

namespace Limen.Tests;

public class PlanTests : Scratch
{
    private static readonly string Web = Places.InRoot("samples/access.log.gz");
    private static readonly string Ssh = Places.InRoot("samples/auth.log.gz");

    [Theory]
    [InlineData("sshd-rootly", 7, 3, 3.0, 7.0)]
    [InlineData("sshd-elastic", 13, 3, 4.28, 14.3)]
    [InlineData("apache-secrepo", 78, 8, 34.50, 85.8)]
    public void The_public_logs_give_the_known_limits(
        string log,
        int limit,
        int freeHits,
        double careful,
        double careless)
    {
        var json = PlanOf(log);
        Assert.Equal(
            (86_400, limit, freeHits),
            (json.Number("windowSeconds"), json.Number("fixedThreshold"), json.Number("freeHits")));
        Assert.Equal(
            (limit - 1, limit),
            (json.Number("attacker.fixed.careful"), json.Number("attacker.fixed.careless")));
        Assert.Equal(careful, json.Number("attacker.policy.careful"), 0.005);
        Assert.Equal(careless, json.Number("attacker.policy.careless"), 1e-9);
    }

    [Fact]
    public void The_public_logs_replay_to_the_known_figures()
    {
        var ssh = PlanOf("sshd-rootly");
        Assert.Equal(
            (16_149, 9095),
            (ssh.Number("replay.current.others.hits"), ssh.Number("replay.current.others.landed")));
        Assert.Equal((576, 720), (ssh.Number("attacker.current.careful"), ssh.Number("attacker.current.careless")));
        Assert.Equal(4300, ssh.Number("replay.policy.others.landed"), 50.0);
        Assert.Equal(0, ssh.Number("replay.policy.ordinary.flagged"));

        var web = PlanOf("apache-secrepo");
        Assert.Equal(
            (10_916, 102),
            (web.Number("replay.fixed.ordinary.observations"), web.Number("replay.fixed.ordinary.flagged")));
        Assert.Equal(105.5, web.Number("replay.policy.ordinary.flagged"), 0.05);
        Assert.Equal(JsonValueKind.Null, web.At("replay.current").ValueKind);

        Assert.Matches("failed 154 times.*would be 7, not 13", Warnings(PlanOf("sshd-elastic")));
        Assert.Equal(7, PlanOf("sshd-elastic", "--hostile peer=198.18.0.74").Number("fixedThreshold"));
    }

    [Theory]
    [InlineData("../shared/logs/sshd-rootly.log.gz")]
    [InlineData("../shared/logs/sshd-elastic.log.gz")]
    [InlineData("../shared/logs/apache-secrepo.log.gz")]
    [InlineData("samples/access.log.gz")]
    [InlineData("samples/auth.log.gz")]
    public void The_answer_fits_a_screen_and_has_no_game_theory(string log)
    {
        var path = log.StartsWith("..", StringComparison.Ordinal)
            ? Places.Shared(log["../shared/".Length..])
            : Places.InRoot(log);
        var answer = Tool.Run("plan --timezone UTC", path).Succeeded().Out;
        Assert.InRange(answer.Count(character => character == '\n'), 15, 36);
        Assert.All(answer.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
        Assert.DoesNotMatch("(?i)spy|spammer|equilibri|game|payoff|regret|strategy", answer);
    }

    [Fact]
    public void The_background_is_the_smoothing_formula_and_the_assumed_users()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 100; trial++)
        {
            var counts = Enumerable
                .Range(0, random.Next(1, 40))
                .Select(_ => (long)Math.Pow(200, random.NextDouble()) - 1)
                .ToList();
            var assumed = trial % 2 * 100;
            var slots = trial % 3 == 0 ? 50 : 1001;
            var tails = new BackgroundModel(Smooths: true, assumed > 0)
                .Build(Histograms.Of(counts), slots)
                .TailsIn<double>();
            for (var threshold = 1; threshold <= Math.Min(slots, 400); threshold++)
            {
                var reaching =
                    counts
                        .Where(hits => hits > 0)
                        .Sum(hits => Math.Clamp(Math.Log(1.5 * hits / (threshold - 0.5)) / (2 * Math.Log(1.5)), 0, 1))
                    + (assumed * 6.0 / ((threshold + 1) * (threshold + 2) * (threshold + 3)));
                Assert.Equal(reaching / (counts.Count + assumed), tails.AtLeast(threshold), 1e-12);
            }
        }
    }

    [Fact]
    public void Tune_gives_the_same_policy_when_told_what_plan_assumes()
    {
        var plan = Tool.Run("plan --json --hostile path=/health", Web).Json;
        var cap = Rational.Parse(plan.At("fixedThreshold").ToString()) * 11 / 10;
        var tuned = Tool.Run(
            $"tune --json --hostile path=/health --window 1d --smooth --free-hits {plan.At("freeHits")} --mean-threshold {cap}",
            Web).Json;
        Assert.Equal(plan.At("defender").ToString(), tuned.At("defender").ToString());

        var logins = Tool.Run("tune --json --logins --smooth --window 1d --free-hits 3", Ssh).Json;
        Assert.Equal(Tool.Run("plan --json", Ssh).Json.Number("fixedThreshold"), logins.Number("fixed.threshold"));
        Assert.True(JsonElement.DeepEquals(Tool.Run("count --json --window 1d", Ssh).Json, logins.At("input")));
    }

    [Fact]
    public void A_source_is_ordinary_by_any_of_its_events_in_any_window()
    {
        (string Source, int Day, string Path, int Status)[] requests =
        [
            ("192.0.2.1", 0, "/login", 401), ("192.0.2.1", 2, "/login", 200),
            ("192.0.2.2", 0, "/login", 200), ("192.0.2.2", 1, "/.env", 401),
            ("192.0.2.3", 1, "/login", 401), ("192.0.2.3", 1, "/", 200),
        ];
        var log = WriteLines(
            "web.log",
            requests.Select(one =>
                Lines.Access(one.Source, Policies.Noon.AddDays(one.Day), $"GET {one.Path} HTTP/1.1", one.Status)));

        Assert.Equal((0, 5), Observations(""));
        Assert.Equal((5, 0), Observations("--ordinary status=200"));
        Assert.Equal((4, 1), Observations("--ordinary status=200 --ordinary path=/login"));
        Assert.Equal((2, 3), Observations("--ordinary status=200 --ordinary path=/login --hostile path=/.env"));

        (double, double) Observations(string flags)
        {
            var replay = Tool.Run($"plan --json --logins --hit status=401 --report {PathOf("page.html")} {flags}", log)
                .Json.At("replay.current");
            return (replay.Number("ordinary.observations"), replay.Number("others.observations"));
        }
    }

    [Theory]
    [InlineData(120, 60)]
    [InlineData(1174, 60)]
    [InlineData(1200, 600)]
    [InlineData(7200, 3600)]
    [InlineData(169_199, 3600)]
    [InlineData(169_200, 86_400)]
    public void The_window_is_the_longest_that_the_log_spans_twice(int span, int window)
    {
        // Times crowd at the start, so that each shorter window has counts to hand on.
        var random = new Random(span);
        var offsets = Enumerable
            .Range(0, 400)
            .Select(_ => (int)Math.Pow(span, random.NextDouble()))
            .Append(0)
            .Append(span)
            .Order();
        var log = WriteLines(
            "auth.log",
            offsets.Select(
                (offset, process) =>
                    Lines.Sshd(
                        process % 50 == 0
                            ? "Accepted password for dev from 192.0.2.1 port 4000 ssh2"
                            : Lines.Failed($"192.0.2.{random.Next(8)}"),
                        process,
                        Policies.Noon.AddSeconds(offset).ToString("O"))));

        var chosen = Tool.Pipe(File.ReadAllBytes(log), "plan --json -").Json;
        var given = Tool.Run($"plan --json --window {window}s", log).Json;
        Assert.Equal(window, chosen.Number("windowSeconds"));
        Assert.Equal(
            (given.At("input").ToString(), given.At("replay").ToString()),
            (chosen.At("input").ToString(), chosen.At("replay").ToString()));
        Assert.Equal(window < 86_400, Warnings(chosen).Contains("not a day", StringComparison.Ordinal));
    }

    [Fact]
    public void With_too_little_data_it_says_what_is_missing_and_writes_nothing()
    {
        var command = $"plan --out {PathOf("policy.json")}";
        var spread = Enumerable.Range(0, 300).Select(day => Policies.Noon.AddDays(day)).ToList();
        Tool.Run($"{command} --hit status=999", Web).Refused("no hit", "--hit");
        Tool.Run(command, WriteLines("a.log", Lines.Sshd(Lines.Failed(Lines.A)))).Refused("two minutes");
        Tool.Run(command, WriteLines("b.log", spread.Select(time => Lines.Access("10.0.0.1", time))))
            .Refused("of 1 source", "proxy", "--source");
        Tool.Run(
                command,
                WriteLines("c.log", spread[..50].Select((time, host) => Lines.Access($"192.0.2.{host}", time))))
            .Refused("50 observations");
        Tool.Run($"{command} --ordinary status=999", Web).Refused("--ordinary");
        Tool.Run(command, Web, Ssh).Refused("about logins");
        Assert.False(File.Exists(PathOf("policy.json")));
    }

    [Theory]
    [InlineData("--current 5", "5/10m")]
    [InlineData("--current 0/10m", "5/10m")]
    [InlineData("--current 5/soon", "duration")]
    [InlineData("--current 5/-1", "duration")]
    [InlineData("--false-alarm-rate 0", "0.0001%")]
    [InlineData("--false-alarm-rate 1", "like 1%")]
    [InlineData("--hedge 10", "like 10%")]
    [InlineData("--free-hits -1", "--free-hits")]
    [InlineData("--ordinary outcome=success", "no record has the field 'outcome'")]
    public void A_wrong_flag_is_refused_with_the_remedy(string flags, string remedy) =>
        Tool.Run($"plan {flags}", Web).Refused(remedy);

    [Theory]
    [InlineData("5/600/86400", "5/10m/1d")]
    [InlineData("5/1h/2w", "5/1h/14d")]
    [InlineData("5/1h/-1", "5/1h/366d")]
    public void Todays_rule_may_be_written_as_in_fail2ban_and_replay_remembers_it(string given, string meant)
    {
        Assert.Contains(
            $"Today: {meant}",
            Tool.Run($"plan --current {given} --out", PathOf("policy.json"), Ssh).Out,
            StringComparison.Ordinal);
        Assert.Contains(
            $"Today: {meant}",
            Tool.Run("replay --policy", PathOf("policy.json"), Ssh).Out,
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_limit_that_adds_nothing_is_not_advised()
    {
        Assert.True(Tool.Run("plan --json", Ssh).Json.At("advised").GetBoolean());
        Assert.False(Tool.Run("plan --json --current 3/1d/7d", Ssh).Json.At("advised").GetBoolean());
        var screen = Tool.Run("plan --current 3/1d/7d --out", PathOf("policy.json"), Ssh).Succeeded().Out;
        Assert.StartsWith("Keep today's rule alone.", screen, StringComparison.Ordinal);
        Assert.DoesNotContain("To enforce", screen, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--hostile user=Root")]
    [InlineData("--ordinary outcome=Success")]
    public void A_test_that_matches_nobody_is_pointed_out(string flags) =>
        Assert.Contains("case matters", Warnings(Tool.Run($"plan --json {flags}", Ssh).Json), StringComparison.Ordinal);

    [Fact]
    public void Sources_that_raise_the_limit_together_and_a_user_among_guessers_are_named()
    {
        var guessers = Enumerable.Range(1, 30).Select(host => $"198.51.100.{host}").ToList();
        string[] users = ["192.0.2.1", "192.0.2.2", "198.51.100.99"];
        var messages = users
            .Select(user => $"Accepted password for dev from {user} port 4000 ssh2")
            .Concat(
                Enumerable
                    .Repeat(users[..2], 60)
                    .SelectMany(same => same)
                    .Concat(guessers)
                    .Concat(guessers)
                    .Select(source => Lines.Failed(source)));
        var days = Enumerable
            .Range(0, 4)
            .SelectMany(day =>
                messages.Select(
                    (message, step) =>
                        Lines.Sshd(message, step, Policies.Noon.AddDays(day).AddMinutes(2 * step).ToString("O"))));
        var log = WriteLines("auth.log", days);
        Assert.Matches(
            @"2 real users raise the fixed limit from \d to \d\d: 192.0.2.1, 192.0.2.2\.",
            Warnings(Tool.Run("plan --json", log).Json));
        Assert.Contains(
            "198.51.100.99 shares one",
            Warnings(Tool.Run("plan --json --ignore 192.0.2.0/24", log).Json),
            StringComparison.Ordinal);
    }

    [Fact]
    public void The_policy_keeps_its_promises_whatever_the_flags()
    {
        var random = new Random(2);
        for (var trial = 0; trial < FullRun.Trials(300); trial++)
        {
            var steepness = 0.5 + (3 * random.NextDouble());
            var counts = Enumerable
                .Range(0, random.Next(1, 500))
                .Select(_ => (long)Math.Min(3000, Math.Pow(1 - random.NextDouble(), -1 / steepness)));
            var histogram = Histograms.Of(counts.ToList());
            var settings = new PlanSettings
            {
                Budget = Rational.Exactly(0.5 * Math.Pow(10, -5 * random.NextDouble())),
                Hedge = new Rational(random.Next(4), 10),
                FreeHits = random.Next(3) == 0 ? random.Next(2000) / random.Next(1, 500) : null,
                DetectionCost =
                    random.Next(3) == 0
                        ? Rational.Exactly(Math.Pow(10, (6 * random.NextDouble()) - 1))
                        : (Rational?)null,
                IsLogins = random.Next(2) == 0,
            };
            var fit = new Fit(histogram, settings.AssumptionsFor(histogram));
            Assert.True(fit.Thresholds[0].Value > (settings.FreeHits ?? (settings.IsLogins ? 3 : 1)));
            Assert.True(fit.Equilibrium.SpyGain <= fit.Fixed.SpyGain + 1e-6);
            Assert.True(fit.Equilibrium.MeanThreshold <= (fit.Fixed.Threshold * (double)(1 + settings.Hedge)) + 1e-6);
            Assert.True(
                Math.Max(fit.Equilibrium.FalseAlarmRate, fit.Fixed.FalseAlarmRate)
                    <= (double)settings.Budget * (1 + 1e-9));
        }
    }

    [Fact]
    public void Each_thing_to_look_at_comes_with_its_flag_and_only_when_it_applies()
    {
        Assert.Matches(@"\AFor logins, --sparing.*\z", Warnings(Tool.Run("plan --json", Ssh).Json));
        Assert.Contains("--hit asset=no", Warnings(Tool.Run("plan --json", Web).Json), StringComparison.Ordinal);
        Assert.DoesNotContain(
            "asset",
            Warnings(Tool.Run("plan --json --hit asset=no", Web).Json),
            StringComparison.Ordinal);
        Assert.Contains(
            "pick the failures with --hit",
            Warnings(Tool.Run("plan --json --logins", Web).Json),
            StringComparison.Ordinal);

        Assert.Matches("private addresses.*--source", Warnings(PlanGuessers(guess => $"10.{guess % 40}.0.1")));
        Assert.Matches(
            "come from 192.0.2.1\\..*--source",
            Warnings(PlanGuessers(guess => guess % 3 > 0 ? Lines.A : $"198.18.{guess % 200}.1")));

        var crowded = PlanGuessers(guess => $"198.18.{guess % 4}.{guess % 40}");
        var grouped = PlanGuessers(guess => $"198.18.{guess % 4}.{guess % 40}", "--ipv4-prefix 24");
        var cut = 1 - (grouped.Number("replay.policy.others.landed") / crowded.Number("replay.policy.others.landed"));
        Assert.Contains(
            $"--ipv4-prefix 24 would stop about {100 * cut:0}%",
            Warnings(crowded),
            StringComparison.Ordinal);
        Assert.Contains("Today's rule is replayed on whole networks", Warnings(grouped), StringComparison.Ordinal);
        Assert.DoesNotContain("--ipv4-prefix", Warnings(grouped), StringComparison.Ordinal);
    }

    [Fact]
    public void An_agent_stays_text_on_the_screen_and_the_page()
    {
        const string Agent = "<script>\u001b[2J[red]";
        var visits = Enumerable
            .Range(0, 300)
            .Select(host => Lines.Access($"198.18.{host / 200}.{host % 200}", Policies.Noon.AddDays(host % 3)));
        var crawl = Enumerable.Repeat(Lines.Access(Lines.A).Replace("curl/8.5", Agent, StringComparison.Ordinal), 50);
        var screen = Tool.Run("plan --report", PathOf("page.html"), WriteLines("web.log", visits.Concat(crawl)))
            .Succeeded()
            .Out;
        Assert.Contains("<script>\\u001b[2J[red]", screen, StringComparison.Ordinal);
        Assert.Contains("&lt;script&gt;\\u001b", File.ReadAllText(PathOf("page.html")), StringComparison.Ordinal);
    }

    private static JsonElement PlanOf(string log, string flags = "") =>
        Tool.Run($"plan --json --timezone UTC {flags}", Places.Shared($"logs/{log}.log.gz")).Json;

    private static string Warnings(JsonElement json) => string.Join('\n', json.At("warnings").EnumerateArray());

    private JsonElement PlanGuessers(Func<int, string> sourceOf, string flags = "")
    {
        var guesses = Enumerable.Range(0, 900).Select(guess =>
            Lines.Sshd(Lines.Failed(sourceOf(guess)), guess, Policies.Noon.AddMinutes(4 * guess).ToString("O")));
        return Tool.Run($"plan --json {flags}", WriteLines("auth.log", guesses)).Json;
    }
}
