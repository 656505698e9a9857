using Limen.Enforcing.Actions;
using Limen.Enforcing.Control;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Metrics;
using Limen.Enforcing.Services;
using Limen.Enforcing.State;
using Limen.Logs.Events;
using Limen.Logs.Following;
using Limen.Logs.Values;
using Limen.Redis;

namespace Limen.Enforcing.Running;

/// <summary>What a service keeps from its start to its end, whatever a reload changes.</summary>
/// <param name="Key">Its secret.</param>
/// <param name="Alerts">Where its alert lines go.</param>
/// <param name="StatePath">Null if it keeps nothing.</param>
/// <param name="PolicyPath">A policy that is newer than the state may have lowered a threshold.</param>
/// <param name="IsLive">If not, it stops once it has caught up.</param>
internal sealed record RunSettings(SecretKey Key, AlertLines Alerts, string? StatePath, string PolicyPath, bool IsLive);

/// <summary>
/// Runs one service: read, act, and only then save, so that a crash can repeat an alert but not lose one.
/// </summary>
internal sealed class ServiceRunner : IDisposable
{
    private const int MostDistinctWarnings = 1000;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    private readonly IHost host;
    private readonly RunSettings settings;
    private readonly RedisCountStore? shared;
    private readonly Guard guard;
    private readonly HealthWatch health;
    private readonly bool isLive;
    private readonly Firewall? firewall;
    private readonly RequestInbox? inbox;
    private readonly RequestHandler requests;
    private readonly LiveState state;
    private readonly LiveContext context;
    private readonly StateKeeper? keeper;
    private readonly LiveInputs inputs;
    private readonly MetricsServer? metrics;
    private readonly HashSet<string> warned = [];
    private readonly SemaphoreSlim wake = new(0);
    private volatile bool mustStop;
    private volatile bool mustReload;

    public ServiceRunner(IHost host, ServiceDefinition service, RunSettings settings)
    {
        this.host = host;
        this.settings = settings;
        isLive = settings.IsLive;
        shared = service.Redis?.Connect();
        var stores = new LocalStores(service.MaxSources, host.Clock);
        var rule = LiveRule.For(service.Policy, settings.Key, stores, shared);
        firewall = service.Bans == Bans.ByNftables ? new Firewall(host, $"{service.Name}", service.Ports) : null;
        guard = new Guard(rule, service.Options.Grouping, host.Clock, isLive)
        {
            Actions = firewall is null ? [settings.Alerts] : [settings.Alerts, firewall],
        };
        guard.LoggedInDuringBan += login => host.Warn(login.Warning);
        health = new HealthWatch(host, guard, stores, shared);
        context = new LiveContext(new EventSequencer(guard, isLive: true), new ReadTotals(), WarnOnce, !isLive);
        state = new LiveState(stores, context.Sequencer.Logins, [])
        {
            Exemptions = guard.Exemptions,
            Activity = guard.Activity,
        };
        if (settings.StatePath is { } path)
        {
            keeper = new StateKeeper(path, settings.PolicyPath, state, host);
            inbox = isLive ? new RequestInbox(path, host, Wake) : null;
        }

        inputs = new LiveInputs(host, service, state, context, Wake);
        requests = new RequestHandler(guard, firewall, context.Totals, inputs.Names, host.Clock);
        metrics = service.Metrics is { } address ? MetricsServer.Start(address, Metrics) : null;
    }

    public LiveContext Context => context;

    public Guard Guard => guard;

    public string Metrics() => PrometheusText.Write(context, guard, state.Stores, health.IsRedisUp, firewall);

    /// <summary>Any thread may call this.</summary>
    public void RequestStop()
    {
        mustStop = true;
        Wake();
    }

    /// <summary>Any thread may call this.</summary>
    public void RequestReload()
    {
        mustReload = true;
        Wake();
    }

    public void Run(Action started, Func<ServiceDefinition> reload)
    {
        keeper?.Save(long.MinValue / 2);
        guard.Settle();
        started();
        for (var isDone = false; !isDone;)
        {
            if (mustReload)
                Reload(reload);
            isDone = mustStop;
            var hasRead = Poll();
            isDone |= inputs.HaveEnded;
            inbox?.AnswerAll(Answer);
            keeper?.HasChanges |= hasRead;
            keeper?.SaveIfDue(Present);
            if (isLive)
                host.HeapTrimmer?.TrimIfGrown();
            if (!hasRead && !isDone)
                wake.Wait(PollInterval);
        }

        keeper?.Close(Present);
    }

    public void Dispose()
    {
        metrics?.Dispose();
        inputs.Dispose();
        inbox?.Dispose();
        keeper?.Dispose();
        shared?.Dispose();
    }

    private bool Poll()
    {
        try
        {
            if (firewall is not null)
                guard.Exemptions.SpareHost(HostAddresses.Find());
            return inputs.Poll();
        }
        finally
        {
            guard.Settle();
            health.Check();
            state.Stores.Counts.Sweep();
        }
    }

    /// <summary>A change is in the firewall and on the disk before the operator hears of it.</summary>
    private Reply Answer(Request request)
    {
        var reply = requests.Answer(request);
        if (reply.Change is not { } change)
            return reply;

        host.Tell($"The operator's {request.Verb.ToString().ToLowerInvariant()} of {change.Source} is applied.");
        firewall?.Check();
        guard.Settle();
        try
        {
            keeper!.Save(Present);
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            keeper!.HasChanges = true;
            return new Reply { Refusal = $"That is done, but a restart would undo it: {fault.Message}" };
        }

        return firewall?.Fault is { } complaint
            ? new Reply { Refusal = $"That is saved, but the firewall could not be changed: {complaint}." }
            : reply;
    }

    // When old logs are caught up on, the open windows are those of their last event.
    private long Present => isLive ? host.Clock.GetUtcNow().ToUnixTimeSeconds() : guard.LatestTime;

    private void Reload(Func<ServiceDefinition> reload)
    {
        mustReload = false;
        try
        {
            var next = reload();
            inputs.Reconfigure(next.Options);
            guard.Replace(LiveRule.For(next.Policy, settings.Key, state.Stores, shared), next.Options.Grouping);
            settings.Alerts.PolicyName = next.Policy.Name;
            firewall?.WantsAllBans = true;
            host.Tell($"Reloaded the policy '{guard.Policy.Name}'.");
        }
        catch (Exception fault) when (fault is InputException || InputException.IsFileFault(fault))
        {
            host.Warn($"keeping the old policy, because the new one is bad: {fault.Message}");
        }
    }

    private void Wake()
    {
        if (wake.CurrentCount == 0)
            wake.Release();
    }

    private void WarnOnce(string message)
    {
        if (warned.Count == MostDistinctWarnings)
            warned.Clear();
        if (warned.Add(message))
            host.Warn(message);
    }
}
