using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Host;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;
using Limen.Logs.Values;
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
        var service = Define(parsed, new ServiceInput(paths, parsed.GetValue(journal) ?? []));
        var key = enforcement.LoadKey(parsed);
        string?[] files =
        [
            .. paths,
            .. logs.ListFiles(parsed),
            enforcement.PolicyPath(parsed),
            enforcement.KeyPath(parsed),
        ];
        OutputFiles.Check(parsed.GetValue(state), state.Name, files);

        var alerts = new AlertLines(terminal.OutBytes.Write, parsed.GetValue(json), service.Policy.Name);
        var isLive = parsed.GetValue(follow);
        var settings = new RunSettings(key, alerts, parsed.GetValue(state), isLive);
        if (isLive || parsed.Has(state) || parsed.Has(journal))
            Follow(parsed, service, settings with { PolicyPath = enforcement.PolicyPath(parsed) });
        else
            new BatchClassifier(terminal, service, key, alerts).Run();
    }

    private ServiceDefinition Define(ParseResult parsed, ServiceInput input)
    {
        var policy = enforcement.LoadPolicy(parsed);
        var options = logs.Read(parsed, terminal, policy);
        var isLive = parsed.GetValue(follow);
        if (parsed.Has(metrics) && !isLive)
        {
            throw new InputException(
                "--metrics needs --follow, since otherwise the program ends before it can be scraped.");
        }

        var ports = bans.Read(parsed, policy, isService: isLive && parsed.Has(state));
        return new ServiceDefinition(ServiceName.Of(policy), input, options, policy)
        {
            Bans = ports is null ? Bans.None : Bans.ByNftables,
            Ports = ports ?? BannedPorts.All,
            Redis = enforcement.Redis(parsed, isLive),
            Metrics = parsed.GetValue(metrics),
            MaxSources = (int?)parsed.Whole(maxSources, 1, int.MaxValue) ?? Limits.TrackedSources,
        };
    }

    private void Follow(ParseResult parsed, ServiceDefinition service, RunSettings settings)
    {
        if (service.Redis is not null && settings.StatePath is null && service.Input.Logs is not ["-"])
            terminal.Warn("without --state, a restart reads the log again and adds its hits to Redis a second time.");

        var source = new FlagServices(terminal, service, settings, () => Reloaded(parsed, service));
        using var host = new HostRunner(terminal, source);
        host.RunWithSignals();

        var runner = host.Runners.Single();
        var (guard, sequencer) = (runner.Guard, runner.Context.Sequencer);
        var stale = guard.StaleEvents > 0 ? $"; {Figures.Count(guard.StaleEvents, "event")} in windows long past" : "";
        terminal.Tell(ReadSummary.Totals(runner.Context.Totals, sequencer.Events, sequencer.Hits, format: null));
        terminal.Tell($"{Figures.Count(guard.Alerts, "alert")}{stale}.");
    }

    /// <summary>The table keeps its name and its ports, even if the new policy has another name or format.</summary>
    private ServiceDefinition Reloaded(ParseResult parsed, ServiceDefinition service)
    {
        var policy = enforcement.LoadPolicy(parsed);
        return service with { Policy = policy, Options = logs.Read(parsed, terminal, policy) };
    }

    /// <summary>The one service of the flags. A reload reads its policy again.</summary>
    private sealed class FlagServices(
        IHost host,
        ServiceDefinition first,
        RunSettings settings,
        Func<ServiceDefinition> reload) : IServiceSource
    {
        private bool isOpen;

        public void Load(Action<IReadOnlyList<ServiceDefinition>> apply) => apply([isOpen ? reload() : first]);

        public ServiceRunner Open(ServiceDefinition service)
        {
            isOpen = true;
            return new ServiceRunner(host, service, settings, new Problems(host));
        }

        public string Reloaded(IReadOnlyList<ServiceDefinition> services) =>
            $"Reloaded the policy '{services[0].Policy.Name}'.";

        public string NotReloaded(string cause) => $"keeping the old policy, because the new one is bad: {cause}";
    }
}
