using System.CommandLine;
using Limen.Analysis.Research;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Host;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class ExportCommand : Subcommand
{
    private const string Summary = "Write a game's payoff matrices, in exact fractions, for Gambit or lrsnash.";
    private const string Call =
        "limen export --to gambit --slots 7 --binomial 0.1 --detection-cost 15 --false-alarm-cost 23 --spy-prior "
            + "0.2 --out figure1.nfg";

    private const long LargeBytes = 1L << 30;

    private readonly Terminal terminal;
    private readonly GameFlags gameFlags;
    private readonly TableFlags tableFlags;
    private readonly Option<string> target = Flag.Choice(
        "--to",
        "Gambit's .nfg, or lrsnash's input. Required.",
        "gambit",
        "lrs");
    private readonly Option<string> output = Flag.Text("--out", "FILE", "Write there instead of to standard output.");

    public ExportCommand(Terminal terminal)
        : base("export", Summary, Call)
    {
        Add(target);
        Add(output);
        this.terminal = terminal;
        gameFlags = new GameFlags(this);
        tableFlags = new TableFlags(this);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var form = parsed.GetValue(target)?.ToLowerInvariant();
        if (form is not ("gambit" or "lrs"))
            throw new InputException("Give --to gambit or --to lrs.");
        var table = tableFlags.Path(parsed);
        var values = gameFlags.Read(parsed, terminal);
        OutputFiles.Check(parsed.GetValue(output), output.Name, [parsed.GetValue(gameFlags.Histogram), table]);
        var export = table is null
            ? ExportOfGame(values)
            : ExportOfTable(tableFlags.Read(parsed, values, terminal), values.ToObjective());
        var bytes = export.EstimateBytes();
        if (bytes > LargeBytes)
        {
            terminal.Warn(
                $"this export has about {Figures.Number(bytes / 1e9, 2)} GB. "
                    + "Use fewer slots, or a histogram of whole weights, for a smaller one.");
        }

        Action<TextWriter, CancellationToken> write = form == "lrs" ? export.WriteLrs : export.WriteGambit;
        if (parsed.GetValue(output) is { } path)
        {
            using var files = new OutputFiles();
            LongTask.Run(terminal, "Writing", null, (_, stop) =>
            {
                files.StageText(path, writer => write(writer, stop));
                return path;
            });
            files.Commit();
        }
        else
        {
            write(terminal.Out, CancellationToken.None);
        }

        terminal.Out.Flush();
        if (form == "lrs" && export.HasLongIntegers)
        {
            terminal.Warn(
                "some integers in this export exceed 64 bits. Debian's lrsnash, although built with GMP, silently "
                    + "clamps those and solves another game. Give --to gambit, or use fewer slots or shorter numbers.");
        }
    }

    private GameExport ExportOfGame(GameValues values)
    {
        var game = values.ToGame();
        var objective = values.ToObjective();
        GameValues.RequireExactSize(game.Slots, Name);
        values.WarnOfCountsAbove(game.Slots, terminal);
        return new GameExport(
            game,
            objective.FalseAlarmWeight ?? Implied(game.SolveExactly(objective).FalseAlarmWeight));
    }

    private GameExport ExportOfTable(TableGame given, Objective objective)
    {
        if (!given.IsOrdered)
        {
            terminal.Tell(
                "Note: a table has too many sets of rows to list, so this is its threshold game, as with --ordered.");
        }

        var game = new TableGame(given.Rows, isOrdered: true);
        return new GameExport(
            game.Exact(),
            objective.FalseAlarmWeight ?? Implied(game.SolveExactly(objective).FalseAlarmWeight));
    }

    private Rational Implied(Rational weight)
    {
        terminal.Tell(
            "Note: a matrix has no budget, so this is the game at the false-alarm weight that the budget implies, "
                + $"{Figures.Value(weight)}.");
        return weight;
    }
}
