namespace Limen.Enforcing.Guarding;

/// <summary>What this process knows of its sources. A policy of either kind may be loaded while it runs.</summary>
internal sealed record LocalStores(MemoryCountStore Counts, MemoryRecordStore Records)
{
    public LocalStores(int maxSources = Limits.TrackedSources, TimeProvider? clock = null)
        : this(new MemoryCountStore(maxSources, clock), new MemoryRecordStore(maxSources, clock)) { }

    public long TrackedSources => Counts.TrackedSources + Records.TrackedSources;

    public long DroppedSources => Counts.DroppedSources + Records.DroppedSources;
}
