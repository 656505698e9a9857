namespace Limen;

/// <summary>A record in this process.</summary>
/// <param name="Bytes">Empty if there is none. They never change.</param>
/// <param name="IsUnshared">Whether it has changes that the shared store has not had.</param>
internal readonly record struct HeldRecord(ReadOnlyMemory<byte> Bytes, bool IsUnshared)
{
    /// <summary>The latest threshold that was drawn, since a draw takes longer than the rest of a decision.</summary>
    public short Threshold { get; init; }

    /// <summary>Stands for the limiter and the window of that draw, or is 0.</summary>
    public int DrawMark { get; init; }

    public LoginRecord Read() => RecordBytes.Read(Bytes.Span);
}

/// <summary>
/// Records by source. Their bytes lie side by side in large pages, since with an array for each, the collector takes
/// as long as all the decisions.
/// </summary>
internal sealed class RecordTable : ShardedTable<HeldRecord>
{
    private readonly Pages[] pages;

    public RecordTable() => pages = Array.ConvertAll(Shards, _ => new Pages());

    /// <summary>Holds a copy of a record. Returns whether the source is new.</summary>
    public bool Put(string source, in HeldRecord held)
    {
        var shard = ShardOf(source);
        lock (shard.Gate)
        {
            ref var place = ref shard.Table.FindOrAdd(new SourceKey(source), out var isNew);
            var copy = RoomInPlaceOf(place, shard, held.Bytes.Length);
            held.Bytes.CopyTo(copy);
            place = held with { Bytes = copy };
            return isNew;
        }
    }

    /// <summary>Room for the bytes that are to replace a record's. Call it while holding the shard's gate.</summary>
    public Memory<byte> RoomInPlaceOf(in HeldRecord old, Shard<HeldRecord> shard, int length)
    {
        if (pages[shard.Number].AreMostlyUnused)
            Compact(shard);
        pages[shard.Number].NoteUnused(old.Bytes.Length);
        return pages[shard.Number].Take(length);
    }

    /// <summary>Lets go of the bytes of records that were dropped.</summary>
    public void Compact()
    {
        foreach (var shard in Shards)
        {
            lock (shard.Gate)
                Compact(shard);
        }
    }

    private void Compact(Shard<HeldRecord> shard)
    {
        var fresh = new Pages();
        shard.Table.ChangeEach(held =>
        {
            var copy = fresh.Take(held.Bytes.Length);
            held.Bytes.CopyTo(copy);
            return held with { Bytes = copy };
        });
        pages[shard.Number] = fresh;
    }

    /// <summary>Hands out each byte once. The collector frees a page when no record lies in it.</summary>
    private sealed class Pages
    {
        private const int SmallestPage = 1 << 10;
        private const int LargestPage = 1 << 17;

        private Memory<byte> free;
        private long taken;
        private long unused;

        public bool AreMostlyUnused => unused > (taken / 2) + SmallestPage;

        public void NoteUnused(int length) => unused += length;

        public Memory<byte> Take(int length)
        {
            if (free.Length < length)
                free = new byte[Math.Max(length, Math.Clamp(taken, SmallestPage, LargestPage))];
            var part = free[..length];
            free = free[length..];
            taken += length;
            return part;
        }
    }
}
