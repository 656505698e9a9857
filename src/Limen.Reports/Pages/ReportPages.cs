using System.Numerics;

namespace Limen.Reports;

/// <summary>What the reports of <c>solve</c> and <c>sweep</c> hold, in order.</summary>
internal static class ReportPages
{
    /// <summary>The words come from the answer as it was solved, which may be exact; the charts need doubles.</summary>
    public static Page Solve<T>(Equilibrium<T> found, Objective objective, Equilibrium<double> rounded)
        where T : struct, INumber<T> =>
        new Page("Equilibrium of the intruder classification game", "Solved by Limen")
            .Lead(SolveWording.Game(found))
            .Table(SolveWording.Comparison(found, objective))
            .Figure(StrategyCharts.Defender(rounded))
            .Figure(StrategyCharts.Spy(rounded))
            .Figure(FrontierChart.Draw(rounded, rounded.Fixed, 1, "False-alarm rate", "Spy"))
            .Heading("Certificate")
            .Paragraph(SolveWording.Certificate(found))
            .Paragraph(
                "A regret is the most that a player could gain by changing strategy alone. Code that shares nothing with the solver computes it from the payoff definitions."
            );

    public static Page Sweep<T>(SweepResult<T> sweep)
        where T : struct, INumber<T>
    {
        var ranges = sweep.Axes.Select(axis =>
            $"--{axis.Flag} from {Figures.Number((double)axis.Values.Min())} to {Figures.Number((double)axis.Values.Max())}"
        );
        var page = new Page("A sweep of the intruder classification game", "Solved by Limen").Lead(
            $"{Figures.Count(sweep.Rows.Length, "game")}, each solved and certified, with {string.Join(" and ", ranges)}."
        );
        new SweepCharts<T>(sweep).All().ForEach(chart => page.Figure(chart));
        return page;
    }
}
