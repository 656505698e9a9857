using System.Numerics;
using System.Runtime.Intrinsics;

namespace Limen.Logs.Entries;

internal static class Separators
{
    /// <summary>
    /// Finds where each cell ends and returns the number of cells, or more than there is room for if they do not fit.
    /// </summary>
    /// <remarks>Cells are short, so one pass of bit masks beats a search for each.</remarks>
    public static int Find(ReadOnlySpan<byte> line, byte separator, Span<int> ends)
    {
        var count = 0;
        var at = 0;
        var wanted = Vector128.Create(separator);
        for (; at + Vector128<byte>.Count <= line.Length; at += Vector128<byte>.Count)
        {
            var mask = Vector128.Equals(Vector128.Create(line[at..]), wanted).ExtractMostSignificantBits();
            for (; mask != 0; mask &= mask - 1)
            {
                if (count == ends.Length)
                    return count + 1;
                ends[count++] = at + BitOperations.TrailingZeroCount(mask);
            }
        }

        for (; at <= line.Length; at++)
        {
            if (at < line.Length && line[at] != separator)
                continue;
            if (count == ends.Length)
                return count + 1;
            ends[count++] = at;
        }

        return count;
    }

    public static ReadOnlySpan<byte> Cell(ReadOnlySpan<byte> line, ReadOnlySpan<int> ends, int column) =>
        line[(column == 0 ? 0 : ends[column - 1] + 1)..ends[column]];
}
