using System.Numerics;
using Limen.Analysis.Research;
using Limen.Reports.Charts;
using Limen.Reports.Wording;

namespace Limen.Reports.Pages;

/// <summary>What the reports of <c>solve</c>, <c>sweep</c> and <c>simulate</c> hold, in order.</summary>
internal static class ReportPages
{
    /// <summary>The words come from the answer as it was solved, which may be exact; the charts need doubles.</summary>
    public static Page Solve<T>(SolveAnswer<T> answer, Equilibrium<double> rounded)
        where T : struct, INumber<T>
    {
        var page = new Page("Equilibrium of the intruder classification game", "Solved by Limen")
            .Lead(answer.Summary)
            .Table(SolveWording.Comparison(answer.Found, answer.Objective))
            .Figure(StrategyCharts.Defender(rounded.Game, rounded.Defender))
            .Figure(StrategyCharts.Spy(rounded, rounded.Spy));
        if (answer.Extremes is not null)
            page.Heading("All equilibria").Paragraph(answer.ExtremesSummary());
        foreach (var extreme in answer.ExtremeStrategies())
        {
            var name = $"extreme{extreme.Number}";
            var chart = extreme.Player == Player.Spy
                ? StrategyCharts.Spy(rounded, extreme.Mix, name)
                : StrategyCharts.Defender(rounded.Game, extreme.Mix, name);
            page.Figure(chart with { Title = extreme.Title }).Table(extreme.Rows.Table);
        }

        if (answer.Candidates is not null)
        {
            var (table, omission) = answer.CandidateTable();
            page.Heading("The paper's candidates").Table(table);
            if (omission is not null)
                page.Paragraph(omission);
        }

        return page
            .Figure(FrontierChart.Draw(rounded, rounded.Fixed, 1, "False-alarm rate", "Spy"))
            .Certified(answer.Found.Regret);
    }

    public static Page Table<T>(TableGame game, TableEquilibrium<T> found)
        where T : struct, INumber<T>
    {
        var words = new TableWording<T>(game, found);
        var charts = new TableCharts(game);
        var page = new Page("Equilibrium of a table game", "Solved by Limen")
            .Lead(words.Game)
            .Table(words.Outcome)
            .Figure(charts.Defender(found.Flags.Select(Arithmetic<T>.ToDouble)))
            .Figure(charts.Spy(found.Spy.Select(Arithmetic<T>.ToDouble)))
            .Heading("The rows")
            .Table(words.Rows);
        if (words.Omission is { } omission)
            page.Paragraph(omission);
        return page.Certified(found.Regret);
    }

    public static Page Sweep<T>(SweepResult<T> sweep, Explorer<T> explorer, IEnumerable<string> barNames)
        where T : struct, INumber<T>
    {
        var game = sweep.IsOfTable ? "a table game" : "the intruder classification game";
        var page = new Page($"A sweep of {game}", "Solved by Limen").Lead(new SweepWording<T>(sweep).Games);
        if (explorer.Omission is { } omission)
            page.Marked(omission);
        page.Explorer(explorer.Markup(barNames), explorer.Map?.Chart);
        new SweepCharts<T>(sweep).Curves().ForEach(chart => page.Figure(chart));
        return page;
    }

    public static Page Simulation(SimulationWording run, Probing probing)
    {
        var charts = new ProbingCharts(probing);
        var page = new Page("A spy probes for the threshold", "Simulated by Limen")
            .Lead(
                "The spy sees only whether it was flagged. It halves its range of doubt in each round, "
                    + "and searches anew when an answer contradicts an earlier one.")
            .Figure(charts.AgainstFixed())
            .Figure(charts.AgainstRandom())
            .Figure(charts.Gains())
            .Heading("The run that you asked for")
            .Paragraph(run.Rounds)
            .Table(run.Confusion)
            .Table(run.Measures);
        return run.WhatProbingTaught is { } lesson ? page.Paragraph(lesson) : page;
    }

    private static Page Certified<T>(this Page page, Regret<T> regret)
        where T : struct, INumber<T> =>
        page.Heading("Certificate")
            .Paragraph(SolveWording.Certificate(regret))
            .Paragraph(
                "A regret is the most that a player could gain by changing strategy alone. "
                    + "Code that shares nothing with the solver computes it from the payoff definitions.");
}
