using System.CommandLine;
using System.Runtime.InteropServices;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Metrics;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Redis;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class ClassifyCommand : Subcommand
{
    private const string Summary = "Apply a policy to logs, and print a line when a source reaches its threshold.";
    private const string Call = "limen classify /var/log/auth.log --policy policy.json --key-file limen.key --follow";

    private readonly Terminal terminal;
    private readonly LogFlags logs;
    private readonly EnforcementFlags enforcement;
    private readonly BanFlags bans;
    private readonly Option<bool> follow = Flag.Switch(
        "--follow",
        "Keep reading as the logs grow and rotate. SIGHUP reloads the policy.");
    private readonly Option<string> state = Flag.Text(
        "--state",
        "FILE",
        "Keep counts and positions there, and go on from them after a restart.");
    private readonly Option<string[]> journal = Flag.Repeated(
        "--journal",
        "UNIT",
        "In place of LOG, read this unit's journal, or a match such as SYSLOG_IDENTIFIER=sshd; repeatable.");

    private readonly Option<string> metrics = Flag.Text(
        "--metrics",
        "HOST:PORT",
        "With --follow, serve Prometheus metrics at /metrics.");
    private readonly Option<string> maxSources = Flag.Text(
        "--max-sources",
        "N",
        "The most sources to track live. Default: 10,000,000.");
    private readonly Option<bool> json = Flag.Switch("--json", "Print each alert as one line of JSON.");

    public ClassifyCommand(Terminal terminal)
        : base("classify", Summary, Call)
    {
        enforcement = new EnforcementFlags(this, terminal);
        AddAll(follow, state, journal);
        bans = new BanFlags(this);
        AddAll(metrics, maxSources, json);
        this.terminal = terminal;
        logs = new LogFlags(this, usualWindow: "the policy's");
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var paths = parsed.Has(journal) ? logs.GivenPaths(parsed) : logs.Paths(parsed, terminal);
        if (parsed.Has(journal) && paths.Length > 0)
            throw new InputException("--journal stands in for LOG. Give one or the other.");
        var policy = enforcement.LoadPolicy(parsed);
        var options = logs.Read(parsed, terminal, policy);
        var key = enforcement.LoadKey(parsed);
        var isLive = parsed.GetValue(follow);
        if (parsed.GetValue(metrics) is not null && !isLive)
        {
            throw new InputException(
                "--metrics needs --follow, since otherwise the program ends before it can be scraped.");
        }

        var ports = bans.Read(parsed, policy, isService: isLive && parsed.Has(state));
        string?[] files =
        [
            .. paths,
            .. logs.ListFiles(parsed),
            enforcement.PolicyPath(parsed),
            enforcement.KeyPath(parsed),
        ];
        OutputFiles.Check(parsed.GetValue(state), state.Name, files);
        var mostSources = (int?)parsed.Whole(maxSources, 1, int.MaxValue) ?? Limits.TrackedSources;
        var stores = new LocalStores(mostSources, terminal.Clock);
        var printer = new AlertLines(terminal.OutBytes, parsed.GetValue(json), policy.Name);
        using var shared = enforcement.Connect(parsed, isLive);

        var job = new Job(paths, options, policy, key, stores, shared, printer);
        if (isLive || parsed.Has(state) || parsed.Has(journal))
            Follow(parsed, job, isLive, ports);
        else if (shared is not null)
            ReadIntoSharedCounts(job);
        else if (policy.Remembers)
            ReadLoginsAlone(job);
        else
            ReadAlone(job);
    }

    private void ReadAlone(Job job)
    {
        var batch = new BatchAlerts(job.Policy, job.Key, job.Options.Grouping);
        var read = ReadAll(job, batch);
        var alerts = batch.Finish();
        alerts.ForEach(job.Printer.Print);
        job.Printer.Flush();
        Summarize(read, alerts.Count);
        if (AlertRateWatch.Warning(job.Policy, alerts.Count, batch.Observations) is { } tooMany)
            terminal.Warn(tooMany);
    }

    private void ReadLoginsAlone(Job job)
    {
        var inputs = LogInput.Find(job.Paths, terminal.OpenInput);
        var (census, read) = BatchRead.TakeCensus(terminal, inputs, job.Options, [job.Policy.WindowSeconds]);
        var bans = BatchBans.Of(census, job.Policy, job.Key);
        bans.Alerts.ForEach(job.Printer.Print);
        job.Printer.Flush();
        Summarize(read, bans.Alerts.Count);
        bans.LoginsDuringBans.ForEach(login => terminal.Warn(login.Warning));
    }

    private void ReadIntoSharedCounts(Job job)
    {
        var guard = JudgeFor(job, isLive: false);
        try
        {
            var held = job.Policy.Remembers ? new EventsInOrder() : null;
            var read = ReadAll(job, held ?? (IEventSink)guard);
            held?.PassTo(guard);
            guard.Drain();
            new HealthWatch(terminal, guard, job.Stores, job.Shared).Check();
            Summarize(read, guard.Alerts);
        }
        finally
        {
            // Alerts that Redis has given to this process alone must come out even if a later file is bad.
            guard.Drain();
            job.Printer.Flush();
        }
    }

    private void Follow(ParseResult parsed, Job job, bool isLive, BannedPorts? ports)
    {
        var statePath = parsed.GetValue(state);
        if (job.Shared is not null && statePath is null && job.Paths is not ["-"])
            terminal.Warn("without --state, a restart reads the log again and adds its hits to Redis a second time.");

        var guard = JudgeFor(job, isLive);
        var health = new HealthWatch(terminal, guard, job.Stores, job.Shared);
        var part = parsed.GetValue(journal) is [_, ..] units ? new Journal(terminal.Machine, units) : null;
        var firewall = ports is null ? null : new Firewall(terminal, guard, $"{ServiceName.Of(job.Policy)}", ports);
        var settings = new FollowSettings(statePath, enforcement.PolicyPath(parsed), isLive, firewall);
        using var follower = new ServiceRunner(terminal, guard, job.Stores, health, settings);
        if (part is not null)
            follower.Open(part, job.Options);
        follower.Open(job.Paths, job.Options, terminal.OpenInput);
        using var server = parsed.GetValue(metrics) is { } address
            ? MetricsServer.Start(address, follower.Metrics)
            : null;
        using var interrupt = Signals.On(PosixSignal.SIGINT, follower.RequestStop);
        using var terminate = Signals.On(PosixSignal.SIGTERM, follower.RequestStop);
        using var hangUp = Signals.On(PosixSignal.SIGHUP, follower.RequestReload);
        follower.Run(
            started: () => SystemdReadiness.Announce(terminal.Variable("NOTIFY_SOCKET")),
            reload: () => Reload(parsed, job, follower, guard),
            job.Printer.Flush);

        var sequencer = follower.Context.Sequencer;
        var stale = guard.StaleEvents > 0 ? $"; {Figures.Count(guard.StaleEvents, "event")} in windows long past" : "";
        terminal.Tell(ReadSummary.Totals(follower.Context.Totals, sequencer.Events, sequencer.Hits, format: null));
        terminal.Tell($"{Figures.Count(guard.Alerts, "alert")}{stale}.");
    }

    private void Reload(ParseResult parsed, Job job, ServiceRunner follower, Guard guard)
    {
        var policy = enforcement.LoadPolicy(parsed);
        var options = logs.Read(parsed, terminal, policy);
        follower.Reconfigure(options);
        guard.Replace(job.RuleFor(policy), options.Grouping);
        job.Printer.PolicyName = policy.Name;
    }

    private Guard JudgeFor(Job job, bool isLive) =>
        new(job.RuleFor(job.Policy), job.Options.Grouping, job.Printer.Print, terminal, isLive);

    private ReadResult ReadAll(Job job, IEventSink sink) =>
        BatchRead.Read(terminal, LogInput.Find(job.Paths, terminal.OpenInput), new LogReader(job.Options, sink));

    private void Summarize(ReadResult read, long alerts)
    {
        terminal.TellRead(read);
        terminal.Tell($"{Figures.Count(alerts, "alert")}.");
    }

    /// <summary>What the flags came to, for any of the ways to run.</summary>
    private sealed record Job(
        string[] Paths,
        LogOptions Options,
        Policy Policy,
        SecretKey Key,
        LocalStores Stores,
        RedisCountStore? Shared,
        AlertLines Printer)
    {
        public LiveRule RuleFor(Policy policy) => LiveRule.For(policy, Key, Stores, Shared);
    }
}
