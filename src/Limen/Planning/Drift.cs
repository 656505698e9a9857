namespace Limen;

/// <summary>A policy's false-alarm rate on a later log, beside the rate that was predicted for it.</summary>
internal sealed record Drift(double Predicted, Estimate Observed)
{
    /// <summary>Fewer false alarms than predicted do no harm.</summary>
    public bool Holds => Observed.Low <= Predicted;

    /// <summary>Null if there are too few sources for an interval.</summary>
    public static Drift? Of(double predicted, IReadOnlyList<Observation> observations, Distribution<double> thresholds) =>
        observations.Any(observation => observation.Source != observations[0].Source)
            ? new Drift(predicted, Backtest.Measure(observations, new FlagCurve(thresholds)))
            : null;
}
