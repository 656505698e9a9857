using System.Numerics;
using static Limen.Reports.Figures;

namespace Limen.Reports;

/// <summary>An equilibrium in the paper's terms.</summary>
internal static class SolveWording
{
    public static string Game<T>(Equilibrium<T> found)
        where T : struct, INumber<T> =>
        $"The {found.Game.Response.Name()} game with {Count(found.Game.Slots, "slot")}, hit cost {Value(Arithmetic<T>.From(found.Game.HitCost))}, "
        + $"detection cost {Value(Arithmetic<T>.From(found.Game.DetectionCost))} and false-alarm weight {Value(found.FalseAlarmWeight)}."
        + (found.Form is null ? "" : $" The equilibrium is of type {found.Form.Name()}, with s = {Count(found.S!.Value)}.");

    public static TextTable Comparison<T>(Equilibrium<T> found)
        where T : struct, INumber<T> =>
        new(
            ["", "Equilibrium", $"Best fixed: {Count(found.Fixed.Threshold)}"],
            [
                ["Spy's gain", Value(found.SpyGain), Value(found.Fixed.SpyGain)],
                ["False-alarm rate", Value(found.FalseAlarmRate), Value(found.Fixed.FalseAlarmRate)],
                ["Defendability", Value(found.Defendability), Value(found.Fixed.Defendability)],
                ["Detection rate", Value(found.DetectionRate), ""],
            ]
        );

    public static string Certificate<T>(Equilibrium<T> found)
        where T : struct, INumber<T> =>
        $"Certified against every pure strategy: the spy's regret is {Value(found.Regret.Spy)} and the defender's is {Value(found.Regret.Defender)}.";
}
