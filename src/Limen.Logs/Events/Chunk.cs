namespace Limen.Logs;

/// <summary>A block of whole records, and then what one thread made of it. Chunks are reused.</summary>
internal sealed class Chunk
{
    public byte[] Buffer { get; set; } = [];

    public int Length { get; set; }

    /// <summary>How many lines just before this block were dropped for their length.</summary>
    public int LongLinesBefore { get; set; }

    public ReadOnlySpan<byte> Bytes => Buffer.AsSpan(0, Length);

    public List<LogEvent> Events { get; } = [];

    /// <summary>Line numbers here count from the start of the chunk.</summary>
    public ReadTotals Totals { get; set; } = new();
}
