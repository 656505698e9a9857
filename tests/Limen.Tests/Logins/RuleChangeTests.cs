using static Limen.LoginResult;
using static Limen.Tests.Lines;
using static Limen.Tests.Policies;

namespace Limen.Tests;

/// <summary>Records that one of policies 3 and 4 wrote, and the other reads.</summary>
public class RuleChangeTests
{
    private readonly LoginLimiter strict;
    private readonly LoginLimiter sparing;

    public RuleChangeTests()
    {
        var store = new MemoryRecordStore();
        strict = new LoginLimiter(Remembering(4, 1, "admin"), Key, store);
        sparing = new LoginLimiter(Sparing(4, 1, "admin"), Key, store);
    }

    [Theory]
    [InlineData("alice", 0)]
    [InlineData("admin", 86_400)]
    public void A_ban_of_30_days_is_cut_to_what_the_same_failures_earn_under_policy_4(string name, long secondsLeft)
    {
        var time = Noon;
        while (strict.Record(A, time, NoSuchAccount, name) is var verdict && verdict.Ban?.Seconds != 30 * Windows.Day)
            time = verdict.BannedUntil ?? time;

        var until = sparing.Check(A, time).BannedUntil ?? time;
        Assert.Equal(secondsLeft, (until - time).TotalSeconds);
    }

    [Fact]
    public void A_known_source_keeps_its_logins_loses_its_failures_and_is_free_within_ten_minutes()
    {
        strict.Record(A, Noon, Success, "alice");
        for (var failure = 0; failure < 4; failure++)
            strict.Record(A, Noon, WrongPassword, "bob");
        Assert.Equal(Noon.AddHours(1), strict.Check(A, Noon).BannedUntil);

        var changed = sparing.Check(A, Noon, "alice");
        Assert.Equal((Noon.AddMinutes(10), 0, true), (changed.BannedUntil, changed.Failures, changed.IsKnownToAccount));
    }

    [Fact]
    public void Going_back_to_policy_3_does_not_ban_a_known_source_at_its_next_slip()
    {
        sparing.Record(A, Noon, Success, "alice");
        for (var failure = 1; failure <= 20; failure++)
            sparing.Record(A, Noon.AddMinutes(5 * failure), WrongPassword, "bob");
        Assert.True(strict.Record(A, Noon.AddHours(2), WrongPassword, "bob") is { IsBanned: false, Failures: 1 });
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_change_starts_no_ban_makes_none_longer_and_forgets_no_login(bool toSparing)
    {
        var (before, after) = toSparing ? (strict, sparing) : (sparing, strict);
        var banned = 0;
        for (var seed = 0; seed < 500; seed++)
        {
            var source = $"source {seed}";
            var tries = Tries.Random(new Random(seed), sources: 1, each: 5 + (seed % 40));
            tries.ForEach(one => before.Record(source, one.When, one.Result, one.Account));
            var now = tries[^1].When;
            var (old, changed) = (before.Check(source, now), after.Check(source, now));
            Assert.Equal(old.IsKnown, changed.IsKnown);
            Assert.True((changed.BannedUntil ?? now) <= (old.BannedUntil ?? now));
            banned += changed.IsBanned ? 1 : 0;
        }

        Assert.True(banned > 50);
    }
}
