using System.Numerics;
using Limen.Analysis.Research;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>All that <c>solve</c> was asked for, for the terminal and the page alike.</summary>
/// <remarks>The extremes are null without <c>--all</c>, and the candidates without <c>--candidates</c>.</remarks>
internal sealed record SolveAnswer<T>(
    Equilibrium<T> Found,
    Objective Objective,
    ExtremeEquilibria? Extremes,
    List<Candidate<T>>? Candidates)
    where T : struct, INumber<T>
{
    private const int MostCandidates = 120;
    private const int CandidatesRoundTheBest = 20;

    public string Summary => SolveWording.Game(Found) + SolveWording.NotUnique(Found, Objective);

    /// <summary>The strategies of the player who has two.</summary>
    public List<ExtremeStrategy> ExtremeStrategies()
    {
        if (Extremes is null or { IsUnique: true })
            return [];

        var player = Extremes.Spy.Count > 1 ? Player.Spy : Player.Defender;
        var strategies = player == Player.Spy ? Extremes.Spy : Extremes.Defender;
        return
        [
            .. strategies.Select((strategy, index) => new ExtremeStrategy(
                index + 1,
                player,
                strategy.ToDoubles(),
                Arithmetic<T>.IsExact ? TableOf(player, strategy) : TableOf(player, strategy.ToDoubles()))),
        ];
    }

    public string ExtremesSummary() =>
        ExtremeStrategies() is [var first, ..]
            ? $"There are 2 extreme equilibria, which differ in the {SolveWording.Name(first.Player)}'s strategy; "
                + "every mix of them is one too."
            : "The equilibrium is unique.";

    /// <summary>The omission is null if every row is shown.</summary>
    public (TextTable Table, string? Omission) CandidateTable()
    {
        var all = Candidates ?? [];
        var shown = all;
        if (all.Count > MostCandidates)
        {
            var first = all.FindIndex(row => row.IsBest) - (CandidatesRoundTheBest / 2);
            shown = all.GetRange(Math.Clamp(first, 0, all.Count - CandidatesRoundTheBest), CandidatesRoundTheBest);
        }

        var rows = shown.ConvertAll(row => new[]
        {
            Figures.Name(row.Form)!,
            Count(row.S),
            Value(row.Score.SpyGain),
            Value(row.Score.FalseAlarmRate),
            Value(row.Defendability),
            row.IsBest ? "← best" : "",
        });
        return (
            new TextTable(["Type", "s", "Spy's gain", "False-alarm rate", "Defendability", ""], rows),
            shown == all ? null : $"These are the rows around the best; --json lists all {Count(all.Count)}.");
    }

    private StrategyTable TableOf<TNumber>(Player player, Distribution<TNumber> strategy)
        where TNumber : struct, INumber<TNumber> =>
        player == Player.Spy
            ? StrategyTable.OfSpy(Found.Game, strategy)
            : StrategyTable.OfDefender(Found.Game, strategy);
}

internal sealed record ExtremeStrategy(int Number, Player Player, Distribution<double> Mix, StrategyTable Rows)
{
    public string Title => $"Extreme {Number}: the {SolveWording.Name(Player)}";
}
