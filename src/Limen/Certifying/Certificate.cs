using System.Numerics;

namespace Limen;

/// <summary>
/// Checks an answer by trying every pure strategy of both players against the payoff definitions.
/// It must use nothing from Solving/ or Scoring, or it would repeat their mistakes.
/// </summary>
internal static class Certificate
{
    private const double Tolerance = 1e-11;

    public static Regret<T> Require<T>(GameDefinition definition, Claim<T> claim)
        where T : struct, INumber<T>
    {
        RequireDistribution(claim.Spy, definition.Slots, "spy");
        RequireDistribution(claim.Defender, definition.Slots + 1, "defender");
        if (claim.Defender.Values[0] < claim.LowestThreshold)
            throw new CertificateException("a free hit can be flagged");
        if (!(claim.FalseAlarmWeight >= T.Zero && claim.MeanThresholdWeight >= T.Zero))
            throw new CertificateException("a weight is negative");

        var (bestGain, playedGain) = TryEveryCount(definition, claim);
        var (leastLoss, playedLoss, rate, mean) = TryEveryThreshold(definition, claim);
        var regret = new Regret<T>(T.Max(T.Zero, bestGain - playedGain), T.Max(T.Zero, playedLoss - leastLoss));

        var scale = Arithmetic<T>.From((definition.HitCost * definition.Slots) + definition.DetectionCost)
            + (claim.FalseAlarmWeight * rate)
            + (claim.MeanThresholdWeight * mean);
        RequireZero(regret.Spy, scale, "the spy's regret");
        RequireZero(regret.Defender, scale, "the defender's regret");
        RequireZero(claim.Score.SpyGain - bestGain, scale, "the error in the spy's gain");
        RequireZero(claim.Score.FalseAlarmRate - rate, rate, "the error in the false-alarm rate");
        if (claim.Budget is { } budget)
            RequireWithin(rate, budget, claim.FalseAlarmWeight, "the budget");
        RequireWithin(
            mean,
            claim.MeanThresholdCap ?? Arithmetic<T>.From(definition.Slots + 1),
            claim.MeanThresholdWeight,
            "the cap");
        return regret;

        // A limit that has a weight must be used up. With two limits, one takes the other's rounding, so gain is the
        // measure.
        void RequireWithin(T used, T limit, T weight, string name)
        {
            if (used > limit || (weight > T.Zero && claim.MeanThresholdCap is null))
                RequireZero(used - limit, limit, $"the distance from {name}");
            else
                RequireZero(weight * (limit - used), scale, $"the worth of what is left of {name}");
        }
    }

    private static (T Best, T Played) TryEveryCount<T>(GameDefinition definition, Claim<T> claim)
        where T : struct, INumber<T>
    {
        var hitCost = Arithmetic<T>.From(definition.HitCost);
        var detectionCost = Arithmetic<T>.From(definition.DetectionCost);
        var blocks = definition.Response == Response.Block;
        var slots = definition.Slots;
        var defender = new Cursor<T>(claim.Defender, upwards: true);
        var spy = new Cursor<T>(claim.Spy, upwards: true);
        RunningSum<T> caught = default;
        RunningSum<T> landedIfCaught = default;
        RunningSum<T> played = default;

        // The gain is perHit × hits + offset, and both change only at a threshold.
        var perHit = hitCost;
        var offset = T.Zero;
        var best = T.Zero;
        for (var hits = 0; hits <= slots; hits++)
        {
            if (defender.Next == hits)
            {
                var chance = defender.Take();
                caught.Add(chance);
                if (blocks)
                {
                    landedIfCaught.Add(chance * Arithmetic<T>.From(hits));
                    perHit = hitCost * (T.One - caught.Value);
                }

                offset = (hitCost * landedIfCaught.Value) - (detectionCost * caught.Value);
            }

            var gain = (perHit * Arithmetic<T>.From(hits)) + offset;
            if (hits == 0 || gain > best)
                best = gain;
            if (spy.Next == hits)
                played.Add(spy.Take() * gain);
        }

        return (best, played.Value);
    }

    private static (T Least, T Played, T FalseAlarmRate, T Mean) TryEveryThreshold<T>(
        GameDefinition definition,
        Claim<T> claim)
        where T : struct, INumber<T>
    {
        var hitCost = Arithmetic<T>.From(definition.HitCost);
        var detectionCost = Arithmetic<T>.From(definition.DetectionCost);
        var blocks = definition.Response == Response.Block;
        var slots = definition.Slots;
        var weight = claim.FalseAlarmWeight;
        var defender = new Cursor<T>(claim.Defender, upwards: false);
        var spy = new Cursor<T>(claim.Spy, upwards: false);
        var background = new Cursor<T>(definition.Background.TailsIn<T>().Distribution, upwards: false);
        RunningSum<T> caught = default;
        RunningSum<T> hitsSaved = default;
        RunningSum<T> tail = default;
        RunningSum<T> played = default;
        RunningSum<T> rate = default;
        RunningSum<T> mean = default;

        // The spy's gain is measured from that against never flagging, which cancels in the regret.
        var price = claim.MeanThresholdWeight;
        var least = price * Arithmetic<T>.From(slots + 1);
        if (defender.Next > slots)
        {
            var chance = defender.Take();
            played.Add(chance * least);
            mean.Add(chance * Arithmetic<T>.From(slots + 1));
        }

        for (var threshold = slots; threshold >= claim.LowestThreshold; threshold--)
        {
            if (blocks)
                hitsSaved.Add(caught.Value);
            if (spy.Next == threshold)
                caught.Add(spy.Take());
            if (background.Next == threshold)
                tail.Add(background.Take());

            var loss = (weight * tail.Value) - (detectionCost * caught.Value) - (hitCost * hitsSaved.Value);
            if (price > T.Zero)
                loss += price * Arithmetic<T>.From(threshold);
            if (loss < least)
                least = loss;
            if (defender.Next == threshold)
            {
                var chance = defender.Take();
                played.Add(chance * loss);
                rate.Add(chance * tail.Value);
                mean.Add(chance * Arithmetic<T>.From(threshold));
            }
        }

        return (least, played.Value, rate.Value, mean.Value);
    }

    private static void RequireDistribution<T>(Distribution<T> strategy, int largest, string player)
        where T : struct, INumber<T>
    {
        var total = default(RunningSum<T>);
        var previous = -1;
        var values = strategy.Values;
        var chances = strategy.Probabilities;
        for (var index = 0; index < values.Length; index++)
        {
            if (values[index] <= previous || values[index] > largest || !(chances[index] > T.Zero))
                throw new CertificateException($"the {player}'s strategy is no distribution");
            total.Add(chances[index]);
            previous = values[index];
        }

        RequireZero(total.Value - T.One, T.One, $"the excess in the {player}'s probabilities");
    }

    private static void RequireZero<T>(T error, T scale, string name)
        where T : struct, INumber<T>
    {
        var isZero = Arithmetic<T>.IsExact
            ? T.IsZero(error)
            : Math.Abs(Arithmetic<T>.ToDouble(error)) <= (Tolerance * Arithmetic<T>.ToDouble(scale)) + 1e-300;
        if (!isZero)
        {
            throw new CertificateException(
                FormattableString.Invariant($"{name} is {Arithmetic<T>.ToDouble(error):G3}"));
        }
    }

    /// <summary>Hands out a distribution's entries in order; <see cref="Next"/> is −1 after the last.</summary>
    private ref struct Cursor<T>(Distribution<T> distribution, bool upwards)
        where T : struct, INumber<T>
    {
        private readonly ReadOnlySpan<int> values = distribution.Values;
        private readonly ReadOnlySpan<T> chances = distribution.Probabilities;
        private readonly int direction = upwards ? 1 : -1;
        private int index = upwards ? 0 : distribution.Count - 1;

        public readonly int Next => (uint)index < (uint)values.Length ? values[index] : -1;

        public T Take()
        {
            var chance = chances[index];
            index += direction;
            return chance;
        }
    }
}
