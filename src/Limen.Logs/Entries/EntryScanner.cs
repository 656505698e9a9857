using System.Runtime.CompilerServices;
using Limen.Logs.Values;

namespace Limen.Logs.Entries;

/// <summary>
/// Walks the entries of a block, without their line breaks and without the NUL bytes or byte-order marks before them.
/// </summary>
internal ref struct EntryScanner(ReadOnlySpan<byte> block, EntryParser? parser = null)
{
    private readonly ReadOnlySpan<byte> block = block;

    /// <summary>Empty for a blank line.</summary>
    public ReadOnlySpan<byte> Current { get; private set; }

    /// <summary>Where the next entry starts.</summary>
    public int Position { get; private set; }

    public bool IsUnterminated { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next()
    {
        var rest = block[Position..];
        if (rest.IsEmpty)
            return false;

        var length = parser?.EntryLength(rest, isFinal: true) ?? NearSearch.LineBreak(rest) + 1;
        IsUnterminated = length <= 0;
        var entry = IsUnterminated ? rest : rest[..(length - 1)];
        Position += IsUnterminated ? rest.Length : length;
        while (entry is [.., (byte)'\r' or 0x1a or 0])
            entry = entry[..^1];
        if (entry is [<= (byte)' ' or 0xef, ..])
        {
            entry = entry.TrimStart((byte)0);
            entry = entry.StartsWith("\uFEFF"u8) ? entry[3..] : entry;
            entry = entry.ContainsAnyExcept((byte)' ', (byte)'\t') ? entry : default;
        }

        Current = entry;
        return true;
    }
}
