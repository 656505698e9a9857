using System.Numerics;
using Limen.Analysis.Research;
using Limen.Cli.Options;
using Limen.Reports.Charts;
using Limen.Reports.Pages;

namespace Limen.Cli.Commands;

/// <summary>The kind of game that a sweep varies. Each call solves the game that the values describe.</summary>
internal interface ISweptGames<T>
    where T : struct, INumber<T>
{
    /// <summary>What the bars of a strategy stand for, if not counts.</summary>
    IEnumerable<string> BarNames { get; }

    SweepRow<T> Row(GameValues values);

    ExploredGame Explore(GameValues values);
}

/// <param name="shared">The background, unless it varies.</param>
internal sealed class SweptSlots<T>(Background? shared) : ISweptGames<T>
    where T : struct, INumber<T>
{
    public IEnumerable<string> BarNames => [];

    public SweepRow<T> Row(GameValues values) => SweepRow<T>.Of(Solve(values));

    public ExploredGame Explore(GameValues values) => ExploredGame.Of(Solve(values), values.ToObjective());

    private Equilibrium<T> Solve(GameValues values) => Solution.Find<T>(values.ToGame(shared), values.ToObjective());
}

internal sealed class SweptTable<T>(TableGame table, bool variesLoss) : ISweptGames<T>
    where T : struct, INumber<T>
{
    public IEnumerable<string> BarNames => new TableCharts(table).BarNames;

    public SweepRow<T> Row(GameValues values) => SweepRow<T>.Of(Solve(values));

    public ExploredGame Explore(GameValues values) => ExploredGame.Of(table, Solve(values));

    private TableEquilibrium<T> Solve(GameValues values)
    {
        var game = table;
        if (variesLoss && values[GameValues.DetectionCost] is { } loss)
            game = new TableGame(table.Rows.Select(row => row with { Loss = loss }), table.IsOrdered);

        var objective = values.ToObjective();
        object found = Arithmetic<T>.IsExact ? game.SolveExactly(objective) : game.Solve(objective);
        return (TableEquilibrium<T>)found;
    }
}
