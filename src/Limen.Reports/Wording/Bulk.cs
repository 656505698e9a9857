namespace Limen.Reports;

internal static class Bulk
{
    /// <summary>The range of the values under <paramref name="below"/> that leaves out a given share of their probability at each end.</summary>
    public static (int Low, int High)? Of(Distribution<double> strategy, int below, double tail)
    {
        var count = strategy.Values.BinarySearch(below) is var index && index >= 0 ? index : ~index;
        if (count == 0)
            return null;

        var chances = strategy.Probabilities[..count];
        var allowed = 0.0;
        foreach (var chance in chances)
            allowed += chance * tail;
        var (first, last) = (0, count - 1);
        for (var left = allowed; (left -= chances[first]) > 0;)
            first++;
        for (var left = allowed; (left -= chances[last]) > 0;)
            last--;
        return (strategy.Values[first], strategy.Values[last]);
    }
}
