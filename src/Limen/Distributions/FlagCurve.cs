namespace Limen;

/// <summary>The chance that a source with a given number of hits is flagged.</summary>
internal sealed class FlagCurve(Distribution<double> thresholds)
{
    private readonly double[] chances = Accumulate(thresholds);

    public double At(long hits)
    {
        var index = thresholds.Values.BinarySearch((int)Math.Min(hits, int.MaxValue));
        var reached = index >= 0 ? index : ~index - 1;
        return reached < 0 ? 0 : chances[reached];
    }

    /// <summary>The fewest hits at which the chance of a flag is at least this.</summary>
    public int FirstReaching(double chance) => thresholds.Values[Array.FindIndex(chances, reached => reached >= chance - 1e-12)];

    private static double[] Accumulate(Distribution<double> thresholds)
    {
        var sums = thresholds.Probabilities.ToArray();
        for (var index = 1; index < sums.Length; index++)
            sums[index] += sums[index - 1];
        sums[^1] = 1;
        return sums;
    }
}
