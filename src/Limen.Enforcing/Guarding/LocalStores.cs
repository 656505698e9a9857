namespace Limen.Enforcing.Guarding;

/// <summary>What this process knows of its sources. A policy of either kind may be loaded while it runs.</summary>
internal sealed record LocalStores(MemoryCountStore Counts, MemoryRecordStore Records)
{
    // The rest is for the collector, a list of all bans, and the kernel's copy of them, which a cap on memory includes.
    private const double LargestShareOfMemory = 0.3;

    // Fewer cannot be what fills the memory, which other services of the process share.
    private const int FewestToShed = 20_000;

    private long bytesAfterCollection;

    public LocalStores(int maxSources = Limits.TrackedSources, TimeProvider? clock = null, TrustedClock? trusted = null)
        : this(new MemoryCountStore(maxSources, clock), new MemoryRecordStore(maxSources, trusted ?? clock)) =>
        TrustedClock = trusted;

    /// <summary>The clock by which records are erased, if that is not the machine's own.</summary>
    public TrustedClock? TrustedClock { get; }

    public long TrackedSources => Counts.TrackedSources + Records.TrackedSources;

    public long DroppedSources => Counts.DroppedSources + Records.DroppedSources;

    public bool IsShortOfMemory => Records.Room < Records.MaxSources;

    /// <summary>Lowers the number of sources that are held, if they fill more than their share of the memory.</summary>
    public void FitIntoMemory(long memorySeconds = Remembering.UsualMemorySeconds)
    {
        if (TrackedSources < FewestToShed)
            return;

        // Much of what is held may be garbage, so it takes a collection to tell, and some growth to earn one.
        var share = (long)(LargestShareOfMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        var bytesWorthCollecting = Math.Max(share, bytesAfterCollection + (share / 4));
        if (GC.GetTotalMemory(forceFullCollection: false) < bytesWorthCollecting)
            return;
        GC.Collect();
        bytesAfterCollection = GC.GetTotalMemory(forceFullCollection: false);
        if (bytesAfterCollection <= share)
            return;

        var fitting = TrackedSources * share / bytesAfterCollection;
        var leastRoom = Math.Min(FewestToShed, Records.Room);
        var room = (int)Math.Clamp(fitting, leastRoom, Records.Room);
        Records.Room = room;
        Counts.Room = room;
        Records.MakeRoom(memorySeconds);
        bytesAfterCollection = share;
    }
}
