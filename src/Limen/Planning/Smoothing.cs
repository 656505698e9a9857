namespace Limen;

/// <summary>
/// Spreads each count h evenly in log scale from h / 1.5 to 1.5 h, and rounds. Without this a policy puts its
/// thresholds in the sample's gaps, which later traffic fills.
/// </summary>
internal static class Smoothing
{
    private const double Spread = 1.5;

    /// <summary>The highest count that gets any of this one's weight.</summary>
    public static long Reach(long hits) => (long)Math.Ceiling((Spread * hits) - 0.5);

    /// <summary>Adds the spread bins to the weights, of which the last takes all that lies beyond it.</summary>
    public static void AddTo(double[] weights, IReadOnlyList<(long Hits, double Weight)> ascendingBins)
    {
        var bins = ascendingBins.Where(bin => bin.Hits > 0).ToList();
        weights[0] += ascendingBins.Where(bin => bin.Hits == 0).Sum(bin => bin.Weight);

        // The bins start and end in the same order, so the weight that covers a point is a difference of two such sums.
        var weightFrom = new double[bins.Count + 1];
        for (var index = bins.Count - 1; index >= 0; index--)
            weightFrom[index] = weightFrom[index + 1] + bins[index].Weight;

        var started = 0;
        var ended = 0;
        var count = 1;
        var position = 0.5;
        while (ended < bins.Count)
        {
            var nextStart = started < bins.Count ? bins[started].Hits / Spread : double.PositiveInfinity;
            var nextEnd = bins[ended].Hits * Spread;
            var nextCount = count < weights.Length - 1 ? count + 0.5 : double.PositiveInfinity;
            var next = Math.Min(nextCount, Math.Min(nextStart, nextEnd));
            var coveringWeight = weightFrom[ended] - weightFrom[started];
            weights[count] += coveringWeight * Math.Log(next / position) / (2 * Math.Log(Spread));

            position = next;
            if (next == nextStart)
                started++;
            else if (next == nextEnd)
                ended++;
            else
                count++;
        }
    }
}
