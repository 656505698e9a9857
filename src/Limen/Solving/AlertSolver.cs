using System.Numerics;

namespace Limen;

/// <summary>
/// The paper's game. Every optimal policy is a ramp: from s on, each hit adds ρ = c_a / c_d to the chance of a flag.
/// </summary>
internal sealed class AlertSolver<T> : Solver<T>
    where T : struct, INumber<T>
{
    private const int FullRamp = -1;

    private readonly Stakes<T> stakes;
    private readonly Tails<T> tails;
    private readonly Rational exactStep;
    private readonly T step;

    public AlertSolver(Stakes<T> stakes)
    {
        this.stakes = stakes;
        tails = stakes.Tails;
        exactStep = stakes.Definition.HitCost / stakes.Definition.DetectionCost;
        step = Arithmetic<T>.From(exactStep);
        LowestS = (int)BigInteger.Max(0, (stakes.Slots - (1 / exactStep)).Ceiling());
    }

    /// <summary>The first s from which the ramp stays within probability 1.</summary>
    public int LowestS { get; }

    /// <summary>What the ramp from s leaves over: 1 − (N − s) ρ. Exact, because its sign decides the form.</summary>
    public Rational Leftover(int s) => 1 - ((stakes.Slots - s) * exactStep);

    public override Play<T> SolveFor(T falseAlarmWeight)
    {
        // q: the largest count at which a false alarm still weighs as much as a detection.
        var q = tails.Counts.Length - 1;
        while (q >= 0 && Arithmetic<T>.Exceeds(stakes.DetectionCost, falseAlarmWeight * tails.From(q)))
            q--;

        if (q >= 0 && tails.Counts[q] >= LowestS)
        {
            var s = tails.Counts[q];
            return Ramp(s, onS: T.Zero, Spy(falseAlarmWeight, q, restOn: s), falseAlarmWeight);
        }

        var leftover = Arithmetic<T>.From(Leftover(LowestS));
        var spy = Spy(falseAlarmWeight, tails.Distribution.IndexFrom(LowestS), restOn: stakes.Slots);
        return Ramp(LowestS, onS: leftover, spy, falseAlarmWeight);
    }

    /// <summary>
    /// The policy with <paramref name="onS"/> on s, ρ on each threshold above it, and the rest on never flagging.
    /// </summary>
    public Distribution<T> Policy(int s, T onS)
    {
        var policy = new DistributionBuilder<T>(stakes.Slots - s + 2);
        policy.Add(s, onS);
        for (var threshold = s + 1; threshold <= stakes.Slots; threshold++)
            policy.Add(threshold, step);
        policy.Add(stakes.Slots + 1, Arithmetic<T>.From(Leftover(s)) - onS);
        return policy.Build();
    }

    /// <summary>
    /// The background from a position on, scaled by κ / c_d, with the remaining probability on one count.
    /// </summary>
    public Distribution<T> Spy(T falseAlarmWeight, int from, int restOn)
    {
        var scale = falseAlarmWeight / stakes.DetectionCost;
        var counts = tails.Counts;
        var shares = tails.Distribution.Probabilities;
        var spy = new DistributionBuilder<T>(counts.Length - from + 1);
        if (restOn < stakes.Slots)
        {
            from++;
            spy.Add(restOn, T.One - (scale * tails.From(from)));
        }
        var next = from;
        for (; next < counts.Length && counts[next] < stakes.Slots; next++)
            spy.Add(counts[next], scale * shares[next]);
        if (restOn < stakes.Slots)
            spy.Add(stakes.Slots, scale * tails.From(next));
        else
            spy.Add(stakes.Slots, T.One - (scale * (tails.From(from) - tails.From(next))));
        return spy.Build();
    }

    protected override List<Corner<T>> Corners()
    {
        var corners = new List<Corner<T>>();
        var rate = default(RunningSum<T>);
        var index = tails.Counts.Length - 1;
        var above = stakes.Slots;
        for (; index >= 0 && tails.Counts[index] >= LowestS; index--)
        {
            var hits = tails.Counts[index];
            rate.Add(step * Arithmetic<T>.From(above - hits) * tails.From(index + 1));
            corners.Add(new Corner<T>(index, new Score<T>(stakes.HitCost * Arithmetic<T>.From(hits), rate.Value)));
            above = hits;
        }

        // The full ramp catches a spy on N for certain, and no policy can do more.
        var rise = Leftover(above);
        if (rise > 0 || corners.Count == 0)
        {
            rate.Add(Arithmetic<T>.From(rise) * tails.From(index + 1));
            var gain = (stakes.Definition.HitCost * stakes.Slots) - stakes.Definition.DetectionCost;
            corners.Add(new Corner<T>(FullRamp, new Score<T>(Arithmetic<T>.From(gain), rate.Value)));
        }

        return corners;
    }

    protected override Play<T> Between(Corner<T> quiet, Corner<T> strict, T share)
    {
        var q = tails.Counts[quiet.Policy];
        var weight = stakes.DetectionCost / tails.From(quiet.Policy);

        // Lowering u by one c_a starts the ramp one hit sooner; what is left of the drop goes on s itself.
        var width = strict.Policy == FullRamp ? Leftover(q) / exactStep : q - tails.Counts[strict.Policy];
        var drop = share * Arithmetic<T>.From(width);
        var whole = (int)Math.Min(q - LowestS, Math.Floor(Arithmetic<T>.ToDouble(drop) + 1));
        while (Arithmetic<T>.Exceeds(Arithmetic<T>.From(whole), drop))
            whole--;
        var sooner = Arithmetic<T>.From(whole);
        var onS = Arithmetic<T>.Exceeds(drop, sooner) ? (drop - sooner) * step : T.Zero;
        return Ramp(q - whole, onS, Spy(weight, quiet.Policy, restOn: q), weight);
    }

    private Play<T> Ramp(int s, T onS, Distribution<T> spy, T falseAlarmWeight) =>
        new(Policy(s, onS), spy, falseAlarmWeight, FormOf(s, onS), s);

    private EquilibriumForm? FormOf(int s, T onS)
    {
        var leftover = Leftover(s);
        if (leftover == 0)
            return EquilibriumForm.Both;
        if (T.IsZero(onS))
            return EquilibriumForm.TypeI;
        return onS == Arithmetic<T>.From(leftover) ? EquilibriumForm.TypeII : null;
    }
}
