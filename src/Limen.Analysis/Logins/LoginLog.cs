using Limen.Analysis.Counts;
using Limen.Analysis.Replaying;

namespace Limen.Analysis.Logins;

/// <summary>A stranger's login after such failures that it may be a guess that came right.</summary>
internal sealed record BreakIn(string Source, string? Account, long Time, long Failures);

/// <summary>
/// A login log as the limit that remembers needs it. A source that logs in is a real user, unless it may have broken
/// in or is marked hostile. All the rest are guessers.
/// </summary>
internal sealed class LoginLog
{
    /// <summary>The most failures before a stranger's login that can pass for typing.</summary>
    public const int MostTypos = 20;

    private const int SourcesInPart = 4096;

    // Every source's attempts in turn. Gathering them from the census takes longer than a replay, so it is done once.
    private readonly Attempt[] gathered;
    private readonly List<TimelinePlace> places;

    private readonly bool[] isRealUser;
    private readonly bool[]? isCommon;
    private readonly List<BreakIn> breakIns = [];
    private readonly HistogramCounter failuresBeforeLogins = new();

    /// <param name="census">Its window is the memory.</param>
    /// <param name="common">The common list of policy 4, or null under policy 3.</param>
    public LoginLog(Census census, IEnumerable<string>? common = null)
    {
        Census = census;
        Accounts = new AccountUse(census.Accounts);
        (gathered, places) = new Timelines(census).Gather();
        isRealUser = new bool[census.Observations.Count];
        isCommon = common is null ? null : Accounts.MarksOf(common);
        foreach (var (source, start, count) in places)
        {
            var timeline = new Timeline { Source = source, Attempts = gathered.AsSpan(start, count) };
            Classify(timeline);
            if (!isRealUser[source])
                LeaveOutLogins(timeline.Attempts);
        }

        breakIns.Sort((left, right) => left.Time.CompareTo(right.Time));
    }

    public Census Census { get; }

    public long MemorySeconds => Census.WindowSeconds;

    public AccountUse Accounts { get; }

    /// <summary>Each source's first, in time order.</summary>
    public IReadOnlyList<BreakIn> BreakIns => breakIns;

    /// <summary>The failures before each login that a real user made as a stranger.</summary>
    public IReadOnlyList<Bin> Background => field ??= failuresBeforeLogins.ToBins();

    /// <summary>The log as a policy's own rule divides it into real users and guessers.</summary>
    public static LoginLog Under(Policy policy, Census census) =>
        new(census, policy.Remember is { IsSparing: true } sparing ? sparing.Common : null);

    public bool IsRealUser(int source) => isRealUser[source];

    public string? NameOfAccount(uint account) => account == 0 ? null : Census.Accounts[(int)account];

    /// <summary>Visits each source, with a guesser's logins left out. Several threads may call this at once.</summary>
    public void ForEach(Action<Timeline> visit) => Visit(places, visit);

    /// <summary>
    /// The same on all cores, with a result for each part of the sources. The parts are the same on any machine, so
    /// that sums over them are too.
    /// </summary>
    public List<T> InParts<T>(Action<Timeline, T> visit)
        where T : new()
    {
        var parts = places.Chunk(SourcesInPart).ToArray();
        var results = parts.Select(_ => new T()).ToList();
        Parallel.For(0, parts.Length, part => Visit(parts[part], timeline => visit(timeline, results[part])));
        return results;
    }

    private void Visit(IReadOnlyList<TimelinePlace> some, Action<Timeline> visit)
    {
        var longest = some.Select(place => place.Count).DefaultIfEmpty().Max();
        var attempts = new Attempt[longest];
        var decisions = new Decision[longest];
        foreach (var (source, start, count) in some)
        {
            gathered.AsSpan(start, count).CopyTo(attempts);
            visit(new Timeline
            {
                Source = source,
                Attempts = attempts.AsSpan(0, count),
                Decisions = decisions.AsSpan(0, count),
            });
        }
    }

    private static void LeaveOutLogins(Span<Attempt> attempts)
    {
        foreach (ref var attempt in attempts)
        {
            if (attempt.IsLogin)
                attempt = new Attempt(attempt.Time, Hits: 0);
        }
    }

    private void Classify(Timeline timeline)
    {
        var arrivals = Arrivals(timeline.Attempts);
        var suspect = arrivals.FindIndex(arrival => arrival.IsSuspect);
        if (suspect >= 0)
        {
            var (login, failures, _) = arrivals[suspect];
            var source = Census.Sources.NameOf(timeline.Source);
            breakIns.Add(new BreakIn(source, NameOfAccount(login.Account), login.Time, failures));
        }

        var isReal = arrivals.Count > 0 && suspect < 0 && !Census.Sources.IsHostile(timeline.Source);
        isRealUser[timeline.Source] = isReal;
        Accounts.Add(timeline.Source, timeline.Attempts, isReal);

        // A device with an old password is a real user, but its failures say nothing of how people type.
        var showsTyping = isReal && arrivals.TrueForAll(arrival => arrival.Failures <= MostTypos);
        if (showsTyping && !Census.IsNeverBanned(timeline.Source))
            arrivals.ForEach(arrival => failuresBeforeLogins.Add(arrival.Failures));
    }

    /// <summary>Each login of a stranger, with the failures that it would have kept if there were no bans.</summary>
    private List<Arrival> Arrivals(ReadOnlySpan<Attempt> attempts)
    {
        var arrivals = new List<Arrival>();
        var knownUntil = long.MinValue;
        for (var index = 0; index < attempts.Length; index++)
        {
            var login = attempts[index];
            if (!login.IsLogin)
                continue;
            if (login.Time >= knownUntil)
            {
                var since = Math.Max(knownUntil, login.Time - MemorySeconds + 1);
                var first = index;
                while (first > 0 && attempts[first - 1].Time >= since)
                    first--;
                arrivals.Add(ArrivalOf(login, attempts[first..index]));
            }

            knownUntil = login.Time + MemorySeconds;
        }

        return arrivals;
    }

    private Arrival ArrivalOf(in Attempt login, ReadOnlySpan<Attempt> before)
    {
        var failures = 0L;
        foreach (ref readonly var attempt in before)
            failures += attempt.Hits;
        var isSuspect = isCommon is null ? failures > MostTypos : ShowsGuessing(before, login.Account, isCommon);
        return new Arrival(login, failures, isSuspect);
    }

    /// <summary>An old password fails any number of times, but at one name.</summary>
    private static bool ShowsGuessing(ReadOnlySpan<Attempt> before, uint account, bool[] isCommon)
    {
        HashSet<uint>? otherNames = null;
        var atCommonNames = 0L;
        foreach (ref readonly var attempt in before)
        {
            if (attempt.Hits > 0 && attempt.Account != account)
                (otherNames ??= []).Add(attempt.Account);
            atCommonNames += isCommon[attempt.Account] ? attempt.Hits : 0;
        }

        return otherNames?.Count >= TriedNames.OtherNamesOfBreakIn || atCommonNames > MostTypos;
    }

    private readonly record struct Arrival(Attempt Login, long Failures, bool IsSuspect);
}
