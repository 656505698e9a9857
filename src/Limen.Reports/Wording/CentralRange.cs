namespace Limen.Reports.Wording;

internal static class CentralRange
{
    /// <summary>
    /// The range of the values from <paramref name="from"/> and under <paramref name="below"/> that leaves out a given
    /// share of their probability at each end.
    /// </summary>
    public static (int Low, int High)? Of(Distribution<double> strategy, int from, int below, double tail)
    {
        var start = strategy.IndexFrom(from);
        var end = strategy.IndexFrom(below);
        if (end <= start)
            return null;

        var chances = strategy.Probabilities[start..end];
        var allowed = 0.0;
        foreach (var chance in chances)
            allowed += chance * tail;
        var first = IndexPast(allowed, chances, from: 0, step: 1);
        var last = IndexPast(allowed, chances, from: chances.Length - 1, step: -1);
        return (strategy.Values[start + first], strategy.Values[start + last]);
    }

    /// <summary>Walks in from one end, to the first chance that uses up what may be left out.</summary>
    private static int IndexPast(double allowed, ReadOnlySpan<double> chances, int from, int step)
    {
        var index = from;
        var left = allowed - chances[index];
        while (left > 0)
        {
            index += step;
            left -= chances[index];
        }

        return index;
    }
}
