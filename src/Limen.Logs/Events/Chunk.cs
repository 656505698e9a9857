using Limen.Logs.Entries;

namespace Limen.Logs.Events;

/// <summary>A block, and what one thread made of it.</summary>
internal sealed class Chunk : Block
{
    public List<LogEvent> Events { get; } = [];

    /// <summary>Line numbers here count from the start of the chunk.</summary>
    public ReadTotals Totals { get; set; } = new();
}
