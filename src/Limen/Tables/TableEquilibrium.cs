using System.Numerics;

namespace Limen;

/// <summary>A certified equilibrium of a <see cref="TableGame"/>.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Rational"/>.</typeparam>
public sealed class TableEquilibrium<T>
    where T : struct, INumber<T>
{
    private readonly Score<T> score;

    internal TableEquilibrium(TableStrategies<T> strategies, Score<T> score, Regret<T> regret)
    {
        Flags = strategies.Flags.AsReadOnly();
        Spy = strategies.Spy.AsReadOnly();
        FalseAlarmWeight = strategies.FalseAlarmWeight;
        Regret = regret;
        this.score = score;
    }

    /// <summary>For each row, the chance that the defender flags it.</summary>
    public IReadOnlyList<T> Flags { get; }

    /// <summary>For each row, the chance that the spy plays it.</summary>
    public IReadOnlyList<T> Spy { get; }

    /// <summary>κ: the objective's or, under a budget, the one that the budget implies.</summary>
    public T FalseAlarmWeight { get; }

    /// <summary>u: the expected gain of the spy's best reply.</summary>
    public T SpyGain => score.SpyGain;

    /// <summary>F: the share of ordinary sources that are flagged.</summary>
    public T FalseAlarmRate => score.FalseAlarmRate;

    /// <summary>The defender's payoff, −(u + κF).</summary>
    public T Defendability => score.Defendability(FalseAlarmWeight);

    /// <summary>What each player could gain by changing strategy alone.</summary>
    public Regret<T> Regret { get; }
}
