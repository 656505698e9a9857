using System.Numerics;

namespace Limen;

/// <summary>A game in one number type, checked to be within what that type can do.</summary>
internal sealed class Stakes<T>
    where T : struct, INumber<T>
{
    // Exact time grows with the square of the fractions' length. This allows 2,000 slots with inputs of a few digits.
    private const long MaxExactWork = 2_000L * 64_000 * 64_000;

    public Stakes(Rules rules)
    {
        if (Arithmetic<T>.IsExact)
            RequireExactSize(rules);
        Rules = rules;
        HitCost = Convert(rules.HitCost, "hit cost");
        DetectionCost = Convert(rules.DetectionCost, "detection cost");
        Tails = rules.Background.TailsIn<T>();
    }

    public Rules Rules { get; }

    public int Slots => Rules.Slots;

    public T HitCost { get; }

    public T DetectionCost { get; }

    public Tails<T> Tails { get; }

    /// <summary>Products of three such numbers must neither overflow nor vanish.</summary>
    public static T Convert(Rational number, string name) =>
        Arithmetic<T>.IsExact || number == 0 || (double)number is >= 1e-100 and <= 1e100
            ? Arithmetic<T>.From(number)
            : throw new NotSupportedException(
                $"The {name} must lie between 1e-100 and 1e100 in floating point. Rescale the costs, or solve exactly."
            );

    private static void RequireExactSize(Rules rules)
    {
        if (rules.Slots > Limits.ExactSlots)
        {
            throw new NotSupportedException(
                $"Exact fractions are limited to 2,000 slots, and this game has {rules.Slots}. Solve it in floating point."
            );
        }

        var ratioBits = (rules.HitCost / rules.DetectionCost).Denominator.GetBitLength();
        var bits = rules.Background.ExactBits + (ratioBits * (rules.Response == Response.Block ? rules.Slots : 1));
        if ((double)rules.Slots * bits * bits > MaxExactWork)
        {
            throw new NotSupportedException(
                $"The exact fractions would have about {bits * 3 / 10} digits each. Use fewer slots or rounder numbers, or solve in floating point."
            );
        }
    }
}
