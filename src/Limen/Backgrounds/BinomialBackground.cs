using System.Numerics;

namespace Limen;

internal sealed class BinomialBackground(int slots, Rational hitProbability) : Background(slots)
{
    private readonly Rational hitProbability =
        hitProbability >= 0 && hitProbability <= 1
            ? hitProbability
            : throw new ArgumentOutOfRangeException(
                nameof(hitProbability),
                hitProbability,
                "A probability must be from 0 to 1.");

    internal override long ExactBits => Slots * hitProbability.Denominator.GetBitLength();

    // The tails leave out counts that are too rare for a double.
    internal override bool IsPossible(int hits) => (hitProbability > 0 && hitProbability < 1) || base.IsPossible(hits);

    // A recurrence outwards from the mode is more accurate than log-gamma, and stops where doubles run out.
    private protected override Tails<T> Build<T>()
    {
        if (hitProbability == 0 || hitProbability == 1)
            return new Tails<T>([hitProbability == 0 ? 0 : Slots], [T.One]);

        var mode = (int)((Slots + 1) * hitProbability.Numerator / hitProbability.Denominator);
        var odds = hitProbability / (1 - hitProbability);
        var atMode = Arithmetic<T>.IsExact ? Arithmetic<T>.From(ProbabilityOf(mode)) : T.One;
        var weights = new List<T>();
        Extend(weights, atMode, Slots - mode, Arithmetic<T>.From(1 / odds));
        var first = mode - weights.Count;
        weights.Reverse();
        weights.Add(atMode);
        Extend(weights, atMode, mode, Arithmetic<T>.From(odds));
        return new Tails<T>([.. Enumerable.Range(first, weights.Count)], [.. weights]);
    }

    private void Extend<T>(List<T> weights, T weight, int from, T odds)
        where T : struct, INumber<T>
    {
        for (var hits = from; hits < Slots; hits++)
        {
            weight *= odds * Arithmetic<T>.From(Slots - hits) / Arithmetic<T>.From(hits + 1);
            if (Arithmetic<T>.IsNegligible(weight))
                return;
            weights.Add(weight);
        }
    }

    // Starting from the true probability gives all fractions one small denominator and spares a division of each.
    private Rational ProbabilityOf(int hits)
    {
        var ways = BigInteger.One;
        for (var chosen = 1; chosen <= hits; chosen++)
            ways = ways * (Slots - chosen + 1) / chosen;
        var hit = hitProbability.Numerator;
        var all = hitProbability.Denominator;
        return new Rational(
            ways * BigInteger.Pow(hit, hits) * BigInteger.Pow(all - hit, Slots - hits),
            BigInteger.Pow(all, Slots));
    }
}
