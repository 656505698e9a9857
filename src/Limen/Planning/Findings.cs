namespace Limen;

/// <summary>Everything that <c>tune</c> found. The terminal, the JSON and the page all show this.</summary>
internal sealed class Findings
{
    /// <summary>Findings from a histogram alone, which has no times and no sources.</summary>
    public Findings(Fit fit, long windowSeconds)
    {
        (Fit, WindowSeconds) = (fit, windowSeconds);
        Sensitivity = Sensitivity.Of(fit);
        NoBacktestReason = "a histogram has no times; tune on the logs to get one";
        var total = fit.Histogram.Total();
        Observations = fit.Histogram.All(bin => bin.Weight.Denominator.IsOne) && total <= long.MaxValue ? (long)total.Numerator : null;
    }

    public Findings(Fit fit, long windowSeconds, IReadOnlyList<Observation> observations, Func<int, string> nameOf)
        : this(fit, windowSeconds)
    {
        (Backtest, NoBacktestReason) = Backtest.Run(observations, windowSeconds, fit.Assumptions);
        Sources = LikelySources.Find(observations, nameOf, fit);
        var starts = observations.Select(observation => observation.WindowStart).Distinct().Order().ToList();
        Days = (starts[^1] - starts[0] + windowSeconds) / 86_400.0;
        LongestGapDays = starts
            .Zip(starts.Skip(1), (earlier, later) => (later - earlier - windowSeconds) / 86_400.0)
            .DefaultIfEmpty()
            .Max();
    }

    public Fit Fit { get; }

    public long WindowSeconds { get; }

    /// <summary>Null if the histogram's weights are not counts.</summary>
    public long? Observations { get; }

    /// <summary>From the start of the first window to the end of the last.</summary>
    public double? Days { get; }

    public double LongestGapDays { get; }

    public Backtest? Backtest { get; }

    public string? NoBacktestReason { get; }

    public Sensitivity Sensitivity { get; }

    public IReadOnlyList<LikelySource> Sources { get; } = [];

    public double? PerDay(double falseAlarmRate) => falseAlarmRate * Observations / Days;
}
