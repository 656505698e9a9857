namespace Limen;

/// <summary>
/// No policy meets all the constraints of a hedged objective. Each property that is not null is the nearest value for
/// one constraint, with the others as they are.
/// </summary>
public sealed class InfeasibleException : Exception
{
    internal InfeasibleException(double leastMeanThreshold, double? leastFalseAlarmRate)
        : base(Describe(leastMeanThreshold, leastFalseAlarmRate))
    {
        LeastMeanThreshold = leastMeanThreshold;
        LeastFalseAlarmRate = leastFalseAlarmRate;
    }

    internal InfeasibleException(int mostFreeHits)
        : base(FormattableString.Invariant($"The game's slots allow at most {mostFreeHits} free hits."))
    {
        MostFreeHits = mostFreeHits;
    }

    /// <summary>The lowest cap on the mean threshold that can be met.</summary>
    public double? LeastMeanThreshold { get; }

    /// <summary>The lowest budget that can be met. Null if the free hits alone exceed the cap.</summary>
    public double? LeastFalseAlarmRate { get; }

    /// <summary>The game's slots, if more free hits than that were asked for.</summary>
    public int? MostFreeHits { get; }

    private static string Describe(double mean, double? rate) =>
        FormattableString.Invariant($"The constraints cannot all be met. Allow a mean threshold of {mean}")
        + (rate is null ? "." : FormattableString.Invariant($", or a false-alarm rate of {rate}."));
}
