using System.CommandLine;
using System.Numerics;
using Limen.Analysis.Research;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Host;
using Limen.Logs.Values;
using Limen.Reports.Pages;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class SolveCommand : Subcommand
{
    private const string Summary = "Find the equilibrium of a game given by its parameters.";
    private const string Call =
        "limen solve --slots 7 --binomial 0.1 --detection-cost 15 --false-alarm-cost 23 --spy-prior 0.2";

    private readonly Terminal terminal;
    private readonly GameFlags gameFlags;
    private readonly TableFlags tableFlags;
    private readonly ReportFlags report;
    private readonly Option<bool> exact = Flag.Switch("--exact", "Solve in exact fractions, up to 2,000 slots.");
    private readonly Option<bool> all = Flag.Switch("--all", "List every extreme equilibrium of the paper's game.");
    private readonly Option<bool> candidates = Flag.Switch(
        "--candidates",
        "List the rows of the paper's table for each s, and mark the best.");
    private readonly Option<bool> json = Flag.Json();

    public SolveCommand(Terminal terminal, string[] arguments)
        : base("solve", Summary, Call)
    {
        this.terminal = terminal;
        gameFlags = new GameFlags(this, offersHedge: true);
        tableFlags = new TableFlags(this);
        Add(exact);
        Add(all);
        Add(candidates);
        Add(json);
        report = new ReportFlags(this, arguments);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        if (tableFlags.Path(parsed) is { } table)
            SolveTable(parsed, table);
        else
            SolveGame(parsed);
    }

    private void SolveTable(ParseResult parsed, string path)
    {
        var values = gameFlags.Read(parsed, terminal);
        var objective = values.ToObjective();
        report.Check(parsed, [path]);
        var game = tableFlags.Read(parsed, values, terminal);
        if (parsed.GetValue(exact))
            Answer(parsed, game, game.SolveExactly(objective));
        else
            Answer(parsed, game, game.Solve(objective));
    }

    private void Answer<T>(ParseResult parsed, TableGame game, TableEquilibrium<T> found)
        where T : struct, INumber<T>
    {
        using var files = new OutputFiles();
        report.Stage(parsed, files, () => ReportPages.Table(game, found));
        files.Commit();
        if (parsed.GetValue(json))
            TableOutput.PrintJson(terminal, game, found);
        else
            TableOutput.Show(terminal, game, found);
    }

    private void SolveGame(ParseResult parsed)
    {
        var values = gameFlags.Read(parsed, terminal);
        var game = values.ToGame();
        var objective = values.ToObjective();
        if (parsed.GetValue(exact) || parsed.GetValue(all))
        {
            var feature = parsed.GetValue(exact) ? exact.Name : all.Name;
            values.RequireNoHedge(feature);
            GameValues.RequireExactSize(game.Slots, feature);
        }

        if (parsed.GetValue(candidates) && game.Response != Response.Alert)
            throw new InputException("--candidates lists the paper's table, which covers only --response alert.");
        report.Check(parsed, [parsed.GetValue(gameFlags.Histogram)]);
        values.WarnOfCountsAbove(game.Slots, terminal);

        var extremes = parsed.GetValue(all) ? game.SolveAll(objective) : null;
        if (extremes is not null && objective.Budget is not null)
        {
            terminal.Tell(
                "Note: --all lists the equilibria at the false-alarm weight that the budget implies. "
                    + "Their false-alarm rates can differ from the budget.");
        }

        if (parsed.GetValue(exact))
            Answer(parsed, game.SolveExactly(objective), objective, extremes);
        else
            Answer(parsed, game.Solve(objective), objective, extremes);
    }

    private void Answer<T>(ParseResult parsed, Equilibrium<T> found, Objective objective, ExtremeEquilibria? extremes)
        where T : struct, INumber<T>
    {
        var game = found.Game;
        var rows = parsed.GetValue(candidates) ? PaperTable.Candidates(game.Definition, found.FalseAlarmWeight) : null;
        var answer = new SolveAnswer<T>(found, objective, extremes, rows);
        using var files = new OutputFiles();
        report.Stage(
            parsed,
            files,
            () => ReportPages.Solve(answer, found as Equilibrium<double> ?? game.Solve(objective)));
        files.Commit();
        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer =>
            {
                writer.Equilibrium(found, SweepRow<T>.Of(found));
                writer.Hedge(found, objective);
                if (extremes is not null)
                    writer.Extremes(extremes, Arithmetic<T>.IsExact);
                if (rows is not null)
                    writer.Candidates(rows);
            });
            return;
        }

        SolveScreen.Show(terminal, answer);
    }
}
