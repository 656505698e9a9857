using Limen.Analysis.Counts;
using Limen.Analysis.Replaying;

namespace Limen.Analysis.Watching;

/// <summary>Runs the watch over a finished log.</summary>
internal sealed class LogWatcher(Census census, long since)
{
    // It draws nothing, since all thresholds are fixed.
    private static readonly SecretKey NoSecret = SecretKey.Parse(new string('0', 64));

    // Those that a real user logs in to.
    private readonly Dictionary<string, AccountActivity> accounts = [];
    private readonly List<Finding> findings = [];

    // Where each account's latest `targeted` is among the findings.
    private readonly Dictionary<string, int> targeted = [];

    /// <param name="census">Read for a limit that remembers.</param>
    /// <param name="since">Earlier attempts only teach it who the users are, and what is usual.</param>
    public static LoginReport Report(Census census, long since = 0) => new LogWatcher(census, since).Run();

    private LoginReport Run()
    {
        var times = Task.Run(Times);
        var shares = ReadSources();
        var (logStart, period) = times.Result;
        var spans = shares.SelectMany(share => share.LoginSpans)
            .GroupBy(pair => census.Accounts[(int)pair.Key], pair => pair.Value)
            .ToDictionary(
                all => all.Key,
                all => (First: all.Min(span => span.First), Last: all.Max(span => span.Last)));
        CountDays(spans.Keys, shares);

        // A log starts in the middle of a host's life, so whoever logs in early in it was a user before it.
        var early = spans.Keys.Where(name => spans[name].First - logStart < census.WindowSeconds);
        WatchAsync(shares, early, logStart).AsTask().GetAwaiter().GetResult();

        var inUse = accounts.Values.Where(account => spans[account.Name].Last > since - census.WindowSeconds)
            .OrderBy(account => account.IsExposed)
            .ThenByDescending(account => account.Hits)
            .ThenByDescending(account => account.Logins)
            .ThenBy(account => account.Name, StringComparer.Ordinal);
        var found = findings.Where(finding => finding.Time >= since).OrderBy(finding => (finding.Kind, finding.Time));
        return new LoginReport(period, GuessTally.Of(census, shares), [.. inUse], [.. found]);
    }

    /// <summary>The log's start, and the first and last attempt that are reported on.</summary>
    private (long LogStart, (long, long)? Period) Times()
    {
        var (start, first, last) = (long.MaxValue, long.MaxValue, long.MinValue);
        foreach (var hits in census.TimedHits)
        {
            start = Math.Min(start, hits.Time);
            if (hits.Time >= since)
                (first, last) = (Math.Min(first, hits.Time), Math.Max(last, hits.Time));
        }

        return (start, first <= last ? (first, last) : null);
    }

    private List<SourceReader> ReadSources()
    {
        var isLoggedInTo = new bool[census.Accounts.Count];
        var marking = Task.Run(() =>
        {
            foreach (var mark in census.LoginMarks ?? [])
                isLoggedInTo[mark.Account] |= mark is { Result: LoginResult.Success, Account: not 0 };
        });
        var timelines = new Timelines(census);
        marking.Wait();

        var lanes = Environment.ProcessorCount;
        List<SourceReader> shares =
            [.. Enumerable.Range(0, lanes).Select(_ => new SourceReader(census, isLoggedInTo, since))];
        Parallel.For(
            0,
            lanes,
            lane => timelines.ForEach(shares[lane].Read, isWanted: source => source % lanes == lane));
        return shares;
    }

    private void CountDays(IEnumerable<string> used, List<SourceReader> shares)
    {
        foreach (var name in used)
            accounts[name] = new AccountActivity(name);
        foreach (var share in shares)
        {
            Add(share.Logins, account => account.LoginsByDay);
            Add(share.GuessesAtExposed, account => account.HitsByDay);
        }

        void Add(Dictionary<(uint, long), long> counts, Func<AccountActivity, Dictionary<long, long>> daysOf)
        {
            foreach (var ((number, day), count) in counts)
            {
                if (accounts.TryGetValue(census.Accounts[(int)number], out var account))
                    daysOf(account)[day] = daysOf(account).GetValueOrDefault(day) + count;
            }
        }
    }

    private async ValueTask WatchAsync(List<SourceReader> shares, IEnumerable<string> inUseAtStart, long logStart)
    {
        // Attempts of one second go by their sources' names, so that the number of cores changes nothing.
        var sightings = shares.SelectMany(share => share.Sightings)
            .OrderBy(sighting => sighting.Time)
            .ThenBy(sighting => sighting.Source, StringComparer.Ordinal)
            .ToList();
        var numbers = sightings.Where(sighting => sighting is { Attempt.IsLogin: true, Account: not null })
            .DistinctBy(login => login.Attempt.Account)
            .ToDictionary(login => login.Account!, login => login.Attempt.Account);
        var settings = new WatchSettings(SourceReader.Rule, NoSecret)
        {
            IsOfFinishedLog = true,
            NumberOf = name => numbers[name],
        };
        var watch = new Watch(() => settings, Note) { Changed = NoteDays };
        foreach (var name in inUseAtStart)
            watch.Restore(name, AccountRecord.Empty with { InUseSince = logStart, LatestLogin = logStart });

        foreach (var sighting in sightings)
            await watch.SeeAsync(sighting);
        await watch.AdvanceAsync(sightings.LastOrDefault().Time + Windows.Day);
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

    private void NoteDays(string name, AccountRecord record)
    {
        if (record.Days.IsEmpty || !accounts.TryGetValue(name, out var account))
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
