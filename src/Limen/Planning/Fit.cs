namespace Limen;

/// <summary>A policy fitted to a histogram, beside the fixed threshold that it is compared with.</summary>
internal sealed class Fit
{
    public Fit(IReadOnlyList<Bin> histogram, Assumptions assumptions)
    {
        Histogram = histogram;
        Assumptions = assumptions;
        var background = assumptions.Model.Build(histogram, assumptions.Slots ?? DefaultSlots());
        Game = new Game(background, assumptions.HitCost, assumptions.DetectionCost, assumptions.Response);
        Objective = assumptions.Objective ?? Objective.Hedged(DefaultBudget(), assumptions.MeanThreshold, assumptions.FreeHits);
        Equilibrium = Game.Solve(Objective);
        Curve = new FlagCurve(Thresholds);
        Fixed = assumptions.FixedThreshold is { } threshold
            ? new FixedThreshold<double>(threshold, Game.Score(threshold), Equilibrium.FalseAlarmWeight)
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

    /// <summary>The assumed observations' share of the background.</summary>
    public double AssumedShare => (double)(Assumptions.Model.Assumed / (Histogram.Total() + Assumptions.Model.Assumed));

    /// <summary>The hits that land for a source that takes every slot and does not mind being flagged.</summary>
    public double RecklessHits(Distribution<double> thresholds) => new ReplyWalk<double>(thresholds, Game.Response).To(Game.Slots).Landed;

    // The attacker must have room to reach each threshold that was named, even if nobody in the log did.
    private int DefaultSlots()
    {
        var named = Math.Max(Assumptions.FixedThreshold ?? 0, Assumptions.FreeHits + 1 ?? 0);
        return (int)Math.Min(Limits.Slots, Math.Max(Assumptions.Model.LargestCount(Histogram) + 1, named));
    }

    private Rational DefaultBudget()
    {
        if (Assumptions.FixedThreshold is not { } threshold)
            return Assumptions.DefaultBudget;
        return Assumptions.Model.IsPlain ? Histogram.ShareFrom(threshold) : Rational.Exactly(Game.Score(threshold).FalseAlarmRate);
    }
}
