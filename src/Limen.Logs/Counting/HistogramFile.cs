using System.Buffers;
using System.Text.RegularExpressions;

namespace Limen.Logs;

/// <summary>Reads two columns, hits and a weight, however a spreadsheet or a database saved them. No row is ever skipped.</summary>
internal static partial class HistogramFile
{
    private static readonly SearchValues<byte> Filler = SearchValues.Create(",;|\t \""u8);
    private static readonly string[] HitNames = ["hits", "hit", "h", "k"];
    private static readonly string[] WeightNames = ["observations", "weight", "weights", "probability", "frequency", "count", "sources", "share"];

    /// <summary>The bins in ascending order, with repeated counts added up.</summary>
    public static List<Bin> Read(LogInput input)
    {
        try
        {
            using var text = Decoding.Open(new PeekStream(input.Open())).Text;
            var bins = ReadRows(text).GroupBy(bin => bin.Hits).Select(same => new Bin(same.Key, same.Total())).OrderBy(bin => bin.Hits).ToList();
            return bins.Exists(bin => bin.Weight > 0)
                ? bins
                : throw new InputException("no row has a positive weight. A histogram has two columns, hits and a weight, as `limen count` prints them.");
        }
        catch (InputException fault)
        {
            throw new InputException($"{input.Name}: {fault.Message}", fault);
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            throw InputException.Unreadable(input.Name, fault);
        }
    }

    private static IEnumerable<Bin> ReadRows(Stream text)
    {
        (byte Separator, int Hits, int Weight, int Width)? shape = null;
        (long Number, byte[] Text)? above = null;
        foreach (var (number, line) in Lines(text))
        {
            if (shape is null && SeparatorOfData(line) is { } separator)
                shape = ShapeOf(separator, Cells(line, separator).Count, above, number);
            if (shape is not { } known)
            {
                above = line.StartsWith("#"u8) || !char.IsAsciiDigit((char)line.AsSpan().TrimStart("\"-+ "u8).ToArray().FirstOrDefault())
                    ? (number, line)
                    : throw Fault(number, "the row is not a count of hits and a weight");
                continue;
            }

            if (line[0] == '#' || (above is { } header && line.SequenceEqual(header.Text)))
                continue;
            var cells = Cells(line, known.Separator);
            if (cells.Count != known.Width)
                throw Fault(number, $"the row has {cells.Count} cells, not {known.Width}");
            var (hits, weight) = (Number(cells[known.Hits], known.Separator, number), Number(cells[known.Weight], known.Separator, number));
            if (hits < 0 || !hits.Denominator.IsOne || hits > long.MaxValue / 2)
                throw Fault(number, $"the hits must be a whole number from 0 up, not '{cells[known.Hits]}'");
            yield return weight >= 0 ? new((long)hits.Numerator, weight) : throw Fault(number, $"the weight '{cells[known.Weight]}' is negative");
        }
    }

    /// <summary>The numbered lines that hold more than separators.</summary>
    private static IEnumerable<(long Number, byte[] Text)> Lines(Stream text)
    {
        var (reader, chunk, number) = (new ChunkReader(text, 1 << 16), new Chunk(), 0L);
        while (reader.Read(chunk, null))
        {
            if (chunk.LongLinesBefore > 0)
                throw Fault(number + 1, EventExtractor.TooLong);
            var lines = new List<(long, byte[])>();
            for (var scanner = new RecordScanner(chunk.Bytes); scanner.Next();)
            {
                number++;
                if (scanner.Current.ContainsAnyExcept(Filler))
                    lines.Add((number, scanner.Current.ToArray()));
            }

            foreach (var line in lines)
                yield return line;
        }
    }

    // The comma comes last but one, since with another separator it may be a decimal mark.
    private static byte? SeparatorOfData(byte[] line)
    {
        foreach (var separator in ";\t|, "u8)
        {
            if (Cells(line, separator) is { Count: >= 2 } cells && cells.TrueForAll(cell => Numeric().IsMatch(cell)))
                return separator;
        }

        return null;
    }

    private static List<string> Cells(byte[] line, byte separator) =>
        [.. CsvCells.Texts(line, separator).SkipWhile(cell => cell.Length == 0).Where(cell => separator != ' ' || cell.Length > 0)];

    private static (byte, int, int, int) ShapeOf(byte separator, int width, (long Number, byte[] Text)? above, long number)
    {
        var header = above is { } line && line.Text[0] != '#' ? Cells(line.Text, separator) : [];
        if (header is [_, _] && separator != ' ' && header.Exists(Numeric().IsMatch))
            throw Fault(above!.Value.Number, "the row is neither a header nor a count of hits and a weight");

        // pandas writes an index column with no name.
        var (names, unnamed) = (header.ConvertAll(UsualNames.Plain), Math.Max(0, width - header.Count));
        var (hits, weight) = (names.FindIndex(HitNames.Contains), names.FindIndex(WeightNames.Contains));
        if (width == 2)
            return header.Count == 2 && hits == 1 ? (separator, 1, 0, 2) : (separator, 0, 1, 2);
        return hits >= 0 && weight >= 0 && header.Count <= width
            ? (separator, hits + unnamed, weight + unnamed, width)
            : throw Fault(number, $"the row has {width} cells; keep two columns, or name them hits and observations");
    }

    private static Rational Number(string cell, byte separator, long line)
    {
        var text = SpacedThousands().IsMatch(cell) ? string.Concat(cell.Where(character => character is '.' or ',' || char.IsAsciiDigit(character))) : cell;
        if (OneGroup().IsMatch(text) && (text.Contains(',', StringComparison.Ordinal) || separator == ';'))
            throw Fault(line, $"'{cell}' could be thousands or a decimal; save the numbers with no thousands separator, and with other than three decimals");
        if (Grouped().Match(text) is { Success: true } grouped)
            text = text.Replace(grouped.Groups["mark"].Value, "", StringComparison.Ordinal);
        return Rational.Read(text.Replace(',', '.'), out var number) is { } fault ? throw Fault(line, $"'{cell[..Math.Min(cell.Length, 40)]}': {fault}") : number;
    }

    private static InputException Fault(long line, string fault) => new($"line {line}: {fault}.");

    [GeneratedRegex(@"\A[+-]?[0-9.][0-9.,'’\u00a0\u202f /eE+-]*%?\z")]
    private static partial Regex Numeric();

    [GeneratedRegex(@"\A[0-9]{1,3}(['’\u00a0\u202f ][0-9]{3})+([.,][0-9]+)?\z")]
    private static partial Regex SpacedThousands();

    [GeneratedRegex(@"\A[1-9][0-9]{0,2}[.,][0-9]{3}\z")]
    private static partial Regex OneGroup();

    // A second group, or decimals after the other mark, show that the mark groups thousands.
    [GeneratedRegex(@"\A[1-9][0-9]{0,2}(?<mark>[.,])[0-9]{3}((\k<mark>[0-9]{3})+|(\k<mark>[0-9]{3})*(?!\k<mark>)[.,][0-9]+)\z")]
    private static partial Regex Grouped();
}
