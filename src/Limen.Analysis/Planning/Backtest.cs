using Limen.Analysis.Counts;
using Limen.Analysis.Statistics;

namespace Limen.Analysis.Planning;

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
    int FixedThreshold)
{
    private const int FewestObservations = 100;
    private const int FewestSources = 10;
    private const int FewestExpectedAlarms = 3;

    /// <summary>Returns the backtest, or else why the data is too little for one.</summary>
    public static (Backtest? Result, string? Shortfall) Run(
        IReadOnlyList<Observation> observations,
        long windowSeconds,
        Func<IReadOnlyList<Bin>, Assumptions> assume)
    {
        if (observations.Count == 0)
            return (null, "the log has no ordinary source");
        var (first, last) = SpanOf(observations);
        var windows = ((last - first) / windowSeconds) + 1;
        if (windows < 2)
            return (null, "the log spans a single window");

        var roundedSevenTenths = ((7 * windows) + 5) / 10;
        var fittedWindows = Math.Clamp(roundedSevenTenths, 1, windows - 1);
        var split = first + (fittedWindows * windowSeconds);
        var (earlier, later) = Split(observations, split);
        var held = later.Count;
        var fitted = observations.Count - held;
        if (Math.Min(held, fitted) < FewestObservations)
            return (null, $"the two parts have {fitted} and {held} observations, and each needs {FewestObservations}");
        if (later.Select(observation => observation.Source).Distinct().Take(FewestSources).Count() < FewestSources)
            return (null, $"the held-out part has fewer than {FewestSources} sources");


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
        {
            return (
                null,
                $"at this rate the {held} held-out observations would hold fewer than {FewestExpectedAlarms} "
                    + "false alarms");
        }

        var policy = new HeldOutRate(fit.FalseAlarmRate, Measure(later, fit.Curve));
        var single = new HeldOutRate(fit.Fixed.FalseAlarmRate, Measure(later, new FlagCurve(fit.FixedThresholds)));
        return (new(split, fitted, held, budget, policy, single, fit.Fixed.Threshold), null);
    }

    /// <summary>
    /// A source's windows resemble each other, so sources are the independent units. The ratio estimator's variance
    /// over sources gives the number of independent observations that the data is worth, and Wilson's interval uses
    /// that.
    /// </summary>
    internal static Estimate Measure(IReadOnlyList<Observation> observations, FlagCurve curve)
    {
        var bySource = SumsBySource(observations, curve);
        var sources = bySource.Length;
        var total = (double)observations.Count;
        var rate = Math.Min(1, bySource.Sum(sums => sums.Flags) / total);
        var squares = bySource.Sum(sums => Square(sums.Flags - (rate * sums.Windows)));
        var variance = squares * sources / (sources - 1) / (total * total);
        var worth = variance > 0 ? Math.Min(total, rate * (1 - rate) / variance) : sources;

        // Student's quantile to first order, since few sources give a rough variance.
        return Estimate.OfRate(rate, worth, Estimate.Z95 + (2.6 / (sources - 1)));
    }

    private static double Square(double number) => number * number;

    private static (long First, long Last) SpanOf(IReadOnlyList<Observation> observations)
    {
        var first = long.MaxValue;
        var last = long.MinValue;
        foreach (var observation in observations)
        {
            first = Math.Min(first, observation.WindowStart);
            last = Math.Max(last, observation.WindowStart);
        }

        return (first, last);
    }

    private static (List<Bin> Earlier, ObservationSubset Later) Split(
        IReadOnlyList<Observation> observations,
        long time)
    {
        var earlier = new HistogramCounter();
        var later = new List<int>();
        for (var position = 0; position < observations.Count; position++)
        {
            var observation = observations[position];
            if (observation.WindowStart < time)
                earlier.Add(observation.Hits);
            else
                later.Add(position);
        }

        return (earlier.ToBins(), new ObservationSubset(observations, later));
    }

    /// <summary>In the order in which the sources first appear.</summary>
    private static (int Windows, double Flags)[] SumsBySource(IReadOnlyList<Observation> observations, FlagCurve curve)
    {
        // For each source's number, its place in the sums, from 1.
        var places = new int[observations.Max(observation => observation.Source) + 1];
        var sources = 0;
        foreach (var observation in observations)
        {
            if (places[observation.Source] == 0)
                places[observation.Source] = ++sources;
        }

        var sums = new (int Windows, double Flags)[sources];
        foreach (var observation in observations)
        {
            ref var sum = ref sums[places[observation.Source] - 1];
            sum.Windows++;
            sum.Flags += curve.At(observation.Hits);
        }

        return sums;
    }
}
