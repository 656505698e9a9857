namespace Limen.Logs.Entries;

/// <summary>Bytes that hold whole entries. Blocks are reused.</summary>
internal class Block
{
    public byte[] Buffer { get; set; } = [];

    public int Length { get; set; }

    /// <summary>How many lines just before this block were dropped for their length.</summary>
    public int LongLinesBefore { get; set; }

    public ReadOnlySpan<byte> Bytes => Buffer.AsSpan(0, Length);
}
