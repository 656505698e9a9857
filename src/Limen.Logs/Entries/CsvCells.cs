using Limen.Logs.Values;

namespace Limen.Logs.Entries;

/// <summary>
/// RFC 4180 on bytes. A quote opens a cell only at its start, and an entry that goes wrong costs one line:
/// a stray quote must not swallow the rest of the file.
/// </summary>
internal static class CsvCells
{
    public const int Malformed = -1;
    public const int Unfinished = -2;

    public static ReadOnlySpan<byte> UsualSeparators => ",;\t|"u8;

    /// <summary>
    /// Finds the cells of the entry at the start of the bytes. Returns their number, or one of the two faults.
    /// </summary>
    public static int Split(ReadOnlySpan<byte> bytes, byte separator, Span<int> ends)
    {
        var count = 0;
        for (var at = 0; count < ends.Length; at++)
        {
            while (at < bytes.Length && bytes[at] == ' ' && separator != ' ')
                at++;
            if (at < bytes.Length && bytes[at] == '"')
            {
                do
                {
                    var close = bytes[(at + 1)..].IndexOf((byte)'"');
                    if (close < 0)
                        return Unfinished;
                    at += close + 2;
                } while (at < bytes.Length && bytes[at] == '"');

                while (at < bytes.Length && bytes[at] is (byte)' ' or (byte)'\r' && bytes[at] != separator)
                    at++;
                if (at < bytes.Length && bytes[at] != separator && bytes[at] != '\n')
                    return Malformed;
            }
            else
            {
                at = bytes[at..].IndexOfAny(separator, (byte)'\n') is >= 0 and var length ? at + length : bytes.Length;
            }

            ends[count++] = at;
            if (at == bytes.Length || bytes[at] == '\n')
                return count;
        }

        return ends.Length + 1;
    }

    /// <summary>Writes a cell's value without its quotes and padding, and returns the length.</summary>
    public static int Unquote(ReadOnlySpan<byte> cell, Span<byte> value)
    {
        cell = cell.Trim(" \t\r"u8);
        if (cell is not [(byte)'"', .. var inner, (byte)'"'])
        {
            cell.CopyTo(value);
            return cell.Length;
        }

        var length = 0;
        for (var at = 0; at < inner.Length; at += inner[at] == '"' ? 2 : 1)
            value[length++] = inner[at];
        return length;
    }

    /// <summary>The cells of one line as text, without empty ones at the end. A malformed line has none.</summary>
    public static List<string> Texts(ReadOnlySpan<byte> line, byte separator)
    {
        Span<int> ends = stackalloc int[Math.Min(Columns.Most, line.Length + 1)];
        var count = Split(line, separator, ends);
        if (count > ends.Length)
            return [];

        var cells = new List<string>();
        var value = new byte[line.Length];
        for (var column = 0; column < count; column++)
        {
            var length = Unquote(Separators.Cell(line, ends, column), value);
            cells.Add(Utf8Text.Decode(value.AsSpan(0, length)).Trim());
        }

        while (cells is [.., ""])
            cells.RemoveAt(cells.Count - 1);
        return cells;
    }
}
