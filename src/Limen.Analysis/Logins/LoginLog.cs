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

    /// <summary>Under policy 4, a login after failures at this many other names is a possible break-in.</summary>
    public const int OtherNamesOfBreakIn = 3;

    private readonly Timelines timelines;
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
        timelines = new Timelines(census);
        isRealUser = new bool[census.Observations.Count];
        isCommon = common is null ? null : Accounts.MarksOf(common);
        timelines.ForEach(Classify);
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
    public void ForEach(Action<Timeline> visit) => timelines.ForEach(timeline =>
    {
        foreach (ref var attempt in timeline.Attempts)
        {
            if (attempt.IsLogin && !isRealUser[timeline.Source])
                attempt = new Attempt(attempt.Time, Hits: 0);
        }

        visit(timeline);
    });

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

        return otherNames?.Count >= OtherNamesOfBreakIn || atCommonNames > MostTypos;
    }

    private readonly record struct Arrival(Attempt Login, long Failures, bool IsSuspect);
}
