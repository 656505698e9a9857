using System.Runtime.CompilerServices;
using Limen.Logs.Values;

namespace Limen.Logs.Records;

/// <summary>
/// Walks the records of a block, without their line breaks and without the NUL bytes or byte-order marks before them.
/// </summary>
internal ref struct RecordScanner(ReadOnlySpan<byte> block, RecordParser? parser = null)
{
    private readonly ReadOnlySpan<byte> block = block;

    /// <summary>Empty for a blank line.</summary>
    public ReadOnlySpan<byte> Current { get; private set; }

    /// <summary>Where the next record starts.</summary>
    public int Position { get; private set; }

    public bool IsUnterminated { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next()
    {
        var rest = block[Position..];
        if (rest.IsEmpty)
            return false;

        var length = parser?.RecordLength(rest, isFinal: true) ?? NearSearch.LineBreak(rest) + 1;
        IsUnterminated = length <= 0;
        var record = IsUnterminated ? rest : rest[..(length - 1)];
        Position += IsUnterminated ? rest.Length : length;
        while (record is [.., (byte)'\r' or 0x1a or 0])
            record = record[..^1];
        if (record is [<= (byte)' ' or 0xef, ..])
        {
            record = record.TrimStart((byte)0);
            record = record.StartsWith("\uFEFF"u8) ? record[3..] : record;
            record = record.ContainsAnyExcept((byte)' ', (byte)'\t') ? record : default;
        }

        Current = record;
        return true;
    }
}
