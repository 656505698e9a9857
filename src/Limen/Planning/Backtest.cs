namespace Limen;

/// <summary>A false-alarm rate as the first part of the log predicted it, and as the rest had it.</summary>
internal readonly record struct HeldOutRate(double Predicted, Estimate HeldOut);

/// <summary>How a policy fitted to the first 70% of the time span did on the rest.</summary>
internal sealed record Backtest(
    long SplitTime,
    long FitObservations,
    long HeldOutObservations,
    double Budget,
    HeldOutRate Policy,
    HeldOutRate Fixed,
    int FixedThreshold
)
{
    private const int FewestObservations = 100;
    private const int FewestSources = 10;
    private const int FewestExpectedAlarms = 3;

    /// <summary>Returns the backtest, or else why the data is too little for one.</summary>
    public static (Backtest? Result, string? Shortfall) Run(
        IReadOnlyList<Observation> observations,
        long windowSeconds,
        Func<IReadOnlyList<Bin>, Assumptions> assume
    )
    {
        if (observations.Count == 0)
            return (null, "the log has no ordinary source");
        var first = observations.Min(observation => observation.WindowStart);
        var windows = ((observations.Max(observation => observation.WindowStart) - first) / windowSeconds) + 1;
        if (windows < 2)
            return (null, "the log spans a single window");

        var split = first + (Math.Clamp(((7 * windows) + 5) / 10, 1, windows - 1) * windowSeconds);
        var later = observations.Where(observation => observation.WindowStart >= split);
        var held = later.Count();
        var fitted = observations.Count - held;
        if (Math.Min(held, fitted) < FewestObservations)
            return (null, $"the two parts have {fitted} and {held} observations, and each needs {FewestObservations}");
        if (later.Select(observation => observation.Source).Distinct().Take(FewestSources).Count() < FewestSources)
            return (null, $"the held-out part has fewer than {FewestSources} sources");

        var earlier = Histograms.Of(observations.Where(observation => observation.WindowStart < split));
        Fit fit;
        try
        {
            fit = new Fit(earlier, assume(earlier));
        }
        catch (InfeasibleException)
        {
            return (null, "on the first part alone, no policy meets the constraints");
        }
        var budget = fit.Objective.Budget is { } given ? (double)given : fit.FalseAlarmRate;
        if (budget * held < FewestExpectedAlarms)
            return (null, $"at this rate the {held} held-out observations would hold fewer than {FewestExpectedAlarms} false alarms");

        var policy = new HeldOutRate(fit.FalseAlarmRate, Measure(later, fit.Curve));
        var single = new HeldOutRate(fit.Fixed.FalseAlarmRate, Measure(later, new FlagCurve(fit.FixedThresholds)));
        return (new(split, fitted, held, budget, policy, single, fit.Fixed.Threshold), null);
    }

    /// <summary>
    /// A source's windows resemble each other, so sources are the independent units. The ratio estimator's variance over
    /// sources gives the number of independent observations that the data is worth, and Wilson's interval uses that.
    /// </summary>
    internal static Estimate Measure(IEnumerable<Observation> observations, FlagCurve curve)
    {
        var bySource = new Dictionary<int, (double Windows, double Flags)>();
        foreach (var (source, _, hits) in observations)
        {
            var sums = bySource.GetValueOrDefault(source);
            bySource[source] = (sums.Windows + 1, sums.Flags + curve.At(hits));
        }

        var (sources, total) = (bySource.Count, bySource.Values.Sum(sums => sums.Windows));
        var rate = Math.Min(1, bySource.Values.Sum(sums => sums.Flags) / total);
        var squares = bySource.Values.Sum(sums => Math.Pow(sums.Flags - (rate * sums.Windows), 2));
        var variance = squares * sources / (sources - 1) / (total * total);
        var worth = variance > 0 ? Math.Min(total, rate * (1 - rate) / variance) : sources;

        // Student's quantile to first order, since few sources give a rough variance.
        return Estimate.OfRate(rate, worth, Estimate.Z95 + (2.6 / (sources - 1)));
    }
}
