using System.Numerics;

namespace Limen;

/// <summary>The one way from a game to an <see cref="Equilibrium{T}"/>: solve, score, certify.</summary>
internal static class Solution
{
    public static Equilibrium<T> Find<T>(Game game, Objective objective)
        where T : struct, INumber<T>
    {
        ArgumentNullException.ThrowIfNull(objective);
        var stakes = new Stakes<T>(game.Rules);
        T? budget = objective.Budget is { } rate ? Stakes<T>.Convert(rate, "false-alarm rate") : null;
        var play = budget is { } limit
            ? Solver.For(stakes).SolveWithin(limit)
            : Solver.For(stakes).SolveFor(Stakes<T>.Convert(objective.FalseAlarmWeight!.Value, "false-alarm weight"));

        var score = Scoring.Score(stakes, play.Defender);
        var regret = Certificate.Require(game.Rules, new Claim<T>(play.Defender, play.Spy, play.FalseAlarmWeight, score, budget));

        var singles = new SingleThresholds<T>(stakes);
        var best = singles.Best(budget is null ? play.FalseAlarmWeight : T.Zero, budget);
        return new(game, play, score, regret, new(singles.ThresholdAt(best), singles.ScoreAt(best), play.FalseAlarmWeight));
    }
}
