using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// Separated values under a header row, as Splunk, Sentinel and spreadsheets export them. A title may come first.
/// </summary>
internal sealed class CsvFormat() : LogFormat("csv")
{
    private const int MostTitleLines = 30;
    private const int ConvincingNames = 2;
    private const int MostLinesInEntry = 10_000;

    public override bool HasFixedFields => true;

    public override bool GuessesRoles => true;

    // Usual names outrank a line format, whose lines a column may quote.
    public override double Recognize(Sample sample)
    {
        if (sample.IsJson || sample.Once(FindHeader) is not { } header)
            return Fitness.None;
        if (header.UsualNames > 0)
            return 1.5 * Fitness.Generic;
        return HasRows(sample, header) ? Fitness.Possible : Fitness.None;
    }

    public override EntryParser CreateParser(Sample sample, FieldSet fields) =>
        new Parser(
            sample.Once(FindHeader)
                ?? throw new InputException(
                    "no header row was found. Put a line that names the columns first, as in: time,src_ip"),
            fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        UsualNames.Choose(fields, given);

    /// <summary>
    /// Any sentence with a comma looks like a header. A table has rows as wide as it under it, with a time in a cell.
    /// </summary>
    private static bool HasRows(Sample sample, Header header) =>
        new Sample(sample.Bytes[header.End..].ToArray()).ShareOf(line => IsRow(line, header)) > 0.1;

    private static bool IsRow(ReadOnlySpan<byte> line, Header header)
    {
        var cells = CsvCells.Texts(line, header.Separator);
        return cells.Count > 1 && cells.Count <= header.Names.Count && cells.Exists(UsualNames.IsStamp);
    }

    /// <summary>
    /// Of the rows before the data that look like names, the one with the most usual names, and then the widest.
    /// </summary>
    private static Header? FindHeader(Sample sample)
    {
        Header? best = null;
        var seenLines = new List<byte[]>();
        var lines = new EntryScanner(sample.Bytes);
        while (seenLines.Count < MostTitleLines && lines.Next())
        {
            if (best is { UsualNames: >= ConvincingNames })
                break;
            seenLines.Add(lines.Current.ToArray());
            if (HasClockTime(lines.Current))
                continue;

            foreach (var separator in CsvCells.UsualSeparators)
            {
                var names = CsvCells.Texts(lines.Current.TrimStart("# "u8), separator);
                if (names.Count(name => name.Length > 0) < 2 || names.Count >= Columns.Most || names.Exists(IsData))
                    continue;
                var header = new Header(
                    names,
                    separator,
                    [.. seenLines],
                    lines.Position,
                    names.Count(UsualNames.IsUsual));
                if (best is null || (header.UsualNames, names.Count).CompareTo((best.UsualNames, best.Names.Count)) > 0)
                    best = header;
            }
        }

        return best;

        // Times and addresses are mostly digits, and names are not.
        static bool IsData(string cell)
        {
            if (cell.Length > 200 || cell.Any(char.IsControl) || cell.Contains('=', StringComparison.Ordinal))
                return true;

            var digits = cell.Count(char.IsAsciiDigit);
            return digits > 3 && digits > cell.Length / 3;
        }
    }

    private static bool HasClockTime(ReadOnlySpan<byte> line)
    {
        for (var at = 0; at + "00:00:00".Length <= line.Length; at++)
        {
            if (line[at + 2] == ':'
                && line[at + 5] == ':'
                && AreDigits(line[at..])
                && AreDigits(line[(at + 3)..])
                && AreDigits(line[(at + 6)..]))
            {
                return true;
            }
        }

        return false;

        static bool AreDigits(ReadOnlySpan<byte> pair) =>
            char.IsAsciiDigit((char)pair[0]) && char.IsAsciiDigit((char)pair[1]);
    }

    /// <summary>The lines are the header's own, which is the last, and the title before it.</summary>
    private sealed record Header(List<string> Names, byte Separator, byte[][] Lines, int End, int UsualNames)
    {
        public bool HasLine(ReadOnlySpan<byte> line)
        {
            foreach (var own in Lines)
            {
                if (line.SequenceEqual(own))
                    return true;
            }

            return false;
        }
    }

    private sealed class Parser(Header header, FieldSet fields) : EntryParser
    {
        // Spreadsheets pad rows with empty cells.
        private const int SpareCells = 16;

        private readonly Columns columns = new(header.Names, fields);

        public override int PreambleBytes => header.End;

        public override bool MaySpanLines => true;

        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            if (!line.ContainsAnyExcept(header.Separator, (byte)' ', (byte)'"') || line.SequenceEqual(header.Lines[^1]))
                return Outcome.Other;

            Span<int> ends = stackalloc int[columns.Count + SpareCells];
            var found = line.Contains((byte)'"')
                ? CsvCells.Split(line, header.Separator, ends)
                : Separators.Find(line, header.Separator, ends);
            if (found < 0)
                return Outcome.Skip("a quoted field is not closed properly");
            var hasExtraValues = found > columns.Count
                && line[ends[columns.Count - 1]..].ContainsAnyExcept(header.Separator, (byte)' ', (byte)'"');
            if (found < columns.Count || hasExtraValues)
                return header.HasLine(line) ? Outcome.Other : columns.Mismatch(found);

            columns.CopyUnquoted(line, ends, entry);
            return Outcome.Event;
        }

        public override int EntryLength(ReadOnlySpan<byte> bytes, bool isFinal)
        {
            var firstLine = base.EntryLength(bytes, isFinal);
            if (firstLine < 0 || bytes[..firstLine].Count((byte)'"') % 2 == 0)
                return firstLine;

            // The entry runs on only if that makes a well-formed row. Otherwise the quote is a stray, and one line is
            // lost.
            Span<int> ends = stackalloc int[columns.Count + SpareCells];
            var reach = bytes[..Math.Min(bytes.Length, ChunkReader.LongestLine)];
            var found = CsvCells.Split(reach, header.Separator, ends);
            var isOpen =
                found == CsvCells.Unfinished || (found > 0 && found <= ends.Length && ends[found - 1] == reach.Length);
            var mayGrow = isOpen && !isFinal && reach.Length < ChunkReader.LongestLine;
            if (mayGrow && reach.Count((byte)'\n') < MostLinesInEntry)
                return -1;

            var isRow = found >= columns.Count && found <= ends.Length;
            if (!isRow || reach[..ends[found - 1]].Count((byte)'\n') >= MostLinesInEntry)
                return firstLine;

            if (!isOpen)
                return ends[found - 1] + 1;
            return reach.Length == bytes.Length ? -1 : firstLine;
        }

        public override int WholeEntriesLength(ReadOnlySpan<byte> bytes)
        {
            var at = 0;
            while (bytes[at..].IndexOf((byte)'"') is >= 0 and var quote)
            {
                at += bytes.Slice(at, quote).LastIndexOf((byte)'\n') + 1;
                var length = EntryLength(bytes[at..], isFinal: false);
                if (length <= 0)
                    return at;
                at += length;
            }

            return at + base.WholeEntriesLength(bytes[at..]);
        }
    }
}
