using Limen.Analysis.Logins;
using Limen.Analysis.Replaying;

namespace Limen.Bench;

/// <summary>What bans cost simulated people, in 1,000 sessions. After a day of waiting they give a session up.</summary>
/// <param name="SessionsThatWait">The sessions that meet a ban.</param>
/// <param name="Minutes">If whoever has waited out a ban then logs in rightly.</param>
/// <param name="StubbornMinutes">If they go on where they were, with all their mistakes still to make.</param>
internal sealed record TimeLost(double SessionsThatWait, double Minutes, double StubbornMinutes)
{
    public static TimeLost Under(LoginLog users, Policy policy, SecretKey key) =>
        Under(users, policy.Remember, source =>
            new RememberingLimit(policy.WindowSeconds, policy.Remember!, new SourceThreshold(policy, key, source)));

    public static TimeLost Under(LoginLog users, TunedFail2ban fail2ban) => Under(users, lists: null, _ => fail2ban);

    private static TimeLost Under<TState>(LoginLog users, Remembering? lists, Func<string, IRule<TState>> ruleOf)
    {
        var waits = new List<long>();
        var stubbornWaits = new List<long>();
        users.ForEach(timeline =>
        {
            foreach (ref var attempt in timeline.Attempts)
            {
                var name = users.NameOfAccount(attempt.Account) ?? "";
                var (isListed, isAtBait) = lists?.LookUp(name, attempt.Result) ?? default;
                attempt = attempt with { IsListed = isListed, IsAtBait = isAtBait };
            }

            var rule = ruleOf(users.Census.Sources.NameOf(timeline.Source));
            AddWaits(timeline, rule, isStubborn: false, waits);
            AddWaits(timeline, rule, isStubborn: true, stubbornWaits);
        });
        return new TimeLost(
            1000.0 * waits.Count(wait => wait > 0) / waits.Count,
            1000 * waits.Average() / 60,
            1000 * stubbornWaits.Average() / 60);
    }

    /// <summary>Adds each session's wait, in seconds. A session ends with its login.</summary>
    private static void AddWaits<TState>(Timeline timeline, IRule<TState> rule, bool isStubborn, List<long> waits)
    {
        var state = rule.Start;
        var bannedUntil = 0L;
        var waited = 0L;
        foreach (ref readonly var attempt in timeline.Attempts)
        {
            // A line that only fail2ban counts is part of an attempt that is already under way.
            if (attempt.IsLogin || (isStubborn && attempt.Hits > 0))
                waited = Math.Max(waited, bannedUntil - attempt.Time);
            if (waited < Windows.Day)
            {
                state = rule.Step(state, attempt with { Time = attempt.Time + waited }, out var decision);
                bannedUntil = decision.NewBan?.End ?? bannedUntil;
            }

            if (attempt.IsLogin)
            {
                waits.Add(Math.Min(waited, Windows.Day));
                waited = 0;
            }
        }
    }
}
