using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>The daily limit, live. A flagged source is banned until its window ends.</summary>
internal sealed class LiveWindowLimit(Policy policy, SecretKey key, MemoryCountStore counts, ICountStore? shared)
    : LiveRule(policy)
{
    private readonly Classifier classifier = new(policy, key, counts, shared);

    public override (long Start, long End) SpanOf(long time)
    {
        var start = Windows.StartOf(time, Policy.WindowSeconds);
        return (start, start + Policy.WindowSeconds);
    }

    public override ValueTask<Judgement> JudgeAsync(string source, in LogEvent logEvent, bool isWatched) =>
        JudgeAsync(source, logEvent.Source.Text is null, logEvent.Time, logEvent.Hits);

    public override IEnumerable<StandingBan> BansAt(long time)
    {
        var window = WindowAt(time);
        return
            from entry in window.Entries
            where entry.Value.Hits >= Policy.Thresholds.Values[0]
            let source = entry.Source.ToString()
            let ban = BanOf(source, entry.Value, window.Key)
            where ban is not null
            select new StandingBan(source, ban.Value, IsKnown: false);
    }

    public override SourceStanding StandingOf(string source, long time)
    {
        var window = WindowAt(time);
        var count = window.Find(source);
        return new SourceStanding(count.Hits, BanOf(source, count, window.Key), LatestLogin: null);
    }

    public override void Pardon(string source, long time)
    {
        var shard = WindowAt(time).ShardOf(source);
        var sourceKey = new SourceKey(source);
        lock (shard.Gate)
        {
            // A shared count cannot be lowered, so no node would see it cross the threshold again.
            if (shard.Table.Find(sourceKey).Hits > 0)
                shard.Table.FindOrAdd(sourceKey, out _) = new SourceCount { MayMissCrossing = true };
        }
    }

    private WindowCounts WindowAt(long time) =>
        counts.Open(new WindowKey(Policy.Name, SpanOf(time).Start, Policy.WindowSeconds));

    private Ban? BanOf(string source, SourceCount count, WindowKey window)
    {
        var threshold = Policy.DrawThreshold(key, source, DateTimeOffset.FromUnixTimeSeconds(window.Start));
        return count.Hits >= Math.Max(1, threshold) ? new Ban(window.Start + count.LatestOffset, window.End) : null;
    }

    private async ValueTask<Judgement> JudgeAsync(string source, bool isAddress, long time, int hits)
    {
        var verdict = await classifier.RecordAsync(source, DateTimeOffset.FromUnixTimeSeconds(time), hits);
        var alert =
            new Alert(verdict.AlertSeconds, source, isAddress, verdict.StartSeconds, verdict.Hits, verdict.Threshold);
        return new Judgement(verdict.IsNewAlert ? alert : null, verdict.IsFirstSight, verdict.IsFallback)
        {
            Ban = verdict is { IsFlagged: true, Hits: > 0 }
                ? new StandingBan(source, new Ban(time, verdict.EndSeconds), IsKnown: false)
                : null,
        };
    }
}
