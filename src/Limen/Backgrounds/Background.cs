using System.Numerics;

namespace Limen;

/// <summary>
/// How many hits an ordinary source (the paper's spammer) makes in a window. Immutable and thread-safe.
/// </summary>
public abstract class Background
{
    private Tails<double>? rounded;
    private Tails<Rational>? exact;

    private protected Background(int slots) =>
        Slots = slots is >= 1 and <= Limits.Slots
            ? slots
            : throw new ArgumentOutOfRangeException(
                nameof(slots),
                slots,
                "The slots must number from 1 to 10,000,000.");

    /// <summary>N: the most hits that any source can make in a window.</summary>
    public int Slots { get; }

    /// <summary>Roughly how many bits the exact probabilities need, which sets the cost of an exact solution.</summary>
    internal abstract long ExactBits { get; }

    /// <summary>The paper's background: each slot is a hit with the same probability θ₀.</summary>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The slots are not from 1 to 10⁷, or the probability not from 0 to 1.
    /// </exception>
    public static Background Binomial(int slots, Rational hitProbability) =>
        new BinomialBackground(slots, hitProbability);

    /// <summary>A background from counts of hits and their weights, in any order. Repeated counts add up.</summary>
    /// <param name="histogram">Each count with any non-negative weight, such as how often it was seen.</param>
    /// <param name="slots">N; by default the largest count listed. Larger counts are taken as N.</param>
    /// <exception cref="ArgumentException">
    /// A count or weight is negative, no weight is positive, or N is not from 1 to 10⁷.
    /// </exception>
    public static Background FromHistogram(IEnumerable<(int Hits, Rational Weight)> histogram, int? slots = null)
    {
        ArgumentNullException.ThrowIfNull(histogram);
        var bins = histogram.OrderBy(bin => bin.Hits).ToList();
        if (bins.Exists(bin => bin.Hits < 0 || bin.Weight < 0))
            throw new ArgumentException("Counts and weights cannot be negative.", nameof(histogram));
        if (!bins.Exists(bin => bin.Weight > 0))
            throw new ArgumentException("At least one weight must be positive.", nameof(histogram));
        return new HistogramBackground(bins, slots ?? Math.Max(1, bins[^1].Hits));
    }

    // Two threads may both build the tails, but they build the same ones.
    internal Tails<T> TailsIn<T>()
        where T : struct, INumber<T>
    {
        if (Arithmetic<T>.IsExact)
        {
            exact ??= Build<Rational>();
            return (Tails<T>)(object)exact;
        }

        rounded ??= Build<double>();
        return (Tails<T>)(object)rounded;
    }

    /// <summary>Whether a source can make this many hits at all.</summary>
    internal virtual bool IsPossible(int hits) => TailsIn<double>().Distribution.ProbabilityOf(hits) > 0;

    private protected abstract Tails<T> Build<T>()
        where T : struct, INumber<T>;
}
