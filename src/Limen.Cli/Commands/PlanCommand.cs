using System.CommandLine;
using Limen.Analysis.Planning;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Logs.Events;
using Limen.Logs.Values;
using Limen.Reports.Pages;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class PlanCommand : Subcommand
{
    private const string Summary = "Plan a limit from your logs, and show what it would have done to them.";
    private const string Call = "limen plan /var/log/auth.log --sparing --out policy.json";

    private readonly Terminal terminal;
    private readonly PolicyOutputFlags outputs;
    private readonly CurrentRuleFlag current;
    private readonly PlanFlags settings;
    private readonly PopulationFlags population;
    private readonly LogFlags logs;
    private readonly BaitFlags bait;
    private readonly Option<bool> sparing = Flag.Switch(
        "--sparing",
        "For logins: plan the rule that bans bots for long, and spares users with an old password.");
    private readonly Option<string> remember = Flag.Text(
        "--remember",
        "TIME",
        "How long users and guessers are remembered; 30d with --sparing. Alone, it plans the strict rule for logins.");
    private readonly Option<bool> json = Flag.Json();

    public PlanCommand(Terminal terminal, string[] arguments)
        : base("plan", Summary, Call)
    {
        this.terminal = terminal;
        AddAll(sparing, remember);
        outputs = new PolicyOutputFlags(this, arguments);
        Add(json);
        bait = new BaitFlags(this);
        current = new CurrentRuleFlag(this);
        settings = new PlanFlags(this);
        population = new PopulationFlags(this);
        logs = new LogFlags(this, usualWindow: "1d, or less for a short log");
        SetAction(Run);
    }

    private static PlanWarnings WarningsOf(Plan plan, Layout layout, bool choseWindow)
    {
        var options = layout.Options;
        var countsEveryEvent = options.Hit.Count == 0 && !layout.ShowsOutcomes;
        return new PlanWarnings(plan, layout.Roles.Source, choseWindow, countsEveryEvent)
        {
            GroupsNetworks = options.Input.Ipv4Prefix < 32,
            CouldRemember = layout.Format.LogsSuccesses || layout.Success is not null,
            Weight = options.Input.Weight,
            NamesOrdinary = options.Population.Ordinary.Count > 0,
            NamesHostile = options.Population.Hostile.Count > 0,
        };
    }

    private void Run(ParseResult parsed)
    {
        var memory = parsed.Seconds(remember) ?? (parsed.GetValue(sparing) ? Remembering.UsualMemorySeconds : null);
        var rule = current.Read(parsed, remembers: memory is not null);
        var sources = population.Read(parsed) with { IsForOperator = true };
        var options = logs.Read(parsed, terminal, policy: null, sources, rule, memory);
        if (options.Remembers)
            PlanRemembering(parsed, options, rule);
        else
            PlanWindow(parsed, options, rule);
    }

    private void PlanRemembering(ParseResult parsed, LogOptions options, CurrentRuleChoice rule)
    {
        population.RequireNoOrdinary(parsed);
        var chosen = settings.Read(parsed);
        var baitFor = bait.Read(parsed);
        var inputs = outputs.CheckedInputs(parsed, logs.Paths(parsed, terminal), logs, terminal);
        var planned = PlannedLogins.From(terminal, inputs, options, parsed.GetValue(sparing), chosen, baitFor, rule);
        var (plan, _, read) = planned;
        outputs.Save(
            parsed,
            () => planned.ToPolicy(outputs.NameOf(parsed), current.Text(parsed)),
            () => RememberingPage.Of(plan, outputs.ProvenanceOf(parsed, inputs, [.. ReadSummary.Lines(read)])));

        var words = new RememberingWording(plan);
        List<string> warnings = parsed.GetValue(json) ? [.. words.Replay.BreakIns, .. words.Doubts] : words.Doubts;
        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer =>
            {
                writer.LoginReplay(plan.Replay, read);
                writer.RememberingPlan(plan);
                writer.Texts("warnings", warnings);
            });
        }
        else
        {
            var next = NextStep.ForLogins(outputs.PolicyPath(parsed), plan.Log.Census.IsOfMiddleware);
            RememberingScreen.ShowPlan(terminal, plan).Line().Paragraph(next);
        }

        terminal.TellRead(read);
        warnings.ForEach(warning => terminal.WarnWithin(OperatorScreen.Columns, warning));
        if (!plan.IsSparing)
            terminal.Tell($"Note: {words.WhatSparingSpares} To plan it, add --sparing.");
    }

    private void PlanWindow(ParseResult parsed, LogOptions options, CurrentRuleChoice rule)
    {
        bait.RequireNone(parsed);
        var chosen = settings.Read(parsed);
        var inputs = outputs.CheckedInputs(parsed, logs.Paths(parsed, terminal), logs, terminal);

        var windows = logs.HasWindow(parsed) ? [options.WindowSeconds] : Plan.WindowChoices;
        var (census, read) = BatchRead.TakeCensus(terminal, inputs, options, windows, rule);
        if (Plan.ShortfallOf(census) is { } shortfall)
        {
            terminal.TellRead(read);
            throw new InputException(PlanWording.Lack(shortfall, census));
        }

        var plan = Plan.Of(census, chosen with { IsLogins = census.IsLogins }, rule.For(read.Layout));
        var warnings = WarningsOf(plan, read.Layout, choseWindow: !logs.HasWindow(parsed));
        var provenance = outputs.ProvenanceOf(parsed, inputs, ReadSummary.Lines(read, census));
        outputs.Save(
            parsed,
            plan.Fitted,
            options,
            read,
            () => PolicyPages.Plan(plan, warnings, provenance),
            current.Text(parsed));
        Answer(parsed, plan, warnings, read);
    }

    private void Answer(ParseResult parsed, Plan plan, PlanWarnings warnings, ReadResult read)
    {
        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer =>
            {
                writer.Census(plan.Census, read);
                writer.Plan(plan);
                writer.Texts("warnings", warnings.All);
            });
        }
        else
        {
            OperatorScreen.ShowPlan(terminal, plan, warnings, outputs.PolicyPath(parsed));
        }

        terminal.TellRead(read);

        // The screen already has the hints.
        foreach (var warning in parsed.GetValue(json) ? warnings.All : warnings.Doubts)
            terminal.WarnWithin(OperatorScreen.Columns, warning);
    }
}
