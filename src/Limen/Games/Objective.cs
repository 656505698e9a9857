namespace Limen;

/// <summary>How the defender weighs false alarms: by their cost, or by a budget.</summary>
public sealed class Objective
{
    private Objective(Rational? falseAlarmWeight, Rational? budget) => (FalseAlarmWeight, Budget) = (falseAlarmWeight, budget);

    /// <summary>κ = c_fa (1 − p) / p, or null under a budget.</summary>
    public Rational? FalseAlarmWeight { get; }

    /// <summary>The highest false-alarm rate allowed, or null when false alarms have a cost instead.</summary>
    public Rational? Budget { get; }

    /// <summary>The paper's objective: each false alarm costs c_fa, and a source is a spy with probability p.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The cost is negative, or the prior is not above 0 and at most 1.</exception>
    public static Objective FromCosts(Rational falseAlarmCost, Rational spyPrior)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(falseAlarmCost);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(spyPrior);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(spyPrior, 1);
        return new(falseAlarmCost * (1 - spyPrior) / spyPrior, null);
    }

    /// <summary>The least spy's gain that flags at most this share of ordinary sources in a window.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The rate is not from 0 to 1.</exception>
    public static Objective FromBudget(Rational falseAlarmRate)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(falseAlarmRate);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(falseAlarmRate, 1);
        return new(null, falseAlarmRate);
    }
}
