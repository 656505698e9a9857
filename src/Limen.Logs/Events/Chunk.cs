using System.Runtime.CompilerServices;
using Limen.Logs.Entries;

namespace Limen.Logs.Events;

/// <summary>A block, and what one thread made of it.</summary>
internal sealed class Chunk : Block
{
    private const int FewestEvents = 16;

    // A list would wipe them for each chunk, and that takes a fiftieth of the time of counting.
    private LogEvent[] events = [];
    private int eventCount;

    public Span<LogEvent> Events => events.AsSpan(0, eventCount);

    /// <summary>Line numbers here count from the start of the chunk.</summary>
    public ReadTotals Totals { get; set; } = new();

    public void ClearEvents() => eventCount = 0;

    /// <summary>The new event still has the values of an old one. Set them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref LogEvent AddEvent()
    {
        if (eventCount == events.Length)
            Array.Resize(ref events, Math.Max(FewestEvents, 2 * eventCount));
        return ref events[eventCount++];
    }
}
