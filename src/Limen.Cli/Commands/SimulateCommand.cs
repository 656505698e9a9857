using System.CommandLine;
using Limen.Analysis.Research;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Host;
using Limen.Logs.Values;
using Limen.Reports.Pages;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class SimulateCommand : Subcommand
{
    private const string Summary = "Play a game many times, and compare what happens with what was predicted.";
    private const string Call =
        "limen simulate --slots 50 --binomial 0.4 --detection-cost 142 --false-alarm-cost 142 --spy-prior 0.3 "
            + "--spy probe --defender fixed";

    private const string PlaysEquilibrium = "equilibrium";

    private readonly Terminal terminal;
    private readonly GameFlags gameFlags;
    private readonly ReportFlags report;
    private readonly Option<string> rounds = Flag.Text("--rounds", "R", "How many rounds to play. Default: 100,000.");
    private readonly Option<string> seed = Flag.Text("--seed", "S", "The same seed gives the same rounds. Default: 1.");
    private readonly Option<string> spy = Flag.Text(
        "--spy",
        "equilibrium|probe|HITS",
        "The spy plays the equilibrium (default), probes for the threshold, or always makes HITS.");
    private readonly Option<string> defender = Flag.Text(
        "--defender",
        "equilibrium|fixed|T",
        "The defender plays the equilibrium (default), the best fixed threshold, or T.");
    private readonly Option<bool> json = Flag.Json();

    public SimulateCommand(Terminal terminal, string[] arguments)
        : base("simulate", Summary, Call)
    {
        AddAll(rounds, seed, spy, defender, json);
        this.terminal = terminal;
        gameFlags = new GameFlags(this);
        report = new ReportFlags(this, arguments);
        SetAction(Run);
    }

    private static Distribution<double> Always(Option<string> option, string text, int most) =>
        Rational.TryParse(text, out var number)
            ? Distribution<double>.Certain((int)Flag.Whole(option.Name, number, 0, most))
            : throw new InputException($"{option.Name} must be one of {option.HelpName}, not '{text}'.");

    private void Run(ParseResult parsed)
    {
        var values = gameFlags.Read(parsed, terminal);
        var game = values.ToGame();
        var objective = values.ToObjective();
        var count = parsed.Whole(rounds, 1, 1_000_000_000_000_000) ?? 100_000;
        var start = (int)(parsed.Whole(seed, 0, int.MaxValue) ?? 1);
        report.Check(parsed, [parsed.GetValue(gameFlags.Histogram)]);
        values.WarnOfCountsAbove(game.Slots, terminal);

        var found = game.Solve(objective);
        var thresholds = (parsed.GetValue(defender) ?? PlaysEquilibrium) switch
        {
            PlaysEquilibrium => found.Defender,
            "fixed" => Distribution<double>.Certain(found.Fixed.Threshold),
            var text => Always(defender, text, game.Slots + 1),
        };
        var hits = (parsed.GetValue(spy) ?? PlaysEquilibrium) switch
        {
            PlaysEquilibrium => found.Spy,
            "probe" => null,
            var text => Always(spy, text, game.Slots),
        };

        // A budget implies no prior, and the payoffs' means do not depend on the one chosen.
        var match = new Matchup(
            game,
            thresholds,
            hits,
            (double?)values[GameValues.SpyPrior] ?? 0.5,
            found.FalseAlarmWeight);
        var result = LongTask.Run(terminal, "Playing", count, (progress, stop) =>
            Simulator.Run(match, count, new Random(start), progress, stop));
        var run = new SimulationWording(match, result, start);
        var single = parsed.GetValue(defender) is null or PlaysEquilibrium
            ? found.Fixed.Threshold
            : thresholds[0].Value;
        using var files = new OutputFiles();
        report.Stage(parsed, files, () => ReportPages.Simulation(run, Probing.Play(found, single, new Random(start))));
        files.Commit();
        if (parsed.GetValue(json))
            SimulationOutput.PrintJson(terminal, match, result, start);
        else
            SimulationOutput.Show(terminal, run);
    }
}
