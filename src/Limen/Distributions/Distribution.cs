using System.Collections;
using System.Numerics;

namespace Limen;

/// <summary>One count of hits or one threshold, and how likely it is.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Rational"/>.</typeparam>
/// <param name="Value">The count or threshold.</param>
/// <param name="Probability">Its probability.</param>
public readonly record struct Chance<T>(int Value, T Probability);

/// <summary>A mixed strategy: the values that have a positive probability, in ascending order. Immutable.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Rational"/>.</typeparam>
public sealed class Distribution<T> : IReadOnlyList<Chance<T>>
    where T : struct, INumber<T>
{
    private readonly int[] values;
    private readonly T[] probabilities;

    internal Distribution(int[] values, T[] probabilities, int count)
    {
        this.values = values;
        this.probabilities = probabilities;
        Count = count;
    }

    /// <summary>How many values have a positive probability.</summary>
    public int Count { get; }

    internal ReadOnlySpan<int> Values => values.AsSpan(0, Count);

    internal ReadOnlySpan<T> Probabilities => probabilities.AsSpan(0, Count);

    /// <summary>The entry at a position in the list. To look up a value, use <see cref="ProbabilityOf"/>.</summary>
    public Chance<T> this[int index] => new(Values[index], probabilities[index]);

    /// <summary>The probability of a count or threshold, which is 0 if it is not listed.</summary>
    public T ProbabilityOf(int value)
    {
        var index = Values.BinarySearch(value);
        return index >= 0 ? probabilities[index] : T.Zero;
    }

    /// <inheritdoc/>
    public IEnumerator<Chance<T>> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
            yield return this[index];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal static Distribution<T> Certain(int value) => new([value], [T.One], 1);

    /// <summary>The position of the first value that is at least this, or <see cref="Count"/>.</summary>
    internal int IndexFrom(int value)
    {
        var index = Values.BinarySearch(value);
        return index >= 0 ? index : ~index;
    }

    internal T Mean()
    {
        var mean = default(RunningSum<T>);
        for (var index = 0; index < Count; index++)
            mean.Add(Arithmetic<T>.From(values[index]) * probabilities[index]);
        return mean.Value;
    }

    internal Distribution<double> ToDoubles()
    {
        if (this is Distribution<double> already)
            return already;
        var builder = new DistributionBuilder<double>(Count);
        foreach (var (value, probability) in this)
            builder.Add(value, Arithmetic<T>.ToDouble(probability));
        return builder.Build();
    }

    /// <summary>
    /// This strategy, with <paramref name="other"/> played instead with probability <paramref name="share"/>.
    /// </summary>
    internal Distribution<T> MixedWith(Distribution<T> other, T share)
    {
        var builder = new DistributionBuilder<T>(Count + other.Count);
        var kept = T.One - share;
        var (mine, theirs) = (0, 0);
        while (mine < Count || theirs < other.Count)
        {
            var isMineNext = theirs == other.Count || (mine < Count && values[mine] <= other.values[theirs]);
            if (isMineNext)
                builder.Add(values[mine], kept * probabilities[mine++]);
            else
                builder.Add(other.values[theirs], share * other.probabilities[theirs++]);
        }

        return builder.Build();
    }
}

/// <summary>Makes mixed strategies.</summary>
public static class Distribution
{
    /// <summary>Makes a strategy from values and their probabilities, in any order.</summary>
    /// <typeparam name="T"><see cref="double"/> or <see cref="Rational"/>.</typeparam>
    /// <exception cref="ArgumentException">
    /// A value is negative or repeated, a probability is negative, or the sum is not 1 (within 1e-9 for doubles).
    /// </exception>
    public static Distribution<T> Of<T>(params IEnumerable<(int Value, T Probability)> chances)
        where T : struct, INumber<T>
    {
        ArgumentNullException.ThrowIfNull(chances);
        if (typeof(T) != typeof(double) && typeof(T) != typeof(Rational))
            throw new ArgumentException("Probabilities must be of type double or Rational.");

        var sorted = chances.OrderBy(chance => chance.Value).ToList();
        var builder = new DistributionBuilder<T>(sorted.Count);
        var previous = -1;
        var total = default(RunningSum<T>);
        foreach (var (value, probability) in sorted)
        {
            if (value <= previous)
            {
                throw new ArgumentException(
                    value < 0 ? "A count or threshold cannot be negative." : $"{value} is listed twice.");
            }

            if (!(probability >= T.Zero))
                throw new ArgumentException($"The probability of {value} must be between 0 and 1.");
            builder.Add(value, probability);
            total.Add(probability);
            previous = value;
        }

        var isWhole = Arithmetic<T>.IsExact
            ? total.Value == T.One
            : Math.Abs(Arithmetic<T>.ToDouble(total.Value) - 1) <= 1e-9;
        return isWhole
            ? builder.Build()
            : throw new ArgumentException(
                FormattableString.Invariant($"The probabilities sum to {total.Value}, not to 1."));
    }
}
