using System.Numerics;
using Limen.Reports.Charts;
using Limen.Reports.Wording;

namespace Limen.Reports.Pages;

/// <summary>What a sweep's page shows at one position of its sliders.</summary>
internal sealed record ExploredGame(string Summary, TextTable Outcome, Bars Defender, Bars Spy)
{
    /// <summary>The words come from the answer as it was solved, which may be exact; the bars need doubles.</summary>
    public static ExploredGame Of<T>(Equilibrium<T> found, Objective objective)
        where T : struct, INumber<T>
    {
        var rounded = found as Equilibrium<double> ?? found.Game.Solve(objective);
        return new ExploredGame(
            (SolveWording.Form(found) + SolveWording.NotUnique(found, objective)).TrimStart(),
            SolveWording.Comparison(found, objective),
            StrategyCharts.DefenderBars(rounded),
            StrategyCharts.SpyBars(rounded));
    }

    public static ExploredGame Of<T>(TableGame game, TableEquilibrium<T> found)
        where T : struct, INumber<T>
    {
        var charts = new TableCharts(game);
        return new ExploredGame(
            "",
            new TableWording<T>(game, found).Outcome,
            charts.DefenderBars(found.Flags.Select(Arithmetic<T>.ToDouble)),
            charts.SpyBars(found.Spy.Select(Arithmetic<T>.ToDouble)));
    }
}
