using Limen.Logs.Inputs;

namespace Limen.Logs.Entries;

/// <summary>Cuts a stream into blocks of whole entries, in memory that no line can grow.</summary>
/// <param name="stream">UTF-8 text.</param>
/// <param name="chunkBytes">How much to ask for at a time.</param>
internal sealed class ChunkReader(Stream stream, int chunkBytes)
{
    public const int LongestLine = 1 << 20;

    // A byte-order mark and a carriage return are no part of a line's length.
    private const int LongestRawLine = LongestLine + 4;

    private byte[] carried = [];
    private int carriedLength;
    private bool isInLongLine;
    private bool hasEnded;
    private long fetched;

    /// <summary>Whether the stream's end is only the end so far, so that an unfinished line must wait.</summary>
    public bool MayGrow { get; set; }

    /// <summary>How many bytes of the stream the chunks so far account for.</summary>
    public long Consumed { get; private set; }

    /// <summary>Whether whole lines are waiting for the end of an entry that spans lines.</summary>
    public bool HoldsLines => carried.AsSpan(0, carriedLength).Contains((byte)'\n');

    /// <summary>
    /// Fills the chunk, or returns false if the stream has no more. Without a parser, entries are lines.
    /// </summary>
    public bool Read(Block chunk, EntryParser? parser)
    {
        chunk.Length = 0;
        chunk.LongLinesBefore = 0;
        var filled = carriedLength;
        MakeRoom(chunk, filled);
        carried.AsSpan(0, filled).CopyTo(chunk.Buffer);
        while (chunk.Length == 0 && !hasEnded)
        {
            // Doubling keeps the rescans of a long entry linear in its length.
            var wanted = Math.Max(chunkBytes, filled);
            MakeRoom(chunk, filled + wanted);
            var read = stream.Read(chunk.Buffer.AsSpan(filled, wanted));
            hasEnded = read == 0;
            fetched += read;
            filled = DropUnwanted(chunk, filled + read);

            var bytes = chunk.Buffer.AsSpan(0, filled);
            if (hasEnded && !MayGrow)
                chunk.Length = filled;
            else
                chunk.Length = parser?.WholeEntriesLength(bytes) ?? bytes.LastIndexOf((byte)'\n') + 1;
            if (chunk.Length == 0 && filled > LongestRawLine)
            {
                isInLongLine = true;
                filled = 0;
            }
        }

        carriedLength = filled - chunk.Length;
        if (carried.Length < carriedLength)
            carried = new byte[2 * carriedLength];
        chunk.Buffer.AsSpan(chunk.Length, carriedLength).CopyTo(carried);
        if (!isInLongLine)
            Consumed = fetched - carriedLength;
        hasEnded &= !MayGrow;
        return chunk.Length > 0 || chunk.LongLinesBefore > 0;
    }

    /// <summary>Gives up on an entry that stays unfinished, and makes a chunk of its first line.</summary>
    public void ReleaseLine(Block chunk)
    {
        chunk.Length = carried.AsSpan(0, carriedLength).IndexOf((byte)'\n') + 1;
        chunk.LongLinesBefore = 0;
        MakeRoom(chunk, chunk.Length);
        carried.AsSpan(0, chunk.Length).CopyTo(chunk.Buffer);
        carried.AsSpan(chunk.Length..carriedLength).CopyTo(carried);
        carriedLength -= chunk.Length;
        Consumed += chunk.Length;
    }

    private static void MakeRoom(Block chunk, int length)
    {
        if (chunk.Buffer.Length >= length)
            return;
        var larger = GC.AllocateUninitializedArray<byte>(length + (length / 8));
        chunk.Buffer.CopyTo(larger, 0);
        chunk.Buffer = larger;
    }

    /// <summary>
    /// Drops the rest of an overlong line, and the NUL bytes that a crash or a truncation leaves before a line.
    /// </summary>
    private int DropUnwanted(Block chunk, int filled)
    {
        var kept = chunk.Buffer.AsSpan(0, filled);
        if (isInLongLine)
        {
            var end = kept.IndexOf((byte)'\n');
            kept = end < 0 ? default : kept[(end + 1)..];
            isInLongLine = end < 0 && (MayGrow || !hasEnded);
            chunk.LongLinesBefore += isInLongLine ? 0 : 1;
        }

        kept = kept[NulBytes.CountLeading(kept)..];
        if (kept.Length < filled)
            kept.CopyTo(chunk.Buffer);
        return kept.Length;
    }
}
