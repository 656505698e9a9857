using System.Collections.Concurrent;
using System.Net;

namespace Limen.Redis;

/// <summary>
/// The nodes that left a call unanswered. One call a second tries each, and the others do not wait for it.
/// </summary>
internal sealed class SilentNodes(TimeProvider clock)
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(1);
    private static readonly object OnlyNode = new();

    private readonly ConcurrentDictionary<object, long> lastTried = new();
    private volatile bool mayHaveAny;

    /// <summary>A quick test, which spares healthy calls the search for their node.</summary>
    public bool MayHaveAny => mayHaveAny;

    public bool MayTry(EndPoint? node)
    {
        var key = node ?? OnlyNode;
        if (!lastTried.TryGetValue(key, out var last))
            return true;
        if (clock.GetElapsedTime(last) < RetryInterval)
            return false;

        // Of several calls that find the retry due, only one makes it.
        return lastTried.TryUpdate(key, clock.GetTimestamp(), last);
    }

    public void Add(EndPoint? node)
    {
        lastTried[node ?? OnlyNode] = clock.GetTimestamp();
        mayHaveAny = true;
    }

    public void Remove(EndPoint? node)
    {
        lastTried.TryRemove(node ?? OnlyNode, out _);

        // A node that has lost its keys is never tried again.
        mayHaveAny = lastTried.Any(silent => clock.GetElapsedTime(silent.Value) < Memory);
    }
}
