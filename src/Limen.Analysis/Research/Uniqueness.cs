using System.Numerics;

namespace Limen.Analysis.Research;

internal enum Player
{
    Defender,
    Spy,
}

/// <summary>
/// Tells in linear time that an equilibrium of the paper's game is not the only one. docs/model.md has the conditions.
/// </summary>
internal static class Uniqueness
{
    /// <summary>Null if none is known to. Under the paper's assumptions, the equilibrium is then unique.</summary>
    public static Player? WhoHasAnotherStrategy<T>(Equilibrium<T> found, Objective objective)
        where T : struct, INumber<T>
    {
        if (found.S is not { } s)
            return null;

        var background = found.Game.Background;
        var hasCosts = objective.Budget is null;
        if (found.Defender.Any(one => one.Value > 0 && !background.IsPossible(one.Value - 1)))
            return Player.Defender;

        // A budget itself picks one of the strategies that tie.
        if (hasCosts && (T.IsZero(found.FalseAlarmWeight) || TiesAt(found, s) || TiesAt(found, s + 1)))
            return Player.Defender;

        // Under costs, the weight on s can be there and yet too small for a double.
        var playsS = found.Spy.ProbabilityOf(s) > T.Zero || (hasCosts && background.IsPossible(s));
        return found.Form == EquilibriumForm.Both && playsS ? Player.Spy : null;
    }

    /// <summary>Whether holding the spy below these hits costs in false alarms just what it saves.</summary>
    private static bool TiesAt<T>(Equilibrium<T> found, int hits)
        where T : struct, INumber<T>
    {
        var game = found.Game;
        if (hits > game.Slots || game.HitCost * (game.Slots - hits) >= game.DetectionCost)
            return false;

        var cost = found.FalseAlarmWeight * game.Background.TailsIn<T>().AtLeast(hits);
        var saving = Arithmetic<T>.From(game.DetectionCost);
        return !Arithmetic<T>.Exceeds(cost, saving) && !Arithmetic<T>.Exceeds(saving, cost);
    }
}
