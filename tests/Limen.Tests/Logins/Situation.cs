using Limen.Analysis.Replaying;

namespace Limen.Tests;

/// <summary>An imagined but ordinary trouble of real users, all behind one address.</summary>
/// <param name="Name">What happens.</param>
/// <param name="Attempts">Makes one run's attempts, in any order. A success is a try with the right password.</param>
internal sealed record Situation(string Name, Func<Random, IEnumerable<Try>> Attempts)
{
    private const int Runs = 21;

    /// <summary>The longest wait in the median run under a policy, whose threshold each run draws anew.</summary>
    public long MedianWait(Policy policy, SecretKey key) =>
        MedianWait(policy.Remember, run =>
            new RememberingLimit(policy.WindowSeconds, policy.Remember!, new SourceThreshold(policy, key, $"run {run}")));

    public long MedianWait(Fail2banRule rule) => MedianWait(lists: null, _ => rule);

    private long MedianWait<TState>(Remembering? lists, Func<int, IRule<TState>> ruleOfRun) =>
        Enumerable.Range(0, Runs).Select(run => LongestWait(lists, ruleOfRun(run), run)).Order().ElementAt(Runs / 2);

    private long LongestWait<TState>(Remembering? lists, IRule<TState> rule, int seed)
    {
        var tries = Attempts(new Random(seed)).OrderBy(one => one.Time).ToList();
        var names = tries.Select(one => one.Account).Distinct().ToList();
        var attempts = tries.Select(AsAttempt).ToArray();
        var decisions = new Decision[attempts.Length];
        rule.Replay(attempts, decisions, isBehindFirewall: true);
        return Waits.Longest(attempts, decisions);

        Attempt AsAttempt(Try one)
        {
            var isFailure = one.Result != LoginResult.Success;
            var (isListed, isAtBait) = lists?.LookUp(one.Account!, one.Result) ?? default;
            return new Attempt(one.Time, Hits: isFailure ? 1 : 0)
            {
                Account = (uint)names.IndexOf(one.Account) + 1,
                Result = one.Result,
                IsListed = isListed,
                IsAtBait = isAtBait,
                IsFail2banFailure = isFailure,
            };
        }
    }
}
