using System.Runtime.InteropServices;
using Limen.Analysis.Replaying;
using Limen.Logs.Counting;
using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>
/// Finds the alerts of whole files. Each is dated by the hit that reached the threshold in time order, whatever the
/// order of the lines.
/// </summary>
internal sealed class BatchAlerts(Policy policy, SecretKey key, AddressGrouping grouping) : IEventSink
{
    private const int NoLink = -1;

    private readonly ObservationTable table = new(policy.WindowSeconds, grouping);
    private readonly int lowestThreshold = policy.Thresholds.Values[0];
    private readonly int highestThreshold = policy.Thresholds.Values[^1];

    // For each observation, a chain of the hits that could be the deciding one.
    private readonly SegmentedList<(int Last, int LatestOffset)> chains = new();
    private readonly SegmentedList<(int Previous, int Offset, int Hits)> links = new();

    public long Observations => table.Count;

    public void Add(in LogEvent logEvent)
    {
        var position = table.Tally(logEvent);
        var offset = (int)(logEvent.Time - table.WindowStartAt(position));
        if (position == chains.Count)
            chains.Add((Last: NoLink, LatestOffset: -1));

        // With enough earlier hits for any threshold, a later one cannot decide.
        ref var chain = ref chains[position];
        var isTooLate =
            chain.Last != NoLink
            && offset > chain.LatestOffset
            && table.HitsAt(position) - logEvent.Hits >= highestThreshold;
        if (isTooLate || (logEvent.Hits == 0 && lowestThreshold > 0))
            return;
        links.Add((chain.Last, offset, logEvent.Hits));
        chain = (links.Count - 1, Math.Max(offset, chain.LatestOffset));
    }

    /// <summary>The alerts, by time and then by source.</summary>
    public List<Alert> Finish()
    {
        var candidates = Enumerable
            .Range(0, table.Count)
            .Where(position => table.HitsAt(position) >= lowestThreshold)
            .ToArray();
        var found = new Alert?[candidates.Length];
        Parallel.For(0, candidates.Length, index => found[index] = Judge(candidates[index]));

        List<Alert> alerts = [.. found.Where(alert => alert.HasValue).Select(alert => alert!.Value)];
        alerts.Sort(Alert.Compare);
        return alerts;
    }

    private Alert? Judge(int position)
    {
        var source = table.NameOf(position);
        var windowStart = table.WindowStartAt(position);
        var threshold = policy.DrawThreshold(key, source, DateTimeOffset.FromUnixTimeSeconds(windowStart));
        if (table.HitsAt(position) < threshold)
            return null;

        var attempts = new List<Attempt>();
        for (var link = chains[position].Last; link != NoLink; link = links[link].Previous)
            attempts.Add(new Attempt(windowStart + links[link].Offset, links[link].Hits));
        attempts.Sort(static (left, right) => (left.Time, left.Hits).CompareTo((right.Time, right.Hits)));

        var decisions = new Decision[attempts.Count];
        new WindowLimit(policy.WindowSeconds, threshold).Replay(CollectionsMarshal.AsSpan(attempts), decisions);
        var deciding = Array.Find(decisions, decision => decision.NewBan is not null);
        var time = deciding.NewBan!.Value.Start;
        return new Alert(time, source, table.IsAddress(position), windowStart, deciding.Count, threshold);
    }
}
