using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.State;
using Limen.Logs.Events;
using Limen.Redis;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Running;

/// <summary>
/// Gives a guard its rule: the service's policy, with the bait as it stands today. It never moves the thresholds,
/// since the bans shape the log, and an attacker could train them. Use it only on the guard's thread.
/// </summary>
internal sealed class RuleUpkeep(IHost host, Guard guard, LocalStores stores, RunSettings settings, Problems problems)
    : IDisposable
{
    private ServiceDefinition? service;
    private NamesKeeper? keeper;

    /// <summary>Null without Redis. Any thread may read it.</summary>
    public RedisCountStore? Shared { get; private set; }

    private BaitUpkeep? Upkeep => service?.FromFile?.Bait;

    private long Now => host.Clock.GetUtcNow().ToUnixTimeSeconds();

    public void Apply(ServiceDefinition next)
    {
        var outdated = next.Redis == service?.Redis ? null : Shared;
        if (next.Redis != service?.Redis)
            Shared = next.Redis?.Connect();
        service = next;
        if (Upkeep is not null && keeper is null)
        {
            keeper = new NamesKeeper(settings.StatePath!, problems, host.Clock);
            guard.Counted += Note;
        }

        ReplaceRule();
        outdated?.Dispose();
    }

    public void LearnIfDue()
    {
        if (keeper is not null && Math.Abs(Now - keeper.Names.LearntAt) >= Windows.Day)
            Learn();
        keeper?.SaveIfDue();
    }

    /// <summary>The tallies are only in memory, so what they show must be kept before the service ends.</summary>
    public void Close()
    {
        Learn();
        keeper?.SaveChanges();
    }

    public void Dispose() => Shared?.Dispose();

    private void Learn()
    {
        if (Upkeep is null)
            return;
        var known = guard.Rule.KnownSourcesAt(Now).ToHashSet();
        var before = guard.Policy.Remember!.Bait.Count;
        keeper!.Names.Learn(Now, service!.Policy.Remember!, known.Contains);
        ReplaceRule();
        var learnt = guard.Policy.Remember!.Bait.Count - before;
        if (learnt > 0)
            host.Tell($"Learnt {Figures.Count(learnt, "more name")} that only bots try.");
    }

    private void Note(string source, LogEvent attempt)
    {
        if (Upkeep is not null && keeper!.Names.Note(source, attempt, guard.Policy.Remember!))
            ReplaceRule();
    }

    private void ReplaceRule()
    {
        var policy = service!.Policy;
        if (Upkeep is { } upkeep && policy.Remember is { } planned)
            policy = policy.With(remember: planned.WithBait(keeper!.Names.BaitBeside(planned, upkeep)));
        var rule = LiveRule.For(policy, settings.Key, stores, Shared);
        guard.Replace(rule, service.Options.Grouping);
    }
}
