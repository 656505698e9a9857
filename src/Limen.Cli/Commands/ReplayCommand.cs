using System.CommandLine;
using Limen.Analysis.Logins;
using Limen.Analysis.Planning;
using Limen.Analysis.Replaying;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class ReplayCommand : Subcommand
{
    private const string Summary =
        "Show what a policy would have done to a log, and whether its predicted false-alarm rate still holds.";
    private const string Call = "limen replay /var/log/auth.log --policy policy.json";

    private readonly Terminal terminal;
    private readonly PolicyFlag policyFile;
    private readonly CurrentRuleFlag current;
    private readonly PopulationFlags population;
    private readonly LogFlags logs;
    private readonly Option<bool> json = Flag.Json();

    public ReplayCommand(Terminal terminal)
        : base("replay", Summary, Call)
    {
        this.terminal = terminal;
        policyFile = new PolicyFlag(this);
        Add(json);
        current = new CurrentRuleFlag(this);
        population = new PopulationFlags(this);
        logs = new LogFlags(this, usualWindow: "the policy's");
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var paths = logs.Paths(parsed, terminal);
        var policy = policyFile.Load(parsed);
        var tuning = new TuningNotes(policy);
        var rule = current.Read(parsed, policy.Remembers, tuning.CurrentRule);
        var sources = population.Read(parsed, tuning.Population) with { IsForOperator = true };
        if (policy.Remembers)
            population.RequireNoOrdinary(parsed);
        var options = logs.Read(parsed, terminal, policy, sources, rule);
        var inputs = LogInput.Find(paths, terminal.OpenInput);
        var (census, read) = BatchRead.TakeCensus(terminal, inputs, options, [policy.WindowSeconds], rule);
        if (policy.Remembers)
            Answer(parsed, LoginReplay.Of(LoginLog.Under(policy, census), policy, rule.For(read.Layout)), read);
        else
            Answer(parsed, new Replay(census, rule.For(read.Layout)), policy, read);
    }

    private void Answer(ParseResult parsed, LoginReplay replay, ReadResult read)
    {
        var words = new LoginReplayWording(replay);
        string[] doubts = words.HiddenClients is { } hidden ? [hidden] : [];
        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer =>
            {
                writer.LoginReplay(replay, read);
                writer.Texts("warnings", [.. words.BreakIns, .. doubts]);
            });
        }
        else
        {
            RememberingScreen.ShowReplay(terminal, replay);
        }

        terminal.TellRead(read);
        Array.ForEach(doubts, doubt => terminal.WarnWithin(OperatorScreen.Columns, doubt));
    }

    private void Answer(ParseResult parsed, Replay replay, Policy policy, ReadResult read)
    {
        var census = replay.Census;
        var tuning = new TuningNotes(policy);
        var replayed = replay.With(policy.Thresholds, policy.Response);
        var sources = LikelySources.Find(census, policy.Thresholds, fixedThreshold: null);

        // A prediction is checked on the kind of sources that it was made for.
        var isForEveryone = tuning.Population is null && !population.PicksSources(parsed);
        var checkedOn = isForEveryone ? census.Observations : census.Ordinary;
        var drift = tuning.FalseAlarmRate is { } rate ? Drift.Of(rate, checkedOn, policy.Thresholds) : null;
        var verdict = ReplayWording.Verdict(drift, hasPrediction: tuning.FalseAlarmRate is not null);
        List<string> warnings = drift is { Holds: not true } ? [verdict] : [];
        var hiddenClients = census.IsLogins ? DataWarnings.HiddenClients(census) : null;
        if (hiddenClients is not null)
            warnings.Add(hiddenClients);

        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer =>
            {
                writer.Census(census, read);
                writer.Replay(replay, single: null, replayed);
                writer.Drift(drift);
                writer.LikelySources(sources);
                writer.Texts("warnings", warnings);
            });
        }
        else
        {
            OperatorScreen.ShowReplay(terminal, replay, replayed, verdict, sources);
        }

        terminal.TellRead(read);
        if (drift is { Holds: not true })
            terminal.Warn(parsed.GetValue(json) ? verdict : "this log has more false alarms than predicted.");
        if (hiddenClients is not null)
            terminal.WarnWithin(OperatorScreen.Columns, hiddenClients);
    }
}
