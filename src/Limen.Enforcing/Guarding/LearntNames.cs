using Limen.Analysis.Logins;
using Limen.Enforcing.Services;
using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>
/// What a running service learns of account names: which are in use, and which only guessers try. The test for bait is
/// that of a plan, made as the attempts come, so that no log is read again.
/// </summary>
internal sealed class LearntNames
{
    private const int MostNamesTallied = 10_000;
    private const int MostAccountsInUse = 100_000;

    // Twice what it takes, since some may turn out to be users.
    private const int MostSourcesTallied = 2 * AccountUse.FewestSources;

    // Someone who logs in as root twice a year is still no bot.
    private const long InUseSeconds = 366 * Windows.Day;

    // These may be passwords typed in the wrong place, so they never leave memory.
    private readonly Dictionary<string, List<string>> triedBy = [];

    /// <summary>The latest first.</summary>
    public List<string> Bait { get; init; } = [];

    /// <summary>The time of each account's latest login, to within a day.</summary>
    public Dictionary<string, long> InUse { get; init; } = [];

    /// <summary>Names that were bait until the log showed that they exist.</summary>
    public HashSet<string> Existing { get; init; } = [];

    public long LearntAt { get; set; }

    public bool HasChanges { get; set; }

    /// <summary>The planned bait and the learnt, less all names that have turned out to be real.</summary>
    public List<string> BaitBeside(Remembering planned, BaitUpkeep upkeep)
    {
        var learnt = upkeep.Learns ? Bait.Except(upkeep.Excluded) : [];
        return [.. planned.Bait.Union(learnt).Where(name => !InUse.ContainsKey(name) && !Existing.Contains(name))];
    }

    /// <summary>Returns whether it shows bait to be a real name, which must then come off the list at once.</summary>
    public bool Note(string source, in LogEvent attempt, Remembering rule)
    {
        if (attempt.Account is not { } name)
            return false;
        if (attempt.Result == LoginResult.NoSuchAccount)
            Tally(name, source);
        if (!attempt.Result.ShowsThatAccountExists())
            return false;

        triedBy.Remove(name);
        var isLogin = attempt.Result == LoginResult.Success;
        if (isLogin)
            NoteLogin(name, attempt.Time);

        var isBait = rule.LookUp(name, LoginResult.NoSuchAccount).IsAtBait;
        if (!isBait)
            return false;
        if (isLogin)
            return true;

        // The names that bots try everywhere stay listed until someone logs in to one.
        if (name == Remembering.Root || rule.Common.Contains(name))
            return false;
        HasChanges = true;
        return Existing.Add(name);
    }

    /// <summary>Adds the names that enough guessers have tried.</summary>
    public void Learn(long now, Remembering rule, Func<string, bool> isRealUser)
    {
        var earned = triedBy
            .Where(pair => pair.Value.Count >= AccountUse.FewestSources && !InUse.ContainsKey(pair.Key))
            .Where(pair => pair.Value.Count(source => !isRealUser(source)) >= AccountUse.FewestSources)
            .Select(pair => pair.Key)
            .ToList();
        earned.ForEach(name => triedBy.Remove(name));
        var fresh = earned.Except(rule.Bait).Except(Bait).ToList();
        Bait.InsertRange(0, fresh);
        if (Bait.Count > AccountUse.MostBait)
            Bait.RemoveRange(AccountUse.MostBait, Bait.Count - AccountUse.MostBait);
        foreach (var unused in InUse.Where(pair => now - pair.Value > InUseSeconds).ToList())
            InUse.Remove(unused.Key);
        LearntAt = now;
        HasChanges = true;
    }

    private void NoteLogin(string name, long time)
    {
        var isListed = InUse.TryGetValue(name, out var latest);
        var isUpToDate = isListed && time - latest < Windows.Day;
        var lacksRoom = !isListed && InUse.Count >= MostAccountsInUse;
        if (isUpToDate || lacksRoom)
            return;
        InUse[name] = time;
        HasChanges = true;
    }

    private void Tally(string name, string source)
    {
        if (!triedBy.TryGetValue(name, out var sources))
        {
            if (triedBy.Count == MostNamesTallied)
                ForgetRarestHalf();
            sources = triedBy[name] = [];
        }

        if (sources.Count < MostSourcesTallied && !sources.Contains(source))
            sources.Add(source);
    }

    private void ForgetRarestHalf()
    {
        foreach (var rare in triedBy.OrderBy(pair => pair.Value.Count).Take(MostNamesTallied / 2).ToList())
            triedBy.Remove(rare.Key);
    }
}
