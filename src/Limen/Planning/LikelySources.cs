namespace Limen;

/// <summary>An ordinary source, and in how many of its windows it would be flagged.</summary>
internal readonly record struct LikelySource(int Number, long Windows, long Hits, long MostHits, double ExpectedFlags, long FixedFlags)
{
    public string Source { get; init; } = "";

    /// <summary>Its agent or user.</summary>
    public string? Label { get; init; }
}

internal static class LikelySources
{
    private const int Listed = 10;

    /// <summary>The ordinary sources that the policy would flag most often: the candidates for <c>--ignore</c>.</summary>
    public static List<LikelySource> Find(Census census, Distribution<double> thresholds, int? fixedThreshold)
    {
        var curve = new FlagCurve(thresholds);
        var fewest = thresholds.Values[0];
        var totals = new Dictionary<int, LikelySource>();
        foreach (var observation in census.Ordinary.Where(observation => observation.Hits >= fewest))
            totals.TryAdd(observation.Source, default);
        foreach (var (source, _, hits) in census.Ordinary)
        {
            if (totals.TryGetValue(source, out var sum))
            {
                totals[source] = new LikelySource(
                    source,
                    sum.Windows + 1,
                    sum.Hits + hits,
                    Math.Max(sum.MostHits, hits),
                    sum.ExpectedFlags + curve.At(hits),
                    sum.FixedFlags + (hits >= fixedThreshold ? 1 : 0)
                );
            }
        }

        // Rounding keeps the order independent of the order of summation, and so of the lines.
        return
        [
            .. totals.Values
                .Select(sum => sum with
                {
                    Source = census.Sources.NameOf(sum.Number),
                    Label = census.Sources.LabelOf(sum.Number),
                    ExpectedFlags = Math.Round(sum.ExpectedFlags, 9),
                })
                .OrderByDescending(source => source.ExpectedFlags)
                .ThenBy(source => source.Source, StringComparer.Ordinal)
                .Take(Listed),
        ];
    }
}
