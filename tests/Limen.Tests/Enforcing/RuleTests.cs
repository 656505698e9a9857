using Limen.Analysis.Replaying;
using Limen.Enforcing.Guarding;
using Limen.Logs.Events;
using Limen.Logs.Values;

namespace Limen.Tests;

/// <summary>The drivers and the fast paths, each held to its rule. <see cref="ReplayTests"/> checks the rules.</summary>
public class RuleTests : Scratch
{
    private const int Window = 600;

    private static readonly long Noon = Policies.Noon.ToUnixTimeSeconds();

    [Fact]
    public void The_closed_form_is_the_mean_of_the_rule_over_the_thresholds()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 500; trial++)
        {
            var thresholds = Distribution.Of((random.Next(3), 0.25), (random.Next(3, 9), 0.125), (random.Next(9, 30), 0.625));
            var attempts = Attempts(random, seconds: Window);
            var runs = thresholds
                .Select(chance => (chance.Probability, Decisions: Run(new WindowLimit(Window, chance.Value), attempts)))
                .ToList();

            var curve = new FlagCurve(thresholds);
            var hits = attempts.Sum(attempt => attempt.Hits);
            Assert.Equal(Mean(decision => decision.NewBan is null ? 0 : 1), curve.At(hits), 1e-12);
            Assert.Equal(Mean(decision => decision.Landed), curve.LandedOf(hits), 1e-12);

            double Mean(Func<Decision, int> measure) => runs.Sum(run => run.Probability * run.Decisions.Sum(measure));
        }
    }

    [Fact]
    public void Batch_alerts_are_the_rules_on_every_hit_in_any_order_of_lines()
    {
        var random = new Random(2);
        var compared = 0;
        for (var trial = 0; trial < 300; trial++)
        {
            var policy = Policies.Uniform(random.Next(4), random.Next(1, 6), TimeSpan.FromSeconds(Window));
            var attempts = Attempts(random, seconds: 3 * Window);
            var expected = attempts
                .GroupBy(attempt => Windows.StartOf(attempt.Time, Window))
                .SelectMany(window => Run(new WindowLimit(Window, Drawn(policy, window.Key)), [.. window]))
                .Where(decision => decision.NewBan is not null)
                .Select(decision => (decision.NewBan!.Value.Start, decision.Count))
                .ToList();

            random.Shuffle(attempts);
            var batch = new BatchAlerts(policy, Policies.Key, new AddressGrouping(new PolicyInput()));
            foreach (var (time, hits) in attempts)
                batch.Add(new LogEvent { Source = new Source(0, 0, "source"), Time = time, Hits = hits });
            Assert.Equal(expected, batch.Finish().Select(alert => (alert.Time, alert.Hits)));
            compared += expected.Count;
        }

        Assert.InRange(compared, 300, 900);
    }

    [Fact]
    public void The_live_driver_decides_as_the_one_for_finished_logs()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 300; trial++)
        {
            var threshold = random.Next(12);
            var attempts = Attempts(random, seconds: 3 * Window);
            var live = new Classifier(Policies.Fixed(threshold, window: TimeSpan.FromSeconds(Window)), Policies.Key);
            Assert.Equal(
                Run(new WindowLimit(Window, threshold), attempts)
                    .Select(decision => (decision.Count, decision.IsRefused, decision.NewBan?.Start)),
                attempts
                    .Select(one => live.Record("source", DateTimeOffset.FromUnixTimeSeconds(one.Time), one.Hits))
                    .Select(one => (one.Hits, one.IsBlocked, one.IsNewAlert ? one.AlertSeconds : (long?)null))
                    .ToList());
        }
    }

    [Fact]
    public void Forgetting_a_state_when_it_expires_changes_no_decision_of_the_sliding_rule()
    {
        var random = new Random(4);
        for (var trial = 0; trial < 500; trial++)
        {
            var rule = new SlidingRule(random.Next(1, 7), 10 * random.Next(1, 30), 10 * random.Next(1, 60));
            var attempts = Attempts(random, seconds: 3 * Window);
            var state = rule.Start;
            foreach (var (attempt, replayed) in attempts.Zip(Run(rule, attempts)))
            {
                state = rule.Step(state, attempt, out var decision);
                Assert.Equal(decision, replayed);
            }
        }
    }

    [Fact]
    public void Lines_out_of_order_date_an_alert_alike_over_files_live_and_across_restarts()
    {
        string[] expected = ["2026-03-02T12:07:00Z ALERT source=192.0.2.1 hits=3"];
        string[] lines = [.. new[] { 7, 3, 1 }.Select(minute => Lines.Access(Lines.A, Policies.Noon.AddMinutes(minute)))];
        var policy = WritePolicy(3);
        var log = WriteLines("access.log", lines);
        Assert.Equal(expected, Tool.Run("classify --policy", policy, log).OutLines);
        Assert.Equal(expected, Tool.Run("classify --policy", policy, log, "--state", PathOf("once")).OutLines);

        var restarted = lines.SelectMany(line =>
        {
            File.AppendAllLines(PathOf("growing.log"), [line]);
            return Tool.Run("classify --policy", policy, PathOf("growing.log"), "--state", PathOf("state")).OutLines;
        });
        Assert.Equal(expected, restarted.ToList());
    }

    private static int Drawn(Policy policy, long time) =>
        policy.DrawThreshold(Policies.Key, "source", DateTimeOffset.FromUnixTimeSeconds(time));

    /// <summary>In time order. Whole tens of seconds put many on the ends of windows and bans.</summary>
    private static Attempt[] Attempts(Random random, int seconds) =>
    [
        .. Enumerable.Range(0, random.Next(1, 25))
            .Select(_ => new Attempt(Noon + (10 * random.Next(seconds / 10)), random.Next(5) > 0 ? 1 : random.Next(6)))
            .OrderBy(attempt => (attempt.Time, attempt.Hits)),
    ];

    private static Decision[] Run<TState>(IRule<TState> rule, Attempt[] attempts)
    {
        var decisions = new Decision[attempts.Length];
        rule.Replay(attempts, decisions);
        return decisions;
    }
}
