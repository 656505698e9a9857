using System.Numerics;
using Limen.Analysis.Research;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>An equilibrium in the paper's terms.</summary>
internal static class SolveWording
{
    public static string Game<T>(Equilibrium<T> found)
        where T : struct, INumber<T> =>
        $"The {found.Game.Response.Name()} game with {Count(found.Game.Slots, "slot")}, "
        + $"hit cost {Value(Arithmetic<T>.From(found.Game.HitCost))}, "
        + $"detection cost {Value(Arithmetic<T>.From(found.Game.DetectionCost))} and false-alarm weight "
        + $"{Value(found.FalseAlarmWeight)}.{Form(found)}";

    /// <summary>A sentence with a space before it, or nothing.</summary>
    public static string Form<T>(Equilibrium<T> found)
        where T : struct, INumber<T> =>
        found.Form is null ? "" : $" The equilibrium is of type {found.Form.Name()}, with s = {Count(found.S!.Value)}.";

    /// <summary>A sentence with a space before it, or nothing.</summary>
    public static string NotUnique<T>(Equilibrium<T> found, Objective objective)
        where T : struct, INumber<T> =>
        Uniqueness.WhoHasAnotherStrategy(found, objective) is { } player
            ? $" The equilibrium is not unique: the {Name(player)} has other strategies that do as well."
            : "";

    public static string Name(Player player) => player == Player.Spy ? "spy" : "defender";

    public static TextTable Comparison<T>(Equilibrium<T> found, Objective objective)
        where T : struct, INumber<T>
    {
        List<string[]> rows =
        [
            ["Spy's gain", Value(found.SpyGain), Value(found.Fixed.SpyGain)],
            ["False-alarm rate", Value(found.FalseAlarmRate), Value(found.Fixed.FalseAlarmRate)],
            ["Defendability", Value(found.Defendability), Value(found.Fixed.Defendability)],
            ["Detection rate", Value(found.DetectionRate), ""],
        ];
        if (objective.IsHedged)
            rows.Add(["Mean threshold", Value(found.MeanThreshold), Count(found.Fixed.Threshold)]);
        return new TextTable(["", "Equilibrium", $"Best fixed: {Count(found.Fixed.Threshold)}"], rows);
    }

    /// <summary>The values are rounded up, so that each works as it is written.</summary>
    public static string NearestFeasible(InfeasibleException fault)
    {
        if (fault.MostFreeHits is { } most)
        {
            return $"--free-hits cannot exceed the game's slots. The most that fits is --free-hits {most}; "
                + "or raise --slots.";
        }

        var mean = $"--mean-threshold {RoundedUp(fault.LeastMeanThreshold!.Value)}";
        return fault.LeastFalseAlarmRate is { } rate
            ? "The budget and the mean threshold cannot both be met. "
                + $"The nearest that can is {mean}, or --false-alarm-rate {RoundedUp(rate)}."
            : $"The mean threshold must exceed --free-hits. The nearest that also meets the budget is {mean}.";
    }

    public static string Certificate<T>(Regret<T> regret)
        where T : struct, INumber<T> =>
        "Certified against every pure strategy: "
            + $"the spy's regret is {Value(regret.Spy)} and the defender's is {Value(regret.Defender)}.";
}
