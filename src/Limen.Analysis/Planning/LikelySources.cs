using Limen.Analysis.Counts;

namespace Limen.Analysis.Planning;

/// <summary>An ordinary source, and in how many of its windows it would be flagged.</summary>
/// <param name="Number">Its number in the census.</param>
/// <param name="Source">Its name.</param>
/// <param name="Label">Its agent or user.</param>
/// <param name="Histogram">Its own observations.</param>
/// <param name="ExpectedFlags">Under the policy.</param>
/// <param name="FixedFlags">Under the fixed threshold.</param>
internal sealed record LikelySource(
    int Number,
    string Source,
    string? Label,
    IReadOnlyList<Bin> Histogram,
    double ExpectedFlags,
    long FixedFlags)
{
    public long Windows => (long)Histogram.Total().Numerator;

    public long Hits => Histogram.Sum(bin => bin.Hits * (long)bin.Weight.Numerator);

    public long MostHits => Histogram[^1].Hits;
}

internal static class LikelySources
{
    private const int Listed = 10;

    /// <summary>
    /// The ordinary sources that the policy would flag most often: the candidates for <c>--ignore</c>.
    /// </summary>
    public static List<LikelySource> Find(Census census, Distribution<double> thresholds, int? fixedThreshold)
    {
        var curve = new FlagCurve(thresholds);
        var flagsOfSource = new double[census.Observations.Count];
        foreach (var observation in census.Ordinary)
        {
            var flags = curve.At(observation.Hits);
            if (flags > 0 && !census.IsNeverBanned(observation.Source))
                flagsOfSource[observation.Source] += flags;
        }

        var leaders = Leaders(flagsOfSource, census.Sources);
        var numbers = leaders.Select(leader => leader.Number).ToArray();
        var counters = Array.ConvertAll(numbers, _ => new HistogramCounter());
        foreach (var observation in census.Ordinary)
        {
            var rank = numbers.AsSpan().IndexOf(observation.Source);
            if (rank >= 0)
                counters[rank].Add(observation.Hits);
        }

        return [.. leaders.Zip(counters, (leader, counter) => Describe(leader, counter.ToBins()))];

        LikelySource Describe(RankedSource leader, List<Bin> histogram)
        {
            var fixedFlags = (long)histogram.Where(bin => bin.Hits >= fixedThreshold).Total().Numerator;
            var label = census.Sources.LabelOf(leader.Number);
            return new LikelySource(leader.Number, leader.Name, label, histogram, leader.Flags, fixedFlags);
        }
    }

    /// <summary>Those with the most flags, and among equals the first by name.</summary>
    private static List<RankedSource> Leaders(double[] flagsOfSource, ISources sources)
    {
        var leaders = new List<RankedSource>();
        for (var number = 0; number < flagsOfSource.Length; number++)
        {
            // Rounding keeps the order independent of the order of summation, and so of the lines.
            var flags = Math.Round(flagsOfSource[number], 9);
            if (flagsOfSource[number] == 0 || (leaders.Count == Listed && flags < leaders[^1].Flags))
                continue;

            var candidate = new RankedSource(number, sources.NameOf(number), flags);
            var rank = leaders.Count;
            while (rank > 0 && candidate.Precedes(leaders[rank - 1]))
                rank--;
            leaders.Insert(rank, candidate);
            if (leaders.Count > Listed)
                leaders.RemoveAt(Listed);
        }

        return leaders;
    }

    private readonly record struct RankedSource(int Number, string Name, double Flags)
    {
        public bool Precedes(RankedSource other) =>
            Flags == other.Flags ? string.CompareOrdinal(Name, other.Name) < 0 : Flags > other.Flags;
    }
}
