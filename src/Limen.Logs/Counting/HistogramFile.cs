using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using static Limen.Logs.Counting.TextFile;

namespace Limen.Logs.Counting;

/// <summary>
/// Reads two columns, hits and a weight, however a spreadsheet or a database saved them. No row is ever skipped.
/// </summary>
internal static class HistogramFile
{
    private static readonly string[] HitNames = ["hits", "hit", "h", "k"];
    private static readonly string[] WeightNames =
    [
        "observations",
        "weight",
        "weights",
        "probability",
        "frequency",
        "count",
        "sources",
        "share",
    ];

    /// <summary>The bins in ascending order, with repeated counts added up.</summary>
    public static List<Bin> Read(LogInput input) => TextFile.Read(input, lines =>
    {
        var bins = ReadRows(lines)
            .GroupBy(bin => bin.Hits)
            .Select(same => new Bin(same.Key, same.Total()))
            .OrderBy(bin => bin.Hits)
            .ToList();
        return bins.Exists(bin => bin.Weight > 0)
            ? bins
            : throw new InputException(
                "no row has a positive weight. "
                    + "A histogram has two columns, hits and a weight, as `limen count` prints them.");
    });

    private static IEnumerable<Bin> ReadRows(IEnumerable<(long Number, byte[] Text)> lines)
    {
        Shape? shape = null;
        byte[] header = [];
        foreach (var (number, line) in lines)
        {
            if (shape is null && ShapeOfHeader(line) is { } named)
            {
                shape = named;
                header = line;
            }
            if (line.SequenceEqual(header))
                continue;

            // A title or a comment has no cell that is a number. A row with one bad cell, such as #N/A, still has.
            if ((shape is null || line[0] == '#') && !HoldsNumber(line))
                continue;
            shape ??= ShapeOfData(line)
                ?? throw Fault(
                    number,
                    "the row is not a count of hits and a weight. "
                        + "Keep two columns, or name them hits and observations");
            yield return ReadRow(Cells(line, shape.Separator), shape, number);
        }
    }

    private static Bin ReadRow(List<string> cells, Shape shape, long line)
    {
        if (cells.Count > shape.Width || cells.Count <= Math.Max(shape.Hits, shape.Weight))
            throw Fault(line, $"the row has {cells.Count} cells, not {shape.Width}");
        var hits = Number(cells[shape.Hits]);
        var weight = Number(cells[shape.Weight]);
        if (hits < 0 || !hits.Denominator.IsOne || hits > long.MaxValue / 2)
            throw Fault(line, $"the hits must be a whole number from 0 up, not '{cells[shape.Hits]}'");
        return weight >= 0
            ? new((long)hits.Numerator, weight)
            : throw Fault(line, $"the weight '{cells[shape.Weight]}' is negative");

        Rational Number(string cell) =>
            SpreadsheetNumber.Read(cell, pointMayGroup: shape.Separator == ';', out var number) is { } fault
                ? throw Fault(line, $"'{Shown(cell)}': {fault}")
                : number;
    }

    private static Shape? ShapeOfHeader(byte[] line)
    {
        foreach (var separator in CellSeparators)
        {
            var names = Cells(line, separator).ConvertAll(UsualNames.Plain);
            var hits = names.FindIndex(HitNames.Contains);
            var weight = names.FindIndex(WeightNames.Contains);

            // With spaces between them, the words of a title could pass for names.
            if (hits < 0 || (separator == ' ' && (names.Count != 2 || weight < 0)))
                continue;
            if (weight >= 0)
                return new Shape(separator, hits, weight, names.Count);
            if (names.Count == 2 && !HoldsNumber(line))
                return new Shape(separator, hits, Weight: 1 - hits, Width: 2);
        }

        return null;
    }

    private static Shape? ShapeOfData(byte[] line)
    {
        foreach (var separator in CellSeparators)
        {
            var filled = Cells(line, separator).Index().Where(cell => cell.Item.Length > 0).ToList();
            if (filled is [var hits, var weight]
                && filled.TrueForAll(cell => SpreadsheetNumber.LooksLikeOne(cell.Item)))
            {
                return new Shape(separator, hits.Index, weight.Index, weight.Index + 1);
            }
        }

        return null;
    }

    // A title may well mention a number among its words, so with spaces only the first cell counts.
    private static bool HoldsNumber(byte[] line) =>
        CellSeparators.Any(separator =>
        {
            var cells = Cells(line, separator);
            return cells.Take(separator == ' ' ? 1 : cells.Count).Any(SpreadsheetNumber.LooksLikeOne);
        });

    private sealed record Shape(byte Separator, int Hits, int Weight, int Width);
}
