using System.Runtime.InteropServices;
using Limen.Analysis.Counts;
using Limen.Analysis.Replaying;

namespace Limen.Analysis.Watching;

/// <summary>What a log shows of one name.</summary>
internal struct NameUse
{
    public long Guesses;
    public int Guessers;
    public int? LatestGuesser;
}

/// <summary>
/// Goes through a share of a finished log's sources, one at a time. Nearly all that they do is only added up, and the
/// rest becomes sightings for the watch, as in a running service.
/// </summary>
/// <param name="census">The log.</param>
/// <param name="isLoggedInTo">By the account's number.</param>
/// <param name="since">Earlier attempts are not added up.</param>
internal sealed class SourceReader(Census census, bool[] isLoggedInTo, long since)
{
    // A user's logins that follow each other sooner than this tell the watch nothing new.
    private const long RoutineSeconds = 3600;

    private readonly RememberingLimit rule =
        new(census.WindowSeconds, Rule.Remember!, new SourceThreshold(Limit, Limit));
    private readonly bool[] isPrivate =
        [.. census.Accounts.Select((name, number) => isLoggedInTo[number] && !Watch.IsExposed(name))];

    private string? sourceName;

    /// <summary>The one that spares users, with a fixed limit and no bait, so that a report needs no policy.</summary>
    public static Policy Rule => field ??= FixedRule();

    public List<Sighting> Sightings { get; } = [];

    /// <summary>By the account's number.</summary>
    public NameUse[] Names { get; } = new NameUse[census.Accounts.Count];

    public List<(int Source, long Guesses)> Guessers { get; } = [];

    /// <summary>The real users' logins.</summary>
    public Dictionary<(uint Account, long Day), long> Logins { get; } = [];

    /// <summary>The times of each account's first and last real login.</summary>
    public Dictionary<uint, (long First, long Last)> LoginSpans { get; } = [];

    public Dictionary<(uint Account, long Day), long> GuessesAtExposed { get; } = [];

    private static int Limit => Rule.Thresholds.Values[0];

    public void Read(Timeline timeline)
    {
        sourceName = null;
        var logsIn = false;
        foreach (ref readonly var attempt in timeline.Attempts)
            logsIn |= attempt.IsLogin;

        // A service does not count the failures of a source that it never bans.
        var countsFailures = !census.IsNeverBanned(timeline.Source);
        var isUser = logsIn && !Replay(timeline, countsFailures);
        if (isUser)
            CountLogins(timeline.Attempts);
        else if (countsFailures)
            CountGuesses(timeline, isSighted: logsIn);
    }

    private static Policy FixedRule()
    {
        const long Memory = Remembering.UsualMemorySeconds;
        var limit = new PlanSettings { IsLogins = true }.FixedLimitFor([]);
        return new Policy(Distribution<double>.Certain(limit), TimeSpan.FromSeconds(Memory), Response.Block)
        {
            Remember = Remembering.Sparing(Memory, bait: [], common: []),
        };
    }

    private static void Add(Dictionary<(uint, long), long> byDay, in Attempt attempt, long count)
    {
        var key = (attempt.Account, Windows.StartOf(attempt.Time, Windows.Day));
        CollectionsMarshal.GetValueRefOrAddDefault(byDay, key, out _) += count;
    }

    /// <summary>Runs the rule on a source that logs in. Returns whether it broke in.</summary>
    private bool Replay(Timeline timeline, bool countsFailures)
    {
        var record = rule.Start;
        var duringBans = default(StrangerPast);
        var latestSighted = default(Attempt);
        var hasBrokenIn = false;
        foreach (ref readonly var attempt in timeline.Attempts)
        {
            if (attempt.IsLogin)
            {
                var login = LoginOf(timeline.Source, attempt, record, duringBans);
                var isRoutine = login.IsKnownToAccount
                    && (attempt.Account, attempt.IsByKey) == (latestSighted.Account, latestSighted.IsByKey)
                    && attempt.Time - latestSighted.Time < RoutineSeconds;
                if (!isRoutine)
                    Sightings.Add(login);
                latestSighted = isRoutine ? latestSighted : attempt;
                hasBrokenIn |= login.IsBreakIn;
                duringBans = default;
                record = rule.Step(record, attempt, out _);
            }
            else if (countsFailures)
            {
                record = rule.Step(record, attempt, out var decision);
                duringBans = decision.IsRefused
                    ? duringBans.With(attempt)
                    : duringBans.WithDropped((int)(decision.Count - record.Failures.Length));
                SightFailure(timeline.Source, attempt, record, isNewBan: decision.NewBan is not null);
            }
        }

        return hasBrokenIn;
    }

    private Sighting LoginOf(int source, in Attempt login, in LoginRecord record, in StrangerPast duringBans)
    {
        var before = RememberingLimit.Forget(record, login.Time, census.WindowSeconds);
        return SightingOf(source, login) with
        {
            IsKnownToAccount = before.HasLoggedInTo(login.Account),
            Past = StrangerPast.Of(before).With(duringBans),
        };
    }

    private void SightFailure(int source, in Attempt failure, in LoginRecord after, bool isNewBan)
    {
        var isUserBanned = isNewBan && after.IsKnown;
        if (!isUserBanned && !isPrivate[failure.Account])
            return;
        Sightings.Add(SightingOf(source, failure) with
        {
            IsKnownToAccount = after.HasLoggedInTo(failure.Account),
            BannedUser = isUserBanned ? new BannedUser(after) : null,
        });
    }

    private Sighting SightingOf(int source, in Attempt attempt) =>
        new(
            sourceName ??= census.Sources.NameOf(source),
            attempt.Account == 0 ? null : census.Accounts[(int)attempt.Account],
            attempt);

    private void CountLogins(ReadOnlySpan<Attempt> attempts)
    {
        foreach (ref readonly var login in attempts)
        {
            if (!login.IsLogin || login.Account == 0)
                continue;
            var (first, last) = LoginSpans.GetValueOrDefault(login.Account, (login.Time, login.Time));
            LoginSpans[login.Account] = (Math.Min(first, login.Time), Math.Max(last, login.Time));
            if (login.Time >= since)
                Add(Logins, login, 1);
        }
    }

    private void CountGuesses(Timeline timeline, bool isSighted)
    {
        var guesses = 0L;
        foreach (ref readonly var guess in timeline.Attempts)
        {
            if (!isSighted && isPrivate[guess.Account])
                Sightings.Add(SightingOf(timeline.Source, guess));
            if (guess.Hits == 0 || guess.Time < since)
                continue;

            guesses += guess.Hits;
            ref var name = ref Names[guess.Account];
            name.Guesses += guess.Hits;
            name.Guessers += name.LatestGuesser == timeline.Source ? 0 : 1;
            name.LatestGuesser = timeline.Source;
            if (isLoggedInTo[guess.Account] && !isPrivate[guess.Account])
                Add(GuessesAtExposed, guess, guess.Hits);
        }

        if (guesses > 0)
            Guessers.Add((timeline.Source, guesses));
    }
}
