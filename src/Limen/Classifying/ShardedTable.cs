namespace Limen;

/// <summary>Use the table only while holding the gate.</summary>
internal sealed class Shard<T>(int number)
    where T : struct
{
    public int Number => number;

    public Lock Gate { get; } = new();

    public SourceTable<T> Table { get; } = new();
}

/// <summary>Values by source, in shards so that threads seldom wait for each other.</summary>
internal class ShardedTable<T>
    where T : struct
{
    private const int ShardCount = 16;

    public Shard<T>[] Shards { get; } = [.. Enumerable.Range(0, ShardCount).Select(number => new Shard<T>(number))];

    public long Sources => Shards.Sum(shard => (long)shard.Table.Count);

    /// <summary>No other thread may change the table meanwhile.</summary>
    public IEnumerable<(SourceKey Source, T Value)> Entries => Shards.SelectMany(shard => shard.Table.Entries);

    // A weak hash is safe here: crowding one shard only costs waiting, and its table defends itself.
    public Shard<T> ShardOf(string source)
    {
        var hash = 0;
        foreach (var character in source)
            hash += character;
        return Shards[hash & (ShardCount - 1)];
    }

    /// <summary>The default value for a source that is not there.</summary>
    public T Find(string source)
    {
        var shard = ShardOf(source);
        lock (shard.Gate)
            return shard.Table.Find(new SourceKey(source));
    }
}
