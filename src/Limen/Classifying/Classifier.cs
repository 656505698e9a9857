namespace Limen;

/// <summary>
/// Enforces a policy: counts each source's hits in each window against its secret threshold. Thread-safe.
/// </summary>
public sealed class Classifier
{
    private readonly SecretKey key;
    private readonly MemoryCountStore local;
    private readonly ICountStore? shared;

    // Marks the thresholds that this classifier drew, so that a new policy on the same counts draws its own.
    private readonly int drawMark;

    /// <summary>Makes a classifier.</summary>
    /// <param name="policy">The policy to enforce.</param>
    /// <param name="key">The secret from which thresholds are drawn.</param>
    /// <param name="local">
    /// This process's counts; a new store by default. Pass the same one again to keep the counts when the policy
    /// changes.
    /// </param>
    /// <param name="shared">
    /// Counts shared with other machines, if any. While they are out of reach, the local ones go on.
    /// </param>
    /// <exception cref="ArgumentException">The policy <see cref="Policy.Remembers"/>.</exception>
    public Classifier(Policy policy, SecretKey key, MemoryCountStore? local = null, ICountStore? shared = null)
    {
        ArgumentNullException.ThrowIfNull(policy);
        ArgumentNullException.ThrowIfNull(key);
        if (policy.Remembers)
            throw new ArgumentException("This policy remembers logins, so it needs a LoginLimiter.");
        Policy = policy;
        this.key = key;
        this.local = local ?? new MemoryCountStore();
        this.shared = shared;
        drawMark = this.local.NewDrawMark();
    }

    /// <summary>The policy being enforced.</summary>
    public Policy Policy { get; }

    /// <summary>Counts an event in this process alone, and judges its source.</summary>
    /// <param name="source">
    /// An address as <see cref="Policy.SourceOf"/> gives it, or any other text, such as a user name.
    /// </param>
    /// <param name="time">When the event happened.</param>
    /// <param name="hits">How many hits it is. With 0 the source is only judged.</param>
    /// <exception cref="InvalidOperationException">The counts are shared; use <see cref="RecordAsync"/>.</exception>
    public Verdict Record(string source, DateTimeOffset time, int hits = 1)
    {
        if (shared is not null)
        {
            throw new InvalidOperationException(
                "This classifier shares its counts, so it must be called through RecordAsync.");
        }

        var attempt = new Attempt(time.ToUnixTimeSeconds(), hits);
        return Judge(WindowOf(source, attempt), source, attempt, null);
    }

    /// <summary>
    /// Counts an event, in the shared store if there is one, and judges its source. Calls may overlap.
    /// </summary>
    /// <param name="source">
    /// An address as <see cref="Policy.SourceOf"/> gives it, or any other text, such as a user name.
    /// </param>
    /// <param name="time">When the event happened.</param>
    /// <param name="hits">How many hits it is. With 0 the source is only judged.</param>
    /// <param name="cancellationToken">
    /// Stops the wait for the shared store. The hits may or may not have been counted.
    /// </param>
    public ValueTask<Verdict> RecordAsync(
        string source,
        DateTimeOffset time,
        int hits = 1,
        CancellationToken cancellationToken = default)
    {
        var attempt = new Attempt(time.ToUnixTimeSeconds(), hits);
        var window = WindowOf(source, attempt);
        return shared is null
            ? new(Judge(window, source, attempt, null))
            : ShareAsync(shared, window, source, attempt, cancellationToken);
    }

    private async ValueTask<Verdict> ShareAsync(
        ICountStore store,
        WindowCounts window,
        string source,
        Attempt attempt,
        CancellationToken cancellationToken)
    {
        var countKey = new CountKey(
            Policy.Name,
            source,
            DateTimeOffset.FromUnixTimeSeconds(window.Key.Start),
            Policy.Window);
        Tally? tally;
        try
        {
            tally = await store
                .AddAsync(countKey, attempt.Hits, window.Find(source).Hits, cancellationToken)
                .ConfigureAwait(false);
        }
        catch (Exception) when (!cancellationToken.IsCancellationRequested)
        {
            // A faulty store is one that is out of reach. It must not stop the service that it protects.
            tally = null;
        }

        return Judge(window, source, attempt, tally);
    }

    private WindowCounts WindowOf(string source, in Attempt attempt)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentOutOfRangeException.ThrowIfNegative(attempt.Hits, "hits");
        var start = Windows.StartOf(attempt.Time, Policy.WindowSeconds);
        return local.Open(new WindowKey(Policy.Name, start, Policy.WindowSeconds));
    }

    private Verdict Judge(WindowCounts window, string source, in Attempt attempt, Tally? tally)
    {
        var start = window.Key.Start;
        var shard = window.ShardOf(source);
        Decision decision;
        int threshold;
        bool isNewSource;
        lock (shard.Gate)
        {
            ref var count = ref shard.Table.FindOrAdd(new SourceKey(source), out isNewSource);
            if (count.DrawMark != drawMark)
                Draw(ref count, source, start);
            threshold = count.Threshold;
            count.MayMissCrossing |= tally is null;

            // The store's atomic addition shows one node the crossing. After an outage, a crash or a lowered threshold,
            // none may see it.
            var earlierHits = tally is { } total ? total.Hits - attempt.Hits : count.Hits;
            var isFlaggedElsewhere = !count.MayMissCrossing && earlierHits >= threshold && tally is { IsFirst: false };
            var isFlagged = count.HasAlerted || isFlaggedElsewhere;

            // The store's answers can be taken up in any order. A later hit must not date this one's alert.
            var isOvertaken = count.Hits > earlierHits;
            var before = new WindowCount(earlierHits, isOvertaken ? start : start + count.LatestOffset, isFlagged);
            var after = new WindowLimit(Policy.WindowSeconds, threshold).Step(before, attempt, out decision);

            count.Hits = Math.Max(count.Hits, after.Hits);
            count.LatestOffset = Math.Max(count.LatestOffset, (int)(after.LatestHit - start));
            count.HasAlerted |= decision.NewBan is not null;
        }

        if (isNewSource)
            local.CountNewSource();
        return new Verdict
        {
            Hits = decision.Count,
            Threshold = threshold,
            IsNewAlert = decision.NewBan is not null,
            IsBlocked = Policy.Response == Response.Block && decision.IsRefused,
            IsFallback = shared is not null && tally is null,
            IsFirstSight = isNewSource,
            AlertSeconds = decision.NewBan?.Start ?? 0,
            StartSeconds = start,
            EndSeconds = window.Key.End,
        };
    }

    private void Draw(ref SourceCount count, string source, long windowStart)
    {
        var threshold = Policy.DrawThreshold(key, source, DateTimeOffset.FromUnixTimeSeconds(windowStart));
        var isLowered = count.DrawMark != 0 && threshold < count.Threshold;
        count.MayMissCrossing |= isLowered || windowStart < local.InterruptedAt;
        count.Threshold = threshold;
        count.DrawMark = drawMark;
    }
}
