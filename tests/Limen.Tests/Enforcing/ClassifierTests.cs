using Microsoft.Extensions.Time.Testing;
using static Limen.Tests.Lines;
using static Limen.Tests.Policies;

namespace Limen.Tests;

public class ClassifierTests
{
    [Theory]
    [InlineData(Response.Block, 3, "..Axx")]
    [InlineData(Response.Alert, 3, "..Aff")]
    [InlineData(Response.Block, 0, "Bxxxx")]
    public void The_hit_that_reaches_the_threshold_lands_and_alerts_once(
        Response response,
        int threshold,
        string expected)
    {
        var classifier = new Classifier(Fixed(threshold, response), Key);
        foreach (var time in new[] { Noon, Noon.AddHours(1) })
        {
            var marks = Enumerable
                .Range(0, 5)
                .Select(_ =>
                    classifier.Record(A, time) switch
                    {
                        { IsNewAlert: true } verdict => verdict.IsBlocked ? 'B' : 'A',
                        { IsBlocked: true } => 'x',
                        var verdict => verdict.IsFlagged ? 'f' : '.',
                    });
            Assert.Equal(expected, string.Concat(marks));
        }
    }

    [Fact]
    public void Threads_together_let_through_exactly_the_threshold()
    {
        var policy = Uniform(1, 200);
        var classifier = new Classifier(policy, Key);
        var served = new int[100];
        var alerts = new int[100];
        Parallel.For(0, 100_000, new() { MaxDegreeOfParallelism = 8 }, call =>
        {
            var verdict = classifier.Record($"user{call % 100}", Noon);
            Interlocked.Add(ref served[call % 100], verdict.IsBlocked ? 0 : 1);
            Interlocked.Add(ref alerts[call % 100], verdict.IsNewAlert ? 1 : 0);
        });
        Assert.Equal(Enumerable.Range(0, 100).Select(user => policy.DrawThreshold(Key, $"user{user}", Noon)), served);
        Assert.All(alerts, count => Assert.Equal(1, count));
    }

    [Fact]
    public void Sources_of_any_length_and_alphabet_stay_apart()
    {
        string[] sources =
        [
            "",
            "\0",
            "a",
            "a\0",
            "é",
            "è",
            "255.255.255.255",
            "255.255.255.2550",
            "255.255.255.2551",
            "2001:db8::/64",
        ];
        Assert.Equal(sources, sources.Select(source => new SourceKey(source).ToString()), StringComparer.Ordinal);
        var classifier = new Classifier(Fixed(9), Key);
        Assert.All(sources.Concat(sources).Index(), call =>
            Assert.Equal(1 + (call.Index / sources.Length), classifier.Record(call.Item, Noon).Hits));
    }

    [Fact]
    public void Only_the_clock_ends_a_window()
    {
        var clock = new FakeTimeProvider(Noon);
        var store = new MemoryCountStore(timeProvider: clock);
        var classifier = new Classifier(Fixed(100), Key, store);
        classifier.Record(A, Noon);
        for (var minute = 1; minute < 70; minute++)
        {
            clock.Advance(TimeSpan.FromMinutes(1));
            classifier.Record(B, Noon.AddYears(minute));
        }

        Assert.Equal(2, classifier.Record(A, Noon).Hits);
        for (var hour = 0; hour < 3; hour++)
        {
            clock.Advance(TimeSpan.FromHours(1));
            classifier.Record(A, clock.GetUtcNow());
        }

        Assert.Equal(1, classifier.Record(A, Noon).Hits);
        Assert.InRange(store.TrackedSources, 69, 72);
    }

    [Fact]
    public void A_flood_of_one_hit_sources_cannot_reset_a_heavier_one()
    {
        var store = new MemoryCountStore(maxSources: 100);
        var classifier = new Classifier(Fixed(10), Key, store);
        var heavy = Enumerable.Range(0, 90).Select(number => $"heavy{number}").ToList();
        heavy.ForEach(source => classifier.Record(source, Noon, hits: 2));
        for (var flood = 0; flood < 20_000; flood++)
        {
            classifier.Record($"flood{flood}", Noon);
            Assert.InRange(store.TrackedSources, 90, 100);
        }

        Assert.All(heavy, source => Assert.Equal(3, classifier.Record(source, Noon).Hits));
        Assert.Equal(20_090, store.TrackedSources + store.DroppedSources);
    }

    [Fact]
    public void A_new_policy_keeps_the_counts_and_draws_its_own_thresholds()
    {
        var store = new MemoryCountStore();
        Assert.False(new Classifier(Fixed(10), Key, store).Record(A, Noon, hits: 5).IsFlagged);
        Assert.True(new Classifier(Fixed(3), Key, store).Record(A, Noon) is { IsNewAlert: true, Hits: 6 });
        Assert.False(new Classifier(Fixed(2), Key, store).Record(A, Noon).IsNewAlert);
    }

    [Fact]
    public async Task With_shared_counts_a_lowered_threshold_still_alerts()
    {
        var local = new MemoryCountStore();
        var shared = new MemoryCountStore();
        await Add(new(Fixed(10), Key, local, shared), 5);
        var verdict = await Add(new(Fixed(3), Key, local, shared), 1);
        Assert.Equal((true, "6 hits, flagged"), (verdict.IsNewAlert, verdict.ToString()));
    }

    [Fact]
    public async Task An_outage_loses_only_the_hits_that_other_nodes_counted_alone()
    {
        var store = new FlakyStore();
        var first = new Classifier(Fixed(100), Key, shared: store);
        var second = new Classifier(Fixed(100), Key, shared: store);
        await Add(first, 2);
        await Add(second, 1);
        Assert.Equal(4, (await Add(first, 1)).Hits);

        store.IsAway = true;
        Assert.True(await Add(first, 5) is { Hits: 9, IsFallback: true });
        Assert.Equal(6, (await Add(second, 3)).Hits);

        // Back, and empty: the highest count that any node knows is restored. Of 12 hits, the second's 3 are lost.
        store.IsAway = false;
        store.Counts = new();
        Assert.Equal(9, (await Add(first, 0)).Hits);
        Assert.True(await Add(second, 1) is { Hits: 10, IsFallback: false });
    }

    [Fact]
    public async Task An_alert_whose_reply_was_lost_comes_with_that_nodes_next_event()
    {
        var store = new FlakyStore();
        var first = new Classifier(Fixed(5), Key, shared: store);
        var second = new Classifier(Fixed(5), Key, shared: store);
        await Add(first, 4);
        store.LosesReplies = true;
        Assert.False((await Add(second, 1)).IsNewAlert);

        store.LosesReplies = false;
        Assert.True(await Add(first, 1) is { IsBlocked: true, IsNewAlert: false, Hits: 6 });
        Assert.True(await Add(second, 1) is { IsNewAlert: true, Hits: 7 });
    }

    [Fact]
    public async Task A_call_that_ran_unanswered_counts_twice_only_if_a_later_one_was_answered_first()
    {
        var store = new FlakyStore { LosesReplies = true };
        var node = new Classifier(Fixed(100), Key, shared: store);
        await Add(node, 1);
        store.LosesReplies = false;
        Assert.Equal(2, (await Add(node, 1)).Hits);

        var timeOut = new TaskCompletionSource();
        store.LosesReplies = true;
        store.Silence = timeOut.Task;
        var unanswered = Add(node, 1);
        store.LosesReplies = false;
        Assert.Equal(4, (await Add(node, 1)).Hits);
        timeOut.SetResult();
        Assert.Equal(5, (await unanswered).Hits);
    }

    [Fact]
    public async Task After_the_store_loses_its_data_an_alert_can_repeat()
    {
        var store = new FlakyStore();
        Assert.True((await Add(new(Fixed(2), Key, shared: store), 2)).IsNewAlert);
        store.Counts = new();
        Assert.True((await Add(new(Fixed(2), Key, shared: store), 2)).IsNewAlert);
    }

    [Fact]
    public async Task An_alert_has_the_time_of_its_own_hit_even_if_a_later_one_is_answered_first()
    {
        var answer = new TaskCompletionSource();
        var store = new FlakyStore { Delay = answer.Task };
        var node = new Classifier(Fixed(1), Key, shared: store);
        var crossing = Add(node, 1);

        store.Delay = Task.CompletedTask;
        await node.RecordAsync(A, Noon.AddMinutes(1), 1, TestContext.Current.CancellationToken);
        answer.SetResult();
        Assert.Equal(Noon.ToUnixTimeSeconds(), (await crossing).AlertSeconds);
    }

    private static ValueTask<Verdict> Add(Classifier node, int hits) =>
        node.RecordAsync(A, Noon, hits, TestContext.Current.CancellationToken);

    private sealed class FlakyStore : ICountStore
    {
        public MemoryCountStore Counts { get; set; } = new();

        public bool IsAway { get; set; }

        public bool LosesReplies { get; set; }

        /// <summary>A hit is counted at once, and answered when this ends.</summary>
        public Task Delay { get; set; } = Task.CompletedTask;

        /// <summary>A lost reply is given up on when this ends.</summary>
        public Task Silence { get; set; } = Task.CompletedTask;

        public async ValueTask<Tally?> AddAsync(
            CountKey key,
            int hits,
            long knownHits,
            CancellationToken cancellationToken = default)
        {
            var tally = IsAway ? null : await Counts.AddAsync(key, hits, knownHits, cancellationToken);
            await Delay;
            if (!LosesReplies)
                return tally;
            await Silence;
            return null;
        }
    }
}
