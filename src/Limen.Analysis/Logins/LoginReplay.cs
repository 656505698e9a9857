using Limen.Analysis.Replaying;

namespace Limen.Analysis.Logins;

/// <summary>A policy that remembers and today's rule, each alone behind a firewall, on the same log.</summary>
/// <param name="Log">The log.</param>
/// <param name="Policy">The policy.</param>
/// <param name="Current">Today's rule, if there is one.</param>
/// <param name="UnderCurrent">What that did, or what happens with no limit.</param>
/// <param name="UnderPolicy">What the policy did.</param>
internal sealed record LoginReplay(
    LoginLog Log,
    Policy Policy,
    CurrentRule? Current,
    LoginTotals UnderCurrent,
    LoginTotals UnderPolicy)
{
    /// <summary>Unless the bait's times are given, the policy's list holds throughout.</summary>
    public static LoginReplay Of(LoginLog log, Policy policy, CurrentRule? current, IEnumerable<Bait>? bait = null)
    {
        var underCurrent = Under(log, timeline => CurrentRule.Decide(current, timeline.Attempts, timeline.Decisions));
        return new LoginReplay(log, policy, current, underCurrent, Under(log, policy, bait));
    }

    /// <summary>Under a rule with nothing random in it, which fills a timeline's decisions.</summary>
    public static LoginTotals Under(LoginLog log, Action<Timeline> decide)
    {
        var parts = log.InParts<LoginTotals>((timeline, totals) =>
        {
            if (log.Census.IsNeverBanned(timeline.Source))
                RuleReplay.WithNoLimit(timeline.Attempts, timeline.Decisions);
            else
                decide(timeline);
            totals.CountAttempts(timeline, log.IsRealUser(timeline.Source));
            totals.Add(timeline, log.IsRealUser(timeline.Source), chance: 1);
        });
        return LoginTotals.Sum(parts);
    }

    /// <summary>Runs the rule once for each threshold and weighs the results, so it needs no key.</summary>
    public static LoginTotals Under(LoginLog log, Policy policy, IEnumerable<Bait>? bait = null)
    {
        var settings = policy.Remember!;
        var baitSince = log.Accounts.TimesOf(bait ?? settings.Bait.Select(name => new Bait(name, 0, long.MinValue)));
        var isCommon = log.Accounts.MarksOf(settings.Common);
        var highest = policy.Thresholds.Values[^1];
        var parts = log.InParts<LoginTotals>((timeline, totals) =>
        {
            foreach (ref var attempt in timeline.Attempts)
            {
                var isOnBaitList = attempt.Time >= baitSince[attempt.Account];
                if (isOnBaitList || isCommon[attempt.Account])
                {
                    var name = log.NameOfAccount(attempt.Account)!;
                    var isAtBait = isOnBaitList && Remembering.IsTaken(name, attempt.Result);
                    attempt = attempt with { IsListed = true, IsAtBait = isAtBait };
                }
            }

            var isRealUser = log.IsRealUser(timeline.Source);
            var isNeverBanned = log.Census.IsNeverBanned(timeline.Source);
            totals.CountAttempts(timeline, isRealUser);
            var chanceLeft = 1.0;
            foreach (var (threshold, chance) in policy.Thresholds)
            {
                var rule = new RememberingLimit(log.MemorySeconds, settings, new SourceThreshold(threshold, highest));
                if (isNeverBanned)
                    RuleReplay.WithNoLimit(timeline.Attempts, timeline.Decisions);
                else
                    rule.Replay(timeline.Attempts, timeline.Decisions, isBehindFirewall: true);

                // Where this threshold banned nobody, every higher one gives the same run.
                var isLast = !ReachesLimit(timeline.Decisions);
                totals.Add(timeline, isRealUser, isLast ? chanceLeft : chance);
                if (isLast)
                    break;
                chanceLeft -= chance;
            }
        });
        return LoginTotals.Sum(parts);
    }

    private static bool ReachesLimit(ReadOnlySpan<Decision> decisions)
    {
        foreach (ref readonly var decision in decisions)
        {
            if (decision.NewBan is { Reason: BanReason.Limit })
                return true;
        }

        return false;
    }
}
