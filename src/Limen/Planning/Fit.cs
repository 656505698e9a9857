namespace Limen;

/// <summary>What the operator assumes. With no objective, the budget is the current threshold's own false-alarm rate.</summary>
internal sealed record Assumptions(
    Rational HitCost,
    Rational DetectionCost,
    Response Response,
    Objective? Objective,
    int? CurrentThreshold,
    int? Slots
)
{
    public static readonly Rational DefaultBudget = new(1, 100);

    /// <summary>With the free hits, the hedge on the budget that stands in when there is no objective.</summary>
    public Rational? MeanThreshold { get; init; }

    public int? FreeHits { get; init; }
}

/// <summary>A policy fitted to a histogram, beside the fixed threshold that it is compared with.</summary>
internal sealed class Fit
{
    public Fit(IReadOnlyList<Bin> histogram, Assumptions assumptions)
    {
        (Histogram, Assumptions) = (histogram, assumptions);
        var largest = histogram.Last(bin => bin.Weight > 0).Hits;

        // The attacker must have room to reach the current threshold, even if nobody in the log did.
        var slots = assumptions.Slots ?? (int)Math.Min(Limits.Slots, Math.Max(largest + 1, assumptions.CurrentThreshold ?? 0));
        Game = new Game(histogram.ToBackground(slots), assumptions.HitCost, assumptions.DetectionCost, assumptions.Response);
        Objective = assumptions.Objective
            ?? Objective.Hedged(assumptions.CurrentThreshold is { } current ? histogram.ShareFrom(current) : Assumptions.DefaultBudget, assumptions.MeanThreshold, assumptions.FreeHits);
        Equilibrium = Game.Solve(Objective);
        Curve = new(Thresholds);
        Fixed = assumptions.CurrentThreshold is { } threshold
            ? new(threshold, Game.Score(threshold), Equilibrium.FalseAlarmWeight)
            : Equilibrium.Fixed;
    }

    public IReadOnlyList<Bin> Histogram { get; }

    public Assumptions Assumptions { get; }

    public Game Game { get; }

    public Objective Objective { get; }

    public Equilibrium<double> Equilibrium { get; }

    public FixedThreshold<double> Fixed { get; }

    public Distribution<double> Thresholds => Equilibrium.Defender;

    public FlagCurve Curve { get; }

    public Distribution<double> FixedThresholds => Distribution<double>.Certain(Fixed.Threshold);

    public double ShareAboveSlots => (double)Histogram.ShareFrom(Game.Slots + 1L);

    /// <summary>The hits that land for a source that takes every slot and does not mind being flagged.</summary>
    public double RecklessHits(Distribution<double> thresholds) => new ReplyWalk<double>(thresholds, Game.Response).To(Game.Slots).Landed;
}
