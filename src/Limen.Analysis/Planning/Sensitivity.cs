namespace Limen.Analysis.Planning;

/// <summary>The best attacker's gain if being caught really costs it this much.</summary>
internal readonly record struct SensitivityPoint(double DetectionCost, double PolicyGain, double FixedGain);

/// <summary>
/// The same policy and fixed threshold against attackers who mind detection from not at all to ten times as much as
/// assumed.
/// </summary>
/// <param name="Points">At steps of a tenth of the assumed cost.</param>
/// <param name="BreakEvenCost">
/// Below this the fixed threshold is better: 0 if it never is, null if it still is at ten times.
/// </param>
internal sealed record Sensitivity(IReadOnlyList<SensitivityPoint> Points, double? BreakEvenCost)
{
    public const int StepsPerAssumedCost = 10;

    public static Sensitivity Of(Fit fit)
    {
        var hitCost = (double)fit.Game.HitCost;
        var assumed = (double)fit.Game.DetectionCost;
        var points = Enumerable
            .Range(0, (10 * StepsPerAssumedCost) + 1)
            .Select(step => At(assumed * step / StepsPerAssumedCost))
            .ToList();
        var last = points.FindLastIndex(FixedWins);
        if (last < 0)
            return new Sensitivity(points, BreakEvenCost: 0);
        if (last == points.Count - 1)
            return new Sensitivity(points, BreakEvenCost: null);

        var low = points[last].DetectionCost;
        var high = points[last + 1].DetectionCost;
        for (var halving = 0; halving < 50; halving++)
        {
            var middle = (low + high) / 2;
            if (FixedWins(At(middle)))
                low = middle;
            else
                high = middle;
        }

        return new Sensitivity(points, high);

        SensitivityPoint At(double cost) =>
            new(
                cost,
                Scoring.BestGain(fit.Game.Definition, fit.Thresholds, hitCost, cost),
                Scoring.BestGain(fit.Game.Definition, fit.FixedThresholds, hitCost, cost));

        bool FixedWins(SensitivityPoint point) =>
            Arithmetic<double>.Exceeds(
                point.PolicyGain,
                point.FixedGain,
                (hitCost * fit.Game.Slots) + point.DetectionCost);
    }
}
