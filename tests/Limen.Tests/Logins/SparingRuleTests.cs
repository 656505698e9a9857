using Limen.Analysis.Logins;
using static Limen.LoginResult;
using static Limen.Tests.Lines;
using static Limen.Tests.Policies;

namespace Limen.Tests;

/// <summary>What policy 4 promises to users, and what it leaves to guessers.</summary>
public class SparingRuleTests
{
    private static readonly TimeSpan Month = TimeSpan.FromDays(30);

    public static TheoryData<string> SituationNames => [.. Situations.All.Select(situation => situation.Name)];

    [Theory]
    [MemberData(nameof(SituationNames))]
    public void No_ordinary_trouble_shuts_a_user_out_for_over_an_hour(string name)
    {
        var situation = Situations.All.Single(one => one.Name == name);
        Assert.InRange(situation.MedianWait(Planner.PlanSparing(bait: StarterList.Spelt(keepsCase: true)), Key), 0, 3600);
    }

    [Fact]
    public void The_strict_rule_shuts_a_user_out_for_longer_in_most_of_those_troubles()
    {
        var strict = Planner.PlanRemembering(Month, bait: StarterList.Spelt(keepsCase: true));
        Assert.InRange(Situations.All.Count(situation => situation.MedianWait(strict, Key) > 3600), 10, 13);
    }

    [Fact]
    public void A_known_source_is_never_banned_for_over_ten_minutes_nor_one_that_repeats_a_name_for_over_an_hour()
    {
        var (ofKnown, ofRepeaters) = (new HashSet<long>(), new HashSet<long>());
        for (var seed = 0; seed < 200; seed++)
        {
            var limiter = new LoginLimiter(Sparing(3, 4, Tries.Bait), Key);
            foreach (var one in Tries.Random(new Random(seed), sources: 1, each: 200))
            {
                if (limiter.Record(A, one.When, one.Result, one.Account) is { IsNewBan: true, IsKnown: true } known)
                    ofKnown.Add(known.Ban!.Value.Seconds);
                if (limiter.Record(B, one.When, WrongPassword, "alice") is { IsNewBan: true } repeater)
                    ofRepeaters.Add(repeater.Ban!.Value.Seconds);
            }
        }

        Assert.Equal([600], ofKnown);
        Assert.Equal([600, 3600], ofRepeaters.Order());
    }

    [Theory]
    [InlineData(2, 30)]
    [InlineData(7, 30)]
    [InlineData(7, 1)]
    [InlineData(20, 9)]
    public void The_most_guesses_on_the_screen_are_those_of_a_guesser_who_waits_out_each_ban(int threshold, int days)
    {
        var policy = new Policy(Fixed(threshold).Thresholds, TimeSpan.FromDays(days), Response.Block)
        {
            Remember = Limen.Remembering.Sparing(days * Windows.Day, bait: [], common: ["pi"]),
        };
        Assert.Equal(GuessBounds.AtOneName(policy), Landed(policy, _ => "alice"));
        Assert.Equal(GuessBounds.AtNewNames(policy), Landed(policy, _ => "pi"));
        if (threshold >= 3)
            Assert.Equal(GuessBounds.AtNewNames(policy), Landed(policy, guess => $"name{guess}"));
    }

    [Fact]
    public void A_refused_key_costs_a_known_source_nothing_and_counts_against_a_stranger()
    {
        var limiter = new LoginLimiter(Sparing(lowest: 4), Key);
        limiter.Record(A, Noon, Success, "alice");
        Assert.All(Enumerable.Range(0, 50), _ => Assert.Equal(0, limiter.Record(A, Noon, RefusedKey, "backup").Failures));
        Assert.True(Enumerable.Range(0, 4).Select(_ => limiter.Record(B, Noon, RefusedKey, "backup")).ToList()[^1].IsNewBan);
    }

    [Fact]
    public void A_record_keeps_64_failures_beyond_the_highest_threshold()
    {
        var limiter = new LoginLimiter(Sparing(lowest: 7), Key);
        limiter.Record(A, Noon, Success, "alice");
        var kept = Enumerable.Range(0, 200).Select(step => limiter.Record(A, Noon.AddMinutes(5 * step), Failure, "bob"));
        Assert.Equal(71, kept.Max(verdict => verdict.Failures));
    }

    [Fact]
    public void The_library_plans_the_starter_list_as_common_names_and_leaves_out_those_that_are_named()
    {
        var settings = Planner.PlanSparing(bait: ["oracle", "git"], notBait: ["git"]).Remember!;
        Assert.Equal([600, 3600, 86_400, 604_800], settings.BanSeconds);
        Assert.Equal(["oracle"], settings.Bait);
        Assert.Equal((true, false), (settings.Common.Contains("admin"), settings.Common.Contains("git")));
    }

    private static int Landed(Policy policy, Func<int, string> nameOfGuess)
    {
        var limiter = new LoginLimiter(policy, Key);
        var landed = 0;
        for (var time = Noon; time < Noon + policy.Window; landed++)
            time = limiter.Record(A, time, Failure, nameOfGuess(landed)).BannedUntil ?? time;
        return landed;
    }
}
