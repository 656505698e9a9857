using System.Runtime.InteropServices;
using Limen.Analysis.Counts;

namespace Limen.Analysis.Watching;

/// <summary>
/// Runs the watch over a finished log. Nearly all of such a log is bots at names that nobody uses. Those are only added
/// up, and just the rest is put in order and watched.
/// </summary>
internal sealed class LogWatcher
{
    private readonly Census census;
    private readonly long since;
    private readonly GuessTally guesses;
    private readonly bool[] logsIn;

    // By the account's number. Null for one that nobody logs in to.
    private readonly AccountActivity?[] accounts;
    private readonly bool[] isPrivate;
    private readonly List<LoggedAttempt> watched = [];
    private readonly List<Finding> findings = [];

    // Where each account's latest `targeted` is among the findings.
    private readonly Dictionary<string, int> targeted = [];
    private long logStart = long.MaxValue;
    private (long First, long Last) period = (long.MaxValue, long.MinValue);

    private LogWatcher(Census census, long since)
    {
        this.census = census;
        this.since = since;
        guesses = new GuessTally(census);
        logsIn = new bool[census.Observations.Count];
        accounts = new AccountActivity?[census.Accounts.Count];
        isPrivate = new bool[census.Accounts.Count];
    }

    private static long MemorySeconds => LogSightings.Settings.Policy.WindowSeconds;

    /// <param name="census">Read for a limit that remembers.</param>
    /// <param name="since">Earlier attempts only teach it who the users are, and what is usual.</param>
    public static LoginReport Report(Census census, long since = 0) => new LogWatcher(census, since).Run();

    private static void Add(Dictionary<long, long> byDay, long time, long count) =>
        CollectionsMarshal.GetValueRefOrAddDefault(byDay, Windows.StartOf(time, Windows.Day), out _) += count;

    private LoginReport Run()
    {
        FindLogins();
        Divide();
        watched.Sort();
        var intruders = Intruders();
        var users = CountUsers(intruders);
        WatchAsync(users).AsTask().GetAwaiter().GetResult();

        var inUse = users.Where(user => user.Value.Last > since - MemorySeconds).Select(user => accounts[user.Key]!);
        return new LoginReport(
            period.First <= period.Last ? period : null,
            guesses.Finish(),
            [
                .. inUse.OrderBy(one => one.IsExposed).ThenByDescending(one => one.Hits)
                    .ThenByDescending(one => one.Logins).ThenBy(one => one.Name, StringComparer.Ordinal),
            ],
            [.. findings.Where(finding => finding.Time >= since).OrderBy(finding => (finding.Kind, finding.Time))]);
    }

    private int SourceAt(int position) => census.Observations[census.TimedHits[position].Observation].Source;

    private void FindLogins()
    {
        for (var position = 0; position < census.LoginMarks?.Count; position++)
        {
            var mark = census.LoginMarks[position];
            if (mark.Result != LoginResult.Success)
                continue;
            logsIn[SourceAt(position)] = true;
            if (mark.Account == 0 || accounts[mark.Account] is not null)
                continue;
            var account = accounts[mark.Account] = new AccountActivity(census.Accounts[(int)mark.Account]);
            isPrivate[mark.Account] = !account.IsExposed;
        }
    }

    private void Divide()
    {
        var sources = census.Observations.Select(observation => observation.Source).ToArray();
        var isSpared = new bool?[sources.Length];
        for (var position = 0; position < census.LoginMarks?.Count; position++)
        {
            var hits = census.TimedHits[position];
            var source = sources[hits.Observation];
            var attempt = new LoggedAttempt(hits.Time, source, hits.Count, census.LoginMarks[position]);
            logStart = Math.Min(logStart, hits.Time);
            if (hits.Time >= since)
                period = (Math.Min(period.First, hits.Time), Math.Max(period.Last, hits.Time));

            // A service does not count the failures of a source that it never bans.
            if (!attempt.IsLogin && (isSpared[source] ??= census.IsNeverBanned(source)))
                continue;
            if (logsIn[source] || isPrivate[attempt.Mark.Account])
                watched.Add(attempt);
            if (!logsIn[source])
                CountGuess(attempt);
        }
    }

    private void CountGuess(in LoggedAttempt guess)
    {
        if (guess.Time < since)
            return;
        guesses.Add(guess.Source, guess.Mark.Account, guess.Hits);
        if (!isPrivate[guess.Mark.Account] && accounts[guess.Mark.Account] is { } exposed)
            Add(exposed.HitsByDay, guess.Time, guess.Hits);
    }

    /// <summary>The sources that break in. They are no users, and all their failures are guesses.</summary>
    private HashSet<int> Intruders()
    {
        var failing = watched.Where(attempt => !attempt.IsLogin && logsIn[attempt.Source])
            .Select(attempt => attempt.Source)
            .ToHashSet();
        var sightings = new LogSightings(census);
        var intruders = watched
            .Where(attempt => failing.Contains(attempt.Source) && sightings.Of(attempt, isOfUser: true).IsBreakIn)
            .Select(attempt => attempt.Source)
            .ToHashSet();
        foreach (var guess in watched.Where(attempt => !attempt.IsLogin && intruders.Contains(attempt.Source)))
            CountGuess(guess);
        return intruders;
    }

    /// <summary>Returns the times of each account's first and last real login.</summary>
    private Dictionary<uint, (long First, long Last)> CountUsers(HashSet<int> intruders)
    {
        var users = new Dictionary<uint, (long First, long Last)>();
        foreach (var login in watched.Where(attempt => attempt.IsLogin && !intruders.Contains(attempt.Source)))
        {
            if (accounts[login.Mark.Account] is not { } account)
                continue;
            var first = users.TryGetValue(login.Mark.Account, out var earlier) ? earlier.First : login.Time;
            users[login.Mark.Account] = (first, login.Time);
            if (login.Time >= since)
                Add(account.LoginsByDay, login.Time, 1);
        }

        return users;
    }

    private async ValueTask WatchAsync(Dictionary<uint, (long First, long Last)> users)
    {
        var byName = users.Keys.Select(number => accounts[number]!).ToDictionary(account => account.Name);
        var watch = new Watch(LogSightings.Settings, Note)
        {
            Changed = (name, record) => NoteDays(byName.GetValueOrDefault(name), record),
        };

        // A log starts in the middle of a host's life, so whoever logs in early in it was a user before it.
        var inUseAtStart = AccountRecord.Empty with { InUseSince = logStart, LatestLogin = logStart };
        foreach (var (number, _) in users.Where(user => user.Value.First - logStart < MemorySeconds))
            watch.Restore(accounts[number]!.Name, inUseAtStart);

        var sightings = new LogSightings(census);
        foreach (var attempt in watched)
        {
            var sighting = sightings.Of(attempt, isOfUser: logsIn[attempt.Source]);
            var isBeforeAccount = attempt.Mark.Result == LoginResult.NoSuchAccount
                && attempt.Time < users.GetValueOrDefault(attempt.Mark.Account).First;
            await watch.SeeAsync(isBeforeAccount ? sighting with { Account = null } : sighting);
        }

        await watch.AdvanceAsync(watched.LastOrDefault().Time + Windows.Day);
    }

    private void Note(Finding finding)
    {
        if (finding.Kind != FindingKind.Targeted)
        {
            findings.Add(finding);
            return;
        }

        // A finished log can tell a day whole, so one source that becomes many within it is one finding.
        if (!targeted.TryGetValue(finding.Account!, out var place) || !IsOfDay(findings[place], finding.Time))
        {
            targeted[finding.Account!] = findings.Count;
            findings.Add(finding);
        }

        static bool IsOfDay(Finding earlier, long time) => earlier.Time / Windows.Day == time / Windows.Day;
    }

    private void NoteDays(AccountActivity? account, AccountRecord record)
    {
        if (account is null)
            return;

        // One step may count hits on both sides of midnight.
        foreach (var day in record.Days.TakeLast(2).Where(day => day.LastHit >= since))
        {
            account.HitsByDay[day.Start] = day.Hits;
            if (day.IsFlagged)
                account.FlaggedDays.Add(day.Start);
        }

        if (targeted.TryGetValue(account.Name, out var place)
            && record.DayOf(findings[place].Time) is { Sources.IsEmpty: false } whole)
        {
            findings[place] = Finding.OfTargeted(account.Name, findings[place].Time, whole);
        }
    }
}
