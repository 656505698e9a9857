using System.CommandLine;

namespace Limen.Cli;

internal sealed class TuneCommand : Command
{
    private const string Help = """
        Learn a random threshold from logs, and compare it with a fixed one.

        Example:
          limen tune access.log --current-threshold 34 --out policy.json --report report.html
        """;

    private const int SourcesOnScreen = 5;

    private readonly Terminal terminal;
    private readonly LogFlags logs;
    private readonly GameFlags game;
    private readonly ReportFlags report;
    private readonly Option<string> currentThreshold = Flag.Text(
        "--current-threshold",
        "T",
        "Compare with this fixed threshold and, by default, keep its false-alarm rate."
    );
    private readonly Option<string> output = Flag.Text("--out", "FILE", "Write the policy, for `limen classify`.");
    private readonly Option<string> name = Flag.Text("--name", "NAME", "The policy's name. Default: default.");
    private readonly Option<bool> json = Flag.Json();

    public TuneCommand(Terminal terminal, string[] arguments)
        : base("tune", Help)
    {
        Add(currentThreshold);
        Add(output);
        Add(name);
        Add(json);
        (this.terminal, report, logs, game) = (terminal, new(this, arguments), new(this), new(this, forTune: true, offersHedge: true));
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var histogramPath = parsed.GetValue(game.Histogram);
        if (histogramPath is not null && logs.GivenPaths(parsed).Length > 0)
            throw new InputException("--histogram stands in for the logs. Give one or the other.");
        var policyName = parsed.GetValue(name) ?? Policy.DefaultName;
        if (Policy.NameFault(policyName) is { } fault)
            throw new InputException($"--name: {fault}");

        var options = logs.Read(parsed, terminal.Clock);
        var values = game.Read(parsed, terminal);
        var assumptions = values.ToAssumptions((int?)parsed.Whole(currentThreshold, 0, Limits.Slots));
        var paths = histogramPath is null ? logs.Paths(parsed, terminal) : [histogramPath];
        var inputs = LogInput.Find(paths, terminal.OpenInput);
        OutputFiles.Check(parsed.GetValue(output), output.Name, inputs.Select(input => input.Name));
        report.Check(parsed, inputs.Select(input => input.Name).Append(parsed.GetValue(output)));

        (ObservationTable? table, ReadResult? read) = values.Histogram is null ? Reading.Count(terminal, inputs, options) : default;
        var fit = new Fit(values.Histogram ?? table!.Histogram(), assumptions);
        var findings = table is null ? new Findings(fit, options.WindowSeconds) : new(fit, options.WindowSeconds, table, table.NameOf);
        List<string> whatWasRead = read is null
            ?
            [
                $"A histogram of {(findings.Observations is { } total ? Figures.Count(total, "observation") : "weights")}. It has no times, so there are no figures per day.",
            ]
            :
            [
                .. ReadSummary.Lines(read),
                $"{Figures.Count(table!.Sources, "source")} over {Figures.Duration(findings.Days!.Value)}: {Figures.Count(table.Count, "observation")} (one source in one window).",
            ];

        using var files = new OutputFiles();
        if (parsed.GetValue(output) is { } policyPath)
        {
            var policy = new Policy(fit.Thresholds, TimeSpan.FromSeconds(options.WindowSeconds), fit.Game.Response, policyName)
            {
                Input = read?.Resolved ?? options.Input,
                Tuning = TuneJson.Tuning(findings),
            };
            files.Stage(policyPath, policy.ToJson());
        }

        report.Stage(parsed, files, () =>
            ReportPages.Tune(
                findings,
                policyName,
                inputs[0].Name + (inputs.Count > 1 ? $" and {Figures.Count(inputs.Count - 1)} more" : ""),
                whatWasRead
            )
        );
        files.Commit();

        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer =>
            {
                writer.Equilibrium(fit.Equilibrium, fit.Fixed);
                writer.Hedge(fit.Equilibrium, fit.Objective);
                writer.Object("input", () => writer.Counts(read, table?.Sources, fit.Histogram));
                writer.Findings(findings);
            });
            whatWasRead.ForEach(terminal.Tell);
        }
        else
        {
            Show(findings, whatWasRead, parsed.GetValue(output));
        }

        terminal.Out.Flush();
        foreach (var warning in TuneWarnings.For(findings))
            terminal.Warn(warning);
    }

    private void Show(Findings findings, List<string> whatWasRead, string? policyPath)
    {
        var words = new TuneWording(findings);
        var curve = findings.Fit.Curve;
        var screen = new Screen(terminal)
            .Line(words.Conclusion)
            .Heading("What was read")
            .Lines(whatWasRead)
            .Heading("What was assumed")
            .Lines(words.Assumptions)
            .Heading("The policy")
            .Lines(words.FreeHits)
            .Table(words.FlagChances, [.. words.TelltaleCounts.Select(hits => curve.At(hits))])
            .Heading("Against a fixed threshold")
            .Table(words.Comparison)
            .Heading("If the assumed cost is wrong")
            .Lines(words.BreakEven)
            .Table(words.SensitivityGains)
            .Heading("Backtest")
            .Lines(words.BacktestMethod);
        if (words.BacktestRates is { } rates)
            screen.Table(rates);
        screen.Heading("Sources most likely to be flagged").Lines(words.SourcesAdvice);
        if (findings.Sources.Count > 0)
            screen.Table(words.LikelySources(SourcesOnScreen));
        screen
            .Line()
            .Line(
                policyPath is null
                    ? "Add --out policy.json to save the policy, or --report report.html for charts."
                    : $"Saved {policyPath}. To enforce it, make a key with `limen keygen` and run `limen classify`."
            );
    }
}
