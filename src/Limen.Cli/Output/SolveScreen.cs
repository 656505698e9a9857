using System.Numerics;
using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The answer of <c>solve</c>.</summary>
internal static class SolveScreen
{
    public static void Show<T>(Terminal terminal, SolveAnswer<T> answer)
        where T : struct, INumber<T>
    {
        var found = answer.Found;
        var screen = new Screen(terminal)
            .Line(answer.Summary)
            .Strategy("Defender", StrategyTable.OfDefender(found.Game, found.Defender))
            .Strategy("Spy", StrategyTable.OfSpy(found.Game, found.Spy))
            .Line()
            .Table(SolveWording.Comparison(found, answer.Objective))
            .Line()
            .Line(SolveWording.Certificate(found.Regret));
        if (answer.Extremes is not null)
            screen.Heading("All equilibria").Lines(answer.ExtremesSummary());
        foreach (var extreme in answer.ExtremeStrategies())
            screen.Strategy(extreme.Title, extreme.Rows);
        if (answer.Candidates is null)
            return;

        var (table, omission) = answer.CandidateTable();
        screen.Heading("The paper's candidates").Table(table);
        if (omission is not null)
            screen.Lines(omission);
    }

    private static Screen Strategy(this Screen screen, string heading, StrategyTable strategy) =>
        screen.Heading(heading).Table(strategy.Table, strategy.Bars);
}
