namespace Limen;

/// <summary>
/// The records of one <see cref="LoginLimiter"/>, or of several in turn, in this process's memory. A record is
/// forgotten once both the clock and the latest attempt are past its end, so an old log can be read through it.
/// Thread-safe.
/// </summary>
public sealed class MemoryRecordStore
{
    private readonly Lock housekeeping = new();
    private readonly TimeProvider clock;
    private long latestAttempt = Windows.LongAgo;
    private long lastSweep = Windows.LongAgo;
    private long tracked;
    private long dropped;
    private int drawMarks;

    /// <summary>Makes an empty store.</summary>
    /// <param name="maxSources">
    /// The most records to hold. Past it, those of strangers with the fewest failures are dropped until nine tenths
    /// remain. Known and banned sources go last.
    /// </param>
    /// <param name="timeProvider">The clock; the system's by default.</param>
    public MemoryRecordStore(int maxSources = Limits.TrackedSources, TimeProvider? timeProvider = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxSources);
        MaxSources = maxSources;
        Room = maxSources;
        clock = timeProvider ?? TimeProvider.System;
    }

    /// <summary>The most records that the store holds.</summary>
    public int MaxSources { get; }

    /// <summary>How many records it holds now.</summary>
    public long TrackedSources => Interlocked.Read(ref tracked);

    /// <summary>How many it has dropped for lack of room. Watch this: a dropped source starts afresh.</summary>
    public long DroppedSources => Interlocked.Read(ref dropped);

    internal RecordTable Table { get; } = new();

    /// <summary>The most records that it holds now, which a lack of memory makes fewer than the limit.</summary>
    internal int Room { get; set; }

    internal int NewDrawMark() => Interlocked.Increment(ref drawMarks);

    /// <summary>Takes a record from a state file.</summary>
    internal void Restore(string source, HeldRecord held)
    {
        if (Table.Put(source, held))
            Interlocked.Increment(ref tracked);
    }

    /// <summary>Makes room if need be, and once in each day of attempts forgets what has expired.</summary>
    internal void NoteAttempt(long time, bool isNewSource, long memorySeconds)
    {
        if (time > latestAttempt)
            latestAttempt = Math.Min(time, clock.GetUtcNow().ToUnixTimeSeconds());
        var isFull = isNewSource && Interlocked.Increment(ref tracked) > Room;
        if (isFull || latestAttempt >= lastSweep + Windows.Day)
            MakeRoom(memorySeconds);
    }

    internal void MakeRoom(long memorySeconds)
    {
        lock (housekeeping)
        {
            var present = latestAttempt - Windows.GraceSeconds;
            var expired = 0L;
            if (latestAttempt >= lastSweep + Windows.Day)
            {
                lastSweep = latestAttempt;
                expired = Eviction.DropWhere(Table.Shards, held => Weight(held) == 0);
                Interlocked.Add(ref tracked, -expired);
            }

            var evicted = 0L;
            if (TrackedSources > Room)
            {
                evicted = Eviction.DropLightest(Table.Shards, Weight, Eviction.Excess(TrackedSources, Room));
                Interlocked.Add(ref tracked, -evicted);
                Interlocked.Add(ref dropped, evicted);
            }

            if (expired + evicted > 0)
                Table.Compact();

            long Weight(HeldRecord held) => WeightOf(held.Read(), present, memorySeconds);
        }
    }

    /// <summary>0 if it has expired. One try at bait earns a ban, so a known source outweighs even that.</summary>
    private static long WeightOf(in LoginRecord stored, long time, long memorySeconds)
    {
        var record = RememberingLimit.Forget(stored, time, memorySeconds);
        if (record.IsKnown)
            return long.MaxValue;
        if (record.Ban is not null)
            return int.MaxValue + (long)record.Place;
        return record.Failures.Length + (record.PardonedAt > time - memorySeconds ? 1 : 0);
    }
}
