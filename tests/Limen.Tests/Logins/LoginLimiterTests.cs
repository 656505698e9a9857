using Limen.Reports.Wording;
using Microsoft.Extensions.Time.Testing;
using static Limen.LoginResult;
using static Limen.Tests.Lines;
using static Limen.Tests.Policies;

namespace Limen.Tests;

public class LoginLimiterTests
{
    private const long Month = 30 * Windows.Day;

    [Theory]
    [InlineData(3, "bait:3600 bait:86400 bait:2592000 limit:3600 limit:86400 limit:2592000")]
    [InlineData(4, "bait:600 bait:604800 common-name:600 common-name:86400 many-names:3600 many-names:604800 "
        + "same-names:600 same-names:3600 burst:600 spraying:600")]
    public void It_bans_as_the_rules_words_say(int version, string expectedKinds)
    {
        var usual = OfVersion(version, lowest: 3, count: 4, Tries.Bait).Remember!;
        var policy = new Policy(Uniform(3, 4).Thresholds, TimeSpan.FromDays(30), Response.Block)
        {
            Remember = new Limen.Remembering(usual.BanSeconds, grace: 6, usual.Bait, usual.IsSparing ? usual.Common : null),
        };
        var kinds = new HashSet<string>();
        for (var seed = 0; seed < 1000; seed++)
        {
            var limiter = new LoginLimiter(policy, Key);
            var words = new RememberingWords(policy, time => Drawn(policy, A, time));
            foreach (var one in Tries.Random(new Random(seed), sources: 1, each: 80))
            {
                var expected = words.Add(one);
                var verdict = limiter.Record(A, one.When, one.Result, one.Account);

                // Under policy 3, a full record is no longer the words' own.
                if (version == 3 && words.Failures > 9)
                    break;
                Assert.Equal(expected, verdict.IsNewBan ? (verdict.Ban!.Value.Seconds, verdict.Ban.Value.Cause.Name()) : null);
                Assert.Equal((words.Failures, one.Time < words.BannedUntil), (verdict.Failures, verdict.IsBanned));
                if (expected is var (seconds, banCase))
                    kinds.Add($"{banCase}:{seconds}");
            }
        }

        Assert.Superset(expectedKinds.Split(' ').ToHashSet(), kinds);
    }

    [Fact]
    public void No_stranger_makes_more_than_its_threshold_plus_two_guesses_in_30_days()
    {
        var policy = Remembering(lowest: 4, count: 4, "admin");
        long[] pauses = [1, 3600, Windows.Day, 5 * Windows.Day, 14 * Windows.Day, Month - 1, Month];
        var reachedBound = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var limiter = new LoginLimiter(policy, Key);
            var landed = new List<long>();
            for (var time = Noon.ToUnixTimeSeconds(); landed.Count < 60; time += pauses[random.Next(1 + (seed % 7))])
            {
                // The guesser waits out each ban to the second.
                time = limiter.Check(A, At(time)).BannedUntil?.ToUnixTimeSeconds() ?? time;
                Assert.False(limiter.Record(A, At(time), Failure, random.Next(30) == 0 ? "admin" : "alice").WasBanned);
                landed.Add(time);

                var recent = landed.FindAll(earlier => time - earlier < Month);
                var bound = recent.Max(earlier => Drawn(policy, A, earlier)) + 2;
                Assert.InRange(recent.Count, 1, bound);
                reachedBound += recent.Count == bound ? 1 : 0;
            }
        }

        Assert.True(reachedBound > 100);
    }

    [Fact]
    public void Logging_in_to_one_account_never_clears_a_guess_at_another_that_exists()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var limiter = new LoginLimiter(Remembering(lowest: 5), Key);
            var guesses = 0;
            for (var step = 0; step < 300; step++)
            {
                // The guesser owns alice and many more accounts, and fails at those too, to flood its record.
                var time = Noon.AddSeconds(step);
                var own = $"own{random.Next(1 + seed)}";
                _ = random.Next(7) switch
                {
                    0 or 1 or 2 => limiter.Record(A, time, NoSuchAccount, "nobody"),
                    3 or 4 => limiter.Record(A, time, WrongPassword, own),
                    _ => limiter.Record(A, time, Success, random.Next(2) == 0 ? own : "alice"),
                };
                if (step % 40 == 0 && !limiter.Record(A, time, seed % 2 == 0 ? WrongPassword : Failure, "victim").WasBanned)
                    guesses++;
                Assert.InRange(limiter.Check(A, time).Failures, guesses, 8);
            }
        }
    }

    [Fact]
    public void A_stale_client_has_a_hundred_free_failures_a_day()
    {
        var limiter = new LoginLimiter(Remembering(lowest: 4), Key);
        limiter.Record(A, Noon, Success, "Alice");
        var today = Enumerable.Range(0, 104).Select(_ => limiter.Record(A, Noon, Failure, "ALICE")).ToList();
        Assert.Equal([0, 1, 2, 3, 4], today[^5..].Select(verdict => verdict.Failures));
        Assert.Equal(Noon.AddHours(1), today[^1].BannedUntil);
        Assert.Equal(4, limiter.Record(A, Noon.AddHours(12), Failure, "alice").Failures);
    }

    [Fact]
    public void Names_keep_their_case_under_a_policy_for_SSH()
    {
        var policy = Policy.Parse(Remembering(4, 1, "admin").ToJson().Replace("\"hit\"", "\"format\": \"sshd\", \"hit\""));
        Assert.False(new LoginLimiter(policy, Key).Record(A, Noon, Failure, "Admin").IsBanned);
        Assert.True(new LoginLimiter(Remembering(4, 1, "admin"), Key).Record(A, Noon, Failure, "Admin").IsBanned);
    }

    [Fact]
    public void A_record_has_a_bounded_size()
    {
        var store = new MemoryRecordStore();
        var limiter = new LoginLimiter(Remembering(lowest: 7), Key, store);
        for (var step = 0; step < 500; step++)
        {
            limiter.Record(A, Noon.AddSeconds(step), Success, $"own{step}");
            limiter.Record(A, Noon.AddSeconds(step), Failure, $"own{step}");
            limiter.Record(A, Noon.AddSeconds(step), Failure, $"other{step}");
        }

        Assert.Equal(414 + (13 * 10), store.Table.Find(A).Bytes!.Length);
    }

    [Fact]
    public void A_flood_displaces_strangers_with_one_failure_and_no_known_or_banned_source()
    {
        var store = new MemoryRecordStore(maxSources: 100);
        var limiter = new LoginLimiter(Remembering(4, 1, "admin"), Key, store);
        foreach (var number in Enumerable.Range(0, 30))
        {
            limiter.Record($"known{number}", Noon, Success, "alice");
            limiter.Record($"banned{number}", Noon, Failure, "admin");
            limiter.Record($"twice{number}", Noon, Failure);
            limiter.Record($"twice{number}", Noon, Failure);
        }

        for (var flood = 0; flood < 5000; flood++)
            limiter.Record($"flood{flood}", Noon, Failure);

        Assert.InRange(store.TrackedSources, 90, 100);
        Assert.Equal(5090, store.TrackedSources + store.DroppedSources);
        Assert.All(Enumerable.Range(0, 30), number => Assert.Equal(
            (true, true, 2),
            (Of($"known{number}").IsKnown, Of($"banned{number}").IsBanned, Of($"twice{number}").Failures)));

        LoginVerdict Of(string source) => limiter.Check(source, Noon);
    }

    [Fact]
    public void Records_expire_by_the_attempts_time_and_no_wild_date_expires_them()
    {
        var clock = new FakeTimeProvider(Noon.AddYears(5));
        var store = new MemoryRecordStore(timeProvider: clock);
        var limiter = new LoginLimiter(Remembering(lowest: 9), Key, store);
        limiter.Record(A, Noon, Failure);
        limiter.Record(B, Noon.AddDays(29), Failure);
        Assert.Equal(2, store.TrackedSources);
        limiter.Record(B, Noon.AddDays(32), Failure);
        Assert.Equal(1, store.TrackedSources);

        limiter.Record(A, clock.GetUtcNow(), Failure);
        limiter.Record(B, Noon.AddYears(50), Failure);
        Assert.Equal(1, limiter.Check(A, clock.GetUtcNow()).Failures);
    }

    [Fact]
    public void Each_kind_of_policy_is_refused_by_the_other_kinds_enforcer()
    {
        Assert.Contains("LoginLimiter", Assert.Throws<ArgumentException>(() => new Classifier(Remembering(4), Key)).Message);
        Assert.Contains("--remember", Assert.Throws<ArgumentException>(() => new LoginLimiter(Fixed(4), Key)).Message);
    }

    private static DateTimeOffset At(long time) => DateTimeOffset.FromUnixTimeSeconds(time);

    private static int Drawn(Policy policy, string source, long time) => policy.DrawThreshold(Key, source, At(time));
}
