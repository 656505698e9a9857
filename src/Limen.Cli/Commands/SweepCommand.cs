using System.CommandLine;
using System.Numerics;
using Limen.Analysis.Research;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Host;
using Limen.Logs.Values;
using Limen.Reports.Charts;
using Limen.Reports.Pages;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class SweepCommand : Subcommand
{
    private const string Summary = "Solve a game over ranges of its parameters, for a table or a page to explore.";
    private const string Call =
        "limen sweep --slots 7 --binomial 0.1 --detection-cost 15 --false-alarm-cost 23 --vary spy-prior=0.1:0.9:0.1";

    private readonly Terminal terminal;
    private readonly GameFlags gameFlags;
    private readonly TableFlags tableFlags;
    private readonly ReportFlags report;
    private readonly Option<string[]> vary = Flag.Repeated(
        "--vary",
        "FLAG=VALUES",
        "A game flag and its values, as FROM:TO:STEP or A,B,C. Once or twice.");
    private readonly Option<bool> exact = Flag.Switch("--exact", "Solve in exact fractions, up to 2,000 slots.");
    private readonly Option<string> output = Flag.Text(
        "--out",
        "FILE",
        "Write the table there as CSV. Without this, a pipe gets it, and a terminal a summary.");
    private readonly Option<bool> json = Flag.Json();

    public SweepCommand(Terminal terminal, string[] arguments)
        : base("sweep", Summary, Call)
    {
        Add(vary);
        this.terminal = terminal;
        gameFlags = new GameFlags(this, offersHedge: true);
        tableFlags = new TableFlags(this);
        Add(exact);
        Add(output);
        Add(json);
        report = new ReportFlags(this, arguments);
        SetAction(Run);
    }

    private static List<KeyValuePair<string, Rational>> VariedAt<T>(SweepResult<T> sweep, int row)
        where T : struct, INumber<T> =>
        [.. sweep.Axes.Select((axis, number) => KeyValuePair.Create("--" + axis.Flag, sweep.ValueAt(row, number)))];

    private static SweepRow<T> SolveOne<T>(
        ISweptGames<T> games,
        GameValues values,
        List<KeyValuePair<string, Rational>> varied)
        where T : struct, INumber<T>
    {
        try
        {
            return games.Row(values.With(varied));
        }
        catch (InfeasibleException fault)
        {
            var where = string.Join(" and ", varied.Select(flag => $"{flag.Key} {Flag.Shown(flag.Value)}"));
            throw new InputException($"With {where}: {SolveWording.NearestFeasible(fault)}", fault);
        }
    }

    private void Run(ParseResult parsed)
    {
        var table = tableFlags.Path(parsed);
        var values = gameFlags.Read(parsed, terminal);
        var axes = VaryFlag.Read(parsed.GetValue(vary) ?? [], values);
        var input = table ?? parsed.GetValue(gameFlags.Histogram);
        OutputFiles.Check(parsed.GetValue(output), output.Name, [input]);
        report.Check(parsed, [input, parsed.GetValue(output)]);
        if (parsed.GetValue(exact))
            Sweep<Rational>(parsed, values, axes);
        else
            Sweep<double>(parsed, values, axes);
    }

    private void Sweep<T>(ParseResult parsed, GameValues values, List<SweepAxis> axes)
        where T : struct, INumber<T>
    {
        var games = ReadGames<T>(parsed, values, axes);
        var gameCount = axes.Aggregate(1, (product, axis) => product * axis.Values.Count);
        var sweep = new SweepResult<T>(axes, new SweepRow<T>[gameCount]);
        var done = 0L;
        LongTask.Run(terminal, "Solving", sweep.Rows.Length, (progress, stop) =>
            Parallel.For(
                0,
                sweep.Rows.Length,
                new ParallelOptions { CancellationToken = stop, MaxDegreeOfParallelism = Environment.ProcessorCount },
                row =>
                {
                    sweep.Rows[row] = SolveOne(games, values, VariedAt(sweep, row));
                    progress(Interlocked.Increment(ref done));
                }));
        Answer(parsed, sweep, () => PageOf(sweep, games, values));
    }

    /// <summary>The extreme values find a wrong call now, and not at the end of a long run.</summary>
    private ISweptGames<T> ReadGames<T>(ParseResult parsed, GameValues values, List<SweepAxis> axes)
        where T : struct, INumber<T>
    {
        var varied = axes.ConvertAll(axis => "--" + axis.Flag);
        var largest = values.With(varied.Zip(axes, (flag, axis) => KeyValuePair.Create(flag, axis.Values.Max())));
        if (tableFlags.Path(parsed) is not null)
        {
            TableFlags.RequireFitting(varied);
            _ = largest.ToObjective();
            var table = tableFlags.Read(parsed, largest, terminal);
            return new SweptTable<T>(table, variesLoss: varied.Contains(GameValues.DetectionCost));
        }

        var smallest = values.With(varied.Zip(axes, (flag, axis) => KeyValuePair.Create(flag, axis.Values.Min())));
        var game = largest.ToGame();
        _ = largest.ToObjective();
        smallest.WarnOfCountsAbove(smallest.ToBackground().Slots, terminal);
        if (Arithmetic<T>.IsExact)
        {
            largest.RequireNoHedge(exact.Name);
            GameValues.RequireExactSize(game.Slots, exact.Name);
        }

        var variesBackground = varied.Exists(flag => flag is GameValues.Slots or GameValues.Binomial);
        return new SweptSlots<T>(variesBackground ? null : game.Background);
    }

    private Page PageOf<T>(SweepResult<T> sweep, ISweptGames<T> games, GameValues values)
        where T : struct, INumber<T>
    {
        var map = new SweepCharts<T>(sweep).Map();
        var explorer = new Explorer<T>(sweep, map, row => games.Explore(values.With(VariedAt(sweep, row))));
        if (explorer.Omission is { } omission)
            terminal.Tell($"Note: {omission}");
        return ReportPages.Sweep(sweep, explorer, games.BarNames);
    }

    private void Answer<T>(ParseResult parsed, SweepResult<T> sweep, Func<Page> page)
        where T : struct, INumber<T>
    {
        var path = parsed.GetValue(output);
        var asJson = parsed.GetValue(json);
        using var files = new OutputFiles();
        report.Stage(parsed, files, page);
        if (path is not null && asJson)
            files.Stage(path, stream => SweepOutput.WriteJson(stream, sweep));
        else if (path is not null)
            files.StageText(path, csv => SweepOutput.WriteCsv(csv, sweep));
        files.Commit();
        if (path is not null)
            return;

        if (asJson)
            SweepOutput.WriteJson(terminal.OutBytes, sweep);
        else if (terminal.OutIsTerminal)
            SweepOutput.ShowSummary(terminal, sweep);
        else
            SweepOutput.WriteCsv(terminal.Out, sweep);
    }
}
