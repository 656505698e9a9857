using System.Runtime.InteropServices;

namespace Limen;

/// <summary>One source in one window in which it had any event. Sources are numbered from 0.</summary>
internal readonly record struct Observation(int Source, long WindowStart, long Hits);

/// <summary>How many observations had a given number of hits.</summary>
internal readonly record struct Bin(long Hits, Rational Weight);

internal static class Histograms
{
    public static List<Bin> Of(IEnumerable<Observation> observations) => Of(observations.Select(observation => observation.Hits));

    public static List<Bin> Of(IEnumerable<long> hitCounts)
    {
        var counts = new Dictionary<long, long>();
        foreach (var hits in hitCounts)
            CollectionsMarshal.GetValueRefOrAddDefault(counts, hits, out _)++;
        return [.. counts.OrderBy(pair => pair.Key).Select(pair => new Bin(pair.Key, pair.Value))];
    }

    public static Rational Total(this IEnumerable<Bin> bins) => bins.Aggregate(Rational.Zero, (sum, bin) => sum + bin.Weight);

    /// <summary>The exact share of the weight that has at least this many hits.</summary>
    public static Rational ShareFrom(this IReadOnlyList<Bin> bins, long hits) =>
        bins.Count == 0 ? 0 : bins.Where(bin => bin.Hits >= hits).Total() / bins.Total();

    public static Background ToBackground(this IEnumerable<Bin> bins, int slots) =>
        Background.FromHistogram(bins.Select(bin => ((int)Math.Min(bin.Hits, slots), bin.Weight)), slots);
}
