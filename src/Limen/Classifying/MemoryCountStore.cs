using System.Collections.Concurrent;

namespace Limen;

/// <summary>
/// Counts in this process's memory. A window is forgotten once the clock is ten minutes past both its end and its
/// last use, so no event's own time can expire another's count. Thread-safe.
/// </summary>
public sealed class MemoryCountStore : ICountStore
{
    private const int SweepSeconds = 10;
    private const int NewSourcesPerSweep = 1024;

    private readonly ConcurrentDictionary<WindowKey, WindowCounts> windows = new();
    private readonly Lock housekeeping = new();
    private readonly TimeProvider clock;
    private WindowCounts? latest;
    private long lastSweep;
    private long tracked;
    private long dropped;
    private int drawMarks;

    /// <summary>Makes an empty store.</summary>
    /// <param name="maxSources">
    /// The most counts to hold. Past it, those of ended windows and then those with the fewest hits are dropped until
    /// nine tenths remain, so a flood of light sources cannot reset a heavy one.
    /// </param>
    /// <param name="timeProvider">The clock that ends windows; the system's by default.</param>
    public MemoryCountStore(int maxSources = Limits.TrackedSources, TimeProvider? timeProvider = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxSources);
        MaxSources = maxSources;
        Room = maxSources;
        clock = timeProvider ?? TimeProvider.System;
    }

    /// <summary>The most counts that the store holds.</summary>
    public int MaxSources { get; }

    /// <summary>The most counts that it holds now, which a lack of memory makes fewer than the limit.</summary>
    internal int Room { get; set; }

    /// <summary>How many counts it holds now, one for each source in each open window.</summary>
    public long TrackedSources => Interlocked.Read(ref tracked);

    /// <summary>
    /// How many counts it has dropped for lack of room. Watch this: a dropped source starts again from 0.
    /// </summary>
    public long DroppedSources => Interlocked.Read(ref dropped);

    /// <summary>
    /// Windows that started before this time, in Unix seconds, may have crossings whose alert never came out.
    /// </summary>
    internal long InterruptedAt { get; set; } = long.MinValue;

    internal ICollection<WindowCounts> OpenWindows => windows.Values;

    /// <inheritdoc/>
    public ValueTask<Tally?> AddAsync(
        CountKey key,
        int hits,
        long knownHits,
        CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(hits);
        return new ValueTask<Tally?>(
            Add(
                new WindowKey(key.Policy, key.WindowStart.ToUnixTimeSeconds(), (long)key.Window.TotalSeconds),
                key.Source,
                hits,
                new SourceCount { Hits = knownHits }));
    }

    internal Tally Add(WindowKey window, string source, int hits, SourceCount known)
    {
        var shard = Open(window).ShardOf(source);
        Tally tally;
        lock (shard.Gate)
        {
            ref var count = ref shard.Table.FindOrAdd(new SourceKey(source), out var isNew);
            count.Hits = Math.Max(count.Hits, known.Hits) + hits;
            count.LatestOffset = Math.Max(count.LatestOffset, known.LatestOffset);
            count.HasAlerted |= known.HasAlerted;
            tally = new Tally(count.Hits, isNew);
        }

        if (tally.IsFirst)
            CountNewSource();
        return tally;
    }

    internal int NewDrawMark() => Interlocked.Increment(ref drawMarks);

    internal WindowCounts Open(WindowKey key)
    {
        var window = latest;
        if (window is null || window.Key != key)
        {
            if (!windows.TryGetValue(key, out window))
            {
                Sweep();
                window = windows.GetOrAdd(key, static key => new(key) { WasUsed = true });
            }

            latest = window;
        }

        // Reading first keeps the cache line shared between cores.
        if (!window.WasUsed)
            window.WasUsed = true;
        return window;
    }

    internal void CountNewSource()
    {
        var count = Interlocked.Increment(ref tracked);
        if (count % NewSourcesPerSweep == 0 || count > Room)
            Sweep();
        if (count <= Room)
            return;

        lock (housekeeping)
        {
            if (TrackedSources <= Room)
                return;
            var excess = Eviction.Excess(TrackedSources, Room);
            var removed = Eviction.Drop(windows.Values, excess, clock.GetUtcNow().ToUnixTimeSeconds());
            Interlocked.Add(ref tracked, -removed);
            Interlocked.Add(ref dropped, removed);
        }
    }

    /// <summary>Forgets the windows that are over or empty. It does nothing if it ran a moment ago.</summary>
    internal void Sweep()
    {
        var now = clock.GetUtcNow().ToUnixTimeSeconds();
        lock (housekeeping)
        {
            if (Math.Abs(now - lastSweep) < SweepSeconds)
                return;
            lastSweep = now;
            foreach (var window in windows.Values)
            {
                if (window.WasUsed)
                {
                    window.WasUsed = false;
                    window.LastUse = now;
                }
                else if (now > KeptUntil(window) && windows.TryRemove(window.Key, out _))
                {
                    latest = null;
                    Interlocked.Add(ref tracked, -window.Sources);
                }
            }
        }
    }

    /// <summary>An empty window need not wait for its end.</summary>
    private static long KeptUntil(WindowCounts window)
    {
        var end = window.Sources == 0 ? 0 : window.Key.End;
        return Math.Max(end, window.LastUse) + Windows.GraceSeconds;
    }
}
