namespace Limen;

/// <summary>A source of the log, and in how many of its windows it would be flagged.</summary>
internal readonly record struct LikelySource(string Source, long Windows, long Hits, long MostHits, double ExpectedFlags, long FixedFlags);

internal static class LikelySources
{
    private const int Listed = 10;

    /// <summary>The sources that the policy would flag most often: the candidates for <c>--ignore</c>.</summary>
    public static List<LikelySource> Find(IReadOnlyList<Observation> observations, Func<int, string> nameOf, Fit fit)
    {
        var fewest = fit.Thresholds.Values[0];
        var totals = new Dictionary<int, LikelySource>();
        foreach (var observation in observations.Where(observation => observation.Hits >= fewest))
            totals.TryAdd(observation.Source, default);
        foreach (var (source, _, hits) in observations)
        {
            if (totals.TryGetValue(source, out var sum))
            {
                totals[source] = new(
                    "",
                    sum.Windows + 1,
                    sum.Hits + hits,
                    Math.Max(sum.MostHits, hits),
                    sum.ExpectedFlags + fit.Curve.At(hits),
                    sum.FixedFlags + (hits >= fit.Fixed.Threshold ? 1 : 0)
                );
            }
        }

        // Rounding keeps the order independent of the order of summation, and so of the lines.
        return
        [
            .. totals
                .Select(pair => pair.Value with { Source = nameOf(pair.Key), ExpectedFlags = Math.Round(pair.Value.ExpectedFlags, 9) })
                .OrderByDescending(source => source.ExpectedFlags)
                .ThenBy(source => source.Source, StringComparer.Ordinal)
                .Take(Listed),
        ];
    }
}
