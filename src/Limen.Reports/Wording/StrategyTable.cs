using System.Numerics;

namespace Limen.Reports.Wording;

/// <summary>
/// A strategy with a row for each value if that fits a screen, and else with about a dozen, at any N.
/// </summary>
/// <remarks>A bar is its row's share of the tallest.</remarks>
internal sealed record StrategyTable(TextTable Table, IReadOnlyList<double> Bars)
{
    private const int Screenful = 24;
    private const int MostFoldedRows = 12;

    // The two ends and the two tails.
    private const int OuterRows = 4;

    public static StrategyTable OfDefender<T>(Game game, Distribution<T> thresholds)
        where T : struct, INumber<T> => Of("Threshold", thresholds, game.Slots + 1, "never");

    public static StrategyTable OfSpy<T>(Game game, Distribution<T> hits)
        where T : struct, INumber<T> => Of("Hits", hits, game.Slots, "all");

    /// <summary>The last value, N or N + 1, always has a row of its own.</summary>
    private static StrategyTable Of<T>(string noun, Distribution<T> strategy, int last, string lastRemark)
        where T : struct, INumber<T>
    {
        var rows = EachValue(strategy, last) ?? Runs(strategy, last) ?? Ranges(strategy.ToDoubles(), last);
        var tallest = rows.Max(row => row.Height);
        var cells = rows.ConvertAll(row => new[] { Label(row.From, row.To), row.Text });
        return new StrategyTable(
            new TextTable([noun, "Probability"], cells, TextColumns: 2),
            rows.ConvertAll(row => row.Height / tallest));

        string Label(int from, int to)
        {
            if (from == last)
                return $"{Figures.Count(last)} ({lastRemark})";
            if (from == to)
                return Figures.Count(from);
            return $"{Figures.Count(from)} to {Figures.Count(to)}";
        }
    }

    /// <summary>
    /// All values of a small game, and those that are played in a larger one. Null if they are too many.
    /// </summary>
    private static List<Row>? EachValue<T>(Distribution<T> strategy, int last)
        where T : struct, INumber<T>
    {
        if (strategy.Count > Screenful)
            return null;

        var values = last < Screenful ? Enumerable.Range(0, last + 1) : strategy.Select(one => one.Value);
        return [.. values.Select(value => RowOf(value, strategy.ProbabilityOf(value)))];

        static Row RowOf(int value, T chance) =>
            new(value, value, Figures.Value(chance), Arithmetic<T>.ToDouble(chance));
    }

    /// <summary>Folds neighbours of equal probability. Null if that leaves too many rows.</summary>
    private static List<Row>? Runs<T>(Distribution<T> strategy, int last)
        where T : struct, INumber<T>
    {
        var rows = new List<Row>();
        var values = strategy.Values;
        var chances = strategy.Probabilities;
        var first = 0;
        while (first < values.Length)
        {
            if (rows.Count == MostFoldedRows)
                return null;
            var end = first + 1;
            while (end < values.Length && ContinuesRun(end))
                end++;
            var text = Figures.Value(chances[first]) + (end - first > 1 ? " each" : "");
            rows.Add(new Row(values[first], values[end - 1], text, Arithmetic<T>.ToDouble(chances[first])));
            first = end;
        }

        return rows;

        bool ContinuesRun(int index)
        {
            var isNextValue = strategy.Values[index] == strategy.Values[index - 1] + 1;
            var isAsLikely = strategy.Probabilities[index] == strategy.Probabilities[index - 1];
            return isNextValue && isAsLikely && strategy.Values[index] != last;
        }
    }

    /// <summary>Equal ranges over the bulk of the probability, with one more for each tail.</summary>
    private static List<Row> Ranges(Distribution<double> strategy, int last)
    {
        // Exact probabilities can all be too small for a double, but for those at the ends.
        var (low, high) = CentralRange.Of(strategy, from: 1, below: last, tail: 0.002) ?? (last, last);
        var fitsUnfolded = high - low < Screenful - OuterRows;
        var width = fitsUnfolded ? 1 : ((high - low) / (MostFoldedRows - 3)) + 1;
        var rows = new List<Row>();
        int? previous = null;
        foreach (var (value, probability) in strategy)
        {
            var range = RangeOf(value);
            if (range != previous)
                rows.Add(new Row(value, value, "", 0));
            rows[^1] = rows[^1] with { To = value, Height = rows[^1].Height + probability };
            previous = range;
        }

        return rows.ConvertAll(row =>
            row with
            {
                Text = Figures.Value(row.Height) + (row.To > row.From ? " in all" : ""),
            });

        // The two ends and the two tails are each a range of their own.
        int RangeOf(int value)
        {
            const int Zero = -2;
            const int LowerTail = -1;
            var upperTail = ((high - low) / width) + 1;
            if (value == last)
                return upperTail + 1;
            if (value == 0)
                return Zero;
            if (value < low)
                return LowerTail;
            return Math.Min((value - low) / width, upperTail);
        }
    }

    private readonly record struct Row(int From, int To, string Text, double Height);
}
