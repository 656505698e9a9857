namespace Limen.Tests;

/// <summary>
/// The limit that remembers for one source, written from the words of docs/remembering.md with lists and names. It
/// shares no code with the rule. Under policy 3 it has no bound on its size.
/// </summary>
internal sealed class RememberingWords(Policy policy, Func<long, int> thresholdAt)
{
    private const long Day = 86_400;

    private readonly IReadOnlyList<long> ladder = policy.Remember!.BanSeconds;
    private readonly List<Try> logins = [];
    private readonly List<Try> failures = [];
    private readonly List<Try> graced = [];
    private readonly HashSet<Try> failuresSinceBan = new(ReferenceEqualityComparer.Instance);
    private int place;

    public long BannedUntil { get; private set; } = long.MinValue;

    public int Failures => failures.Count;

    /// <summary>Returns the length and the case of the ban that the attempt starts, if any.</summary>
    public (long Seconds, string Case)? Add(Try attempt)
    {
        var now = attempt.Time;
        Forget(now);
        if (attempt.Result == LoginResult.Success)
        {
            logins.Add(attempt);
            BannedUntil = long.MinValue;
            failures.RemoveAll(failure =>
                failure.Account is null || failure.Account == attempt.Account || failure.Result == LoginResult.NoSuchAccount);
            return null;
        }

        if (now < BannedUntil)
            return null;
        var hasGrace = logins.Exists(login => attempt.Account is null || login.Account == attempt.Account);
        if (hasGrace && graced.Count(earlier => earlier.Time / Day == now / Day) < policy.Remember!.Grace)
        {
            graced.Add(attempt);
            return null;
        }

        var ban = policy.Remember!.IsSparing ? Sparing(attempt) : Strict(attempt);
        if (ban is { Seconds: var seconds })
        {
            BannedUntil = now + seconds;
            failuresSinceBan.Clear();
        }

        return ban;
    }

    private void Forget(long now)
    {
        var memory = (long)policy.Window.TotalSeconds;
        failures.RemoveAll(failure =>
            now - failure.Time >= memory
            || logins.Exists(login => Math.Max(login.Time, failure.Time + Day) is var forgotten
                && forgotten <= now
                && forgotten < login.Time + memory));
        logins.RemoveAll(login => now - login.Time >= memory);
        if (failures.Count == 0)
            place = 0;
    }

    private (long Seconds, string Case)? Strict(Try attempt)
    {
        failures.Add(attempt);
        var isBait = logins.Count == 0 && failures.Exists(IsAtBait);
        if (!isBait && failures.Count < thresholdAt(attempt.Time))
            return null;
        return (ladder[Math.Min(place++, logins.Count > 0 ? 1 : 2)], isBait ? "bait" : "limit");
    }

    private (long Seconds, string Case)? Sparing(Try attempt)
    {
        if (logins.Count > 0 && attempt.Result == LoginResult.RefusedKey)
            return null;
        var names = failures.Select(failure => failure.Account).ToHashSet();
        var isNew = !names.Contains(attempt.Account);
        failures.Add(attempt);
        failuresSinceBan.Add(attempt);
        if (failures.Count > policy.Thresholds[^1].Value + 64)
            failures.RemoveAt(0);

        var threshold = thresholdAt(attempt.Time);
        if (logins.Count > 0)
        {
            var room = threshold + logins.DistinctBy(login => login.Account).Count();
            if (failures.Count(failure => attempt.Time - failure.Time < ladder[0]) >= room)
                return (ladder[0], "burst");
            return isNew && names.Count + 1 >= room ? (ladder[0], "spraying") : null;
        }

        if (IsAtBait(attempt))
            return LikeBot("bait");
        if (failures.Count < threshold)
            return null;
        if (failures.Exists(failure => failuresSinceBan.Contains(failure) && IsListed(failure)))
            return LikeBot("common-name");
        if (isNew && names.Count >= 2)
            return LikeBot("many-names");

        var mild = ladder[Math.Min(place, 1)];
        place = Math.Max(place, 1);
        var latest = failures.GroupBy(failure => failure.Account).Select(atName => atName.Last()).ToList();
        failures.RemoveAll(failure => !latest.Exists(kept => ReferenceEquals(kept, failure)));
        return (mild, "same-names");
    }

    private (long Seconds, string Case) LikeBot(string banCase) => (ladder[Math.Min(place++, ladder.Count - 1)], banCase);

    private bool IsListed(Try failure) =>
        policy.Remember!.Bait.Contains(failure.Account) || policy.Remember.Common.Contains(failure.Account);

    private bool IsAtBait(Try failure) =>
        policy.Remember!.Bait.Contains(failure.Account)
        && (failure.Account == "root" || failure.Result is not (LoginResult.WrongPassword or LoginResult.RefusedKey));
}
