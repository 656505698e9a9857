using Limen.Analysis.Logins;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

/// <summary>
/// Gives each service of the host's file its policy: the stored one while that fits its table, and else one that is
/// planned from its log's history. A new plan keeps the thresholds of the old. It writes nothing unless told to.
/// </summary>
internal sealed class ServicePlanner(Terminal terminal)
{
    private const long MemorySeconds = Remembering.UsualMemorySeconds;
    private const long HistorySeconds = 3 * MemorySeconds;

    private readonly List<(string Path, Policy Policy)> unsaved = [];

    /// <summary>Whether this is <c>protect</c>, for which a missing log or a damaged policy is a fault.</summary>
    public bool Installs { get; init; }

    /// <summary>Whether to plan a service even if its policy fits, with new thresholds.</summary>
    public Func<ServiceSettings, bool> MustRefit { get; init; } = _ => false;

    /// <summary>A policy whose bait a service is to start from, in place of its own.</summary>
    public Func<ServiceSettings, Policy?> BaitFrom { get; init; } = _ => null;

    /// <summary>The rule to compare with, as <c>--current</c> takes it, or null for the one of the last plan.</summary>
    public Func<LogFormat?, string?> CurrentRule { get; init; } = _ => null;

    /// <summary>The year of the first stamp that has none.</summary>
    public int? Year { get; init; }

    /// <summary>The plans that were made, by the names of their services.</summary>
    public Dictionary<string, PlannedLogins> Planned { get; } = [];

    private Machine Machine => terminal.Machine;

    public Policy PolicyFor(HostSettings file, ServiceSettings service, ServiceInput input)
    {
        var ownPath = Path.Combine(Path.GetDirectoryName(file.StatePathOf(service.ServiceName))!, "policy.json");
        string[] paths = file.StateFolder is null ? [service.ServiceName.PolicyPath, ownPath] : [ownPath];
        var stored = paths.Select(Stored).OfType<Policy>().Where(policy => policy.Remembers).ToList();
        var fitting = stored.Find(policy => new TuningNotes(policy).SettingsDigest == service.PlanDigest);
        if (fitting is not null && !MustRefit(service) && BaitFrom(service) is null)
            return fitting;

        var planned = Plan(service, input, fitting ?? stored.FirstOrDefault());
        unsaved.Add((ownPath, planned));
        return planned;
    }

    /// <summary>Keeps the new plans beside their states, so that a restart moves no threshold.</summary>
    public void SaveBesideStates()
    {
        try
        {
            using var files = new OutputFiles();
            foreach (var (path, policy) in Enumerable.Reverse(unsaved).DistinctBy(plan => plan.Path))
                files.StagePrivate(path, policy.ToJson());
            files.Commit();
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            terminal.Warn($"{fault.Message} The service runs all the same, and plans again at its next start.");
        }

        unsaved.Clear();
        Planned.Clear();
    }

    /// <summary>The format that a service's log shows.</summary>
    public string FormatOf(ServiceSettings service, ServiceInput input) => Plan(service, input, null).Input.Format!;

    private Policy? Stored(string path)
    {
        try
        {
            return File.Exists(Machine.PathOf(path))
                ? InputException.Load(Machine.PathOf(path), Policy.Load, "Delete it, and a new one is planned.")
                : null;
        }
        catch (InputException fault) when (!Installs)
        {
            terminal.Warn($"{fault.Message} The service plans a policy of its own instead.");
            return null;
        }
    }

    private Policy Plan(ServiceSettings service, ServiceInput input, Policy? earlier)
    {
        // A new host's log shows no format, but its name may.
        var format = service.NamedFormat
            ?? KnownFormats.SuggestedBy(input.Journal.Concat(input.Logs))
            ?? KnownFormats.Find(earlier?.Input.Format);
        var history = History(input);
        var planned = Read(format);

        // Which jail to compare with is known only once the format is.
        var shown = KnownFormats.Find(planned.Read.Resolved.Format);
        if (RuleFor(shown) != RuleFor(format))
            planned = Read(shown);
        if (planned.Read.Resolved is { Format: null, Pattern: null })
            throw new InputException($"{input} has no login yet to tell its format by. Name that with --format.");

        Planned[service.Name] = planned;
        return planned.ToPolicy(service.Name, RuleFor(shown), service.PlanDigest);

        string? RuleFor(LogFormat? known) =>
            CurrentRule(known) ?? (earlier is null ? null : new TuningNotes(earlier).CurrentRule);

        PlannedLogins Read(LogFormat? known)
        {
            var current = CurrentRuleFlag.ChoiceOf(RuleFor(known), remembers: true);
            var options = new LogOptions(service.Over(new() { Format = known?.Name }), MemorySeconds, terminal.Clock)
            {
                Year = Year ?? service.FirstYear,
                Population = new([], [], DeclaresLogins: false) { IsForOperator = true },
                Remembers = true,
                AcceptsFailuresOnly = true,
                ReplaysFail2ban = current.IsFail2ban,
            };
            var isSparing = !service.IsOn(SettingKeys.Strict);
            var thresholds = MustRefit(service) ? null : earlier?.Thresholds;
            return PlannedLogins.From(terminal, history, options, isSparing, new(), BaitFor, current, thresholds);
        }

        BaitChoice BaitFor(ReadResult read)
        {
            var (hasNoBait, notBait) = (service.IsOn(SettingKeys.NoBait), service.List(SettingKeys.NotBait));
            var choice = BaitFlags.ChoiceFor(read, BaitFrom(service) ?? earlier, hasNoBait, notBait);
            return choice with { HostAccounts = HostAccounts.ThatCanLogIn(Machine) };
        }
    }

    private List<LogInput> History(ServiceInput input)
    {
        if (Installs && LogHistory.Missing(input, Machine) is { } missing)
            throw new InputException($"{missing}: no such file. Check the path, or give --journal in its place.");
        var now = terminal.Clock.GetUtcNow().ToUnixTimeSeconds();
        return LogHistory.Of(input, Machine, since: now - HistorySeconds);
    }
}
