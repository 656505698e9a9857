using System.Runtime.InteropServices;
using Limen.Analysis.Counts;

namespace Limen.Analysis.Replaying;

/// <summary>
/// What a limit did to some observations. Under a random one, the flags and the landed hits are expected values.
/// </summary>
internal readonly record struct ReplayTotals(long Observations, double Flagged, long Hits, double Landed)
{
    public double RefusedShare => Hits == 0 ? 0 : Math.Max(0, Hits - Landed) / Hits;

    public static ReplayTotals operator +(ReplayTotals left, ReplayTotals right) =>
        new(
            left.Observations + right.Observations,
            left.Flagged + right.Flagged,
            left.Hits + right.Hits,
            left.Landed + right.Landed);
}

/// <summary>The totals of the windows that start on one day, in UTC.</summary>
internal readonly record struct ReplayedDay(long Start, ReplayTotals Ordinary, ReplayTotals Others);

/// <summary>What a limit did to a log, on each day that has an observation.</summary>
internal sealed class Replayed(List<ReplayedDay> days)
{
    public IReadOnlyList<ReplayedDay> Days => days;

    /// <summary>In a login log, the real users' logins that fall in a ban.</summary>
    public double RefusedLogins { get; init; }

    /// <summary>The longest of their <see cref="Waits"/>, under any of the thresholds.</summary>
    public long LongestWaitSeconds { get; init; }

    public ReplayTotals Ordinary { get; } = days.Aggregate(default(ReplayTotals), (sum, day) => sum + day.Ordinary);

    public ReplayTotals Others { get; } = days.Aggregate(default(ReplayTotals), (sum, day) => sum + day.Others);
}

/// <summary>
/// Plays limits against a log, beside the rule in use today. A limit sees only the hits that this rule lets land.
/// </summary>
internal sealed class Replay
{
    private readonly long[]? landed;
    private readonly bool[]? startsBan;
    private readonly Timelines? timelines;
    private long longestWaitToday;

    public Replay(Census census, CurrentRule? current)
    {
        Census = census;
        Current = current;
        var refusedLogins = 0L;
        if (current is not null || census.LoginMarks is not null)
        {
            landed = new long[census.Observations.Count];
            startsBan = new bool[census.Observations.Count];
            timelines = new Timelines(census);
            timelines.ForEach(timeline => refusedLogins += ApplyCurrent(timeline));
        }

        Today = new Replayed(Tally(limit: null, blocks: false))
        {
            RefusedLogins = refusedLogins,
            LongestWaitSeconds = longestWaitToday,
        };
    }

    public Census Census { get; }

    public CurrentRule? Current { get; }

    /// <summary>Those of real users, in a login log.</summary>
    public long Logins { get; private set; }

    /// <summary>With the current rule alone, or with no limit at all.</summary>
    public Replayed Today { get; }

    public Replayed With(Distribution<double> thresholds, Response response = Response.Block)
    {
        var blocks = response == Response.Block;
        var (refused, longestWait) = blocks && Logins > 0 ? LoginsRefusedBy(thresholds) : default;
        return new Replayed(Tally(new FlagCurve(thresholds), blocks))
        {
            RefusedLogins = Today.RefusedLogins + refused,
            LongestWaitSeconds = Math.Max(Today.LongestWaitSeconds, longestWait),
        };
    }

    /// <summary>The hits of the observation at a position that the current rule lets land.</summary>
    public long LandedToday(int position) => landed?[position] ?? Census.Observations[position].Hits;

    /// <summary>Notes what lands and where bans start, and returns the real logins that are refused.</summary>
    private int ApplyCurrent(Timeline timeline)
    {
        var rule = Census.IsNeverBanned(timeline.Source) ? null : Current;
        CurrentRule.Decide(rule, timeline.Attempts, timeline.Decisions);
        var refusedLogins = 0;
        var observation = timeline.Observations[0];
        for (var index = 0; index < timeline.Attempts.Length; index++)
        {
            // A line that only fail2ban counts goes with the hits before it.
            ref var decision = ref timeline.Decisions[index];
            if (timeline.Attempts[index].Hits > 0)
                observation = timeline.Observations[index];
            landed![observation] += decision.Landed;
            if (decision.NewBan is not null)
                startsBan![observation] = true;
            if (timeline.Attempts[index].IsLogin && Census.Sources.IsOrdinary(timeline.Source))
            {
                Logins++;
                refusedLogins += decision.IsRefused ? 1 : 0;
            }
        }

        if (refusedLogins > 0)
            longestWaitToday = Math.Max(longestWaitToday, Waits.Longest(timeline.Attempts, timeline.Decisions));
        return refusedLogins;
    }

    /// <summary>The real logins that pass the current rule and fall in the limit's bans, on average.</summary>
    private (double Refused, long LongestWait) LoginsRefusedBy(Distribution<double> thresholds)
    {
        var mostHits = new Dictionary<int, long>();
        foreach (var one in Census.Ordinary.Where(one => one.Hits >= thresholds.Values[0]))
            mostHits[one.Source] = Math.Max(one.Hits, mostHits.GetValueOrDefault(one.Source));

        var refused = 0.0;
        var longestWait = 0L;
        timelines!.ForEach(
            timeline =>
            {
                var passed = Passed(timeline);
                var most = mostHits[timeline.Source];
                foreach (var (threshold, chance) in thresholds.TakeWhile(one => one.Value <= most))
                {
                    var limit = new WindowLimit(Census.WindowSeconds, threshold);
                    if (Census.IsOfMiddleware)
                        limit.Replay(passed, timeline.Decisions);
                    else
                        new JailedLimit(limit).Replay(passed, timeline.Decisions);
                    for (var index = 0; index < passed.Length; index++)
                        refused += passed[index].IsLogin && timeline.Decisions[index].IsRefused ? chance : 0;
                    longestWait = Math.Max(longestWait, Waits.Longest(passed, timeline.Decisions));
                }
            },
            source => mostHits.ContainsKey(source) && !Census.IsNeverBanned(source));
        return (refused, longestWait);
    }

    /// <summary>The attempts as they are behind the current rule.</summary>
    private Span<Attempt> Passed(Timeline timeline)
    {
        CurrentRule.Decide(Current, timeline.Attempts, timeline.Decisions);
        var count = 0;
        for (var index = 0; index < timeline.Attempts.Length; index++)
        {
            if (timeline.Decisions[index] is { IsRefused: false } decision)
                timeline.Attempts[count++] = timeline.Attempts[index] with { Hits = decision.Landed };
        }

        return timeline.Attempts[..count];
    }

    private List<ReplayedDay> Tally(FlagCurve? limit, bool blocks)
    {
        var days = new Dictionary<long, (ReplayTotals Ordinary, ReplayTotals Others)>();
        var observations = Census.Observations;
        var position = 0;
        while (position < observations.Count)
        {
            // Most neighbours are in one window, so their day is looked up once.
            var windowStart = observations[position].WindowStart;
            ref var day = ref CollectionsMarshal.GetValueRefOrAddDefault(
                days,
                Windows.StartOf(windowStart, Windows.Day),
                out _);
            for (; position < observations.Count; position++)
            {
                var one = observations[position];
                if (one.WindowStart != windowStart)
                    break;

                var seen = landed?[position] ?? one.Hits;
                var isBannedByCurrent = startsBan?[position] == true;
                var flagged = isBannedByCurrent ? 1 : (limit?.At(seen) ?? 0);
                var totals = new ReplayTotals(1, flagged, one.Hits, blocks ? limit!.LandedOf(seen) : seen);
                if (flagged > 0 && Census.IsNeverBanned(one.Source))
                    totals = totals with { Flagged = 0, Landed = seen };
                if (Census.IsOrdinary(one))
                    day.Ordinary += totals;
                else
                    day.Others += totals;
            }
        }

        var inOrder = days.OrderBy(day => day.Key);
        return [.. inOrder.Select(day => new ReplayedDay(day.Key, day.Value.Ordinary, day.Value.Others))];
    }
}
