using System.Net;
using Limen.Enforcing.Control;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Metrics;
using Limen.Enforcing.Noticing;
using Limen.Enforcing.Services;
using Limen.Enforcing.State;
using Limen.Logs.Events;
using Limen.Logs.Following;

namespace Limen.Enforcing.Running;

/// <summary>
/// Runs one service on one thread: read, act, and only then save, so that a crash can repeat an alert but not lose one.
/// </summary>
internal sealed class ServiceRunner : IDisposable
{
    private const int MostDistinctWarnings = 1000;

    // A busy log would wake the service for every line.
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(20);

    // After this long with no line, all is saved, and only the kernel's word or a request brings work.
    private static readonly TimeSpan QuietAfter = TimeSpan.FromSeconds(10);

    private readonly IHost host;
    private readonly RunSettings settings;
    private readonly AutoResetEvent wake = new(initialState: false);
    private readonly HashSet<string> warned = [];
    private readonly Inbox inbox;
    private readonly LiveState state;
    private readonly ServiceActions actions;
    private readonly RuleUpkeep rule;
    private readonly InputUpkeep inputs;
    private readonly HealthWatch health;
    private readonly ClockWatch clockWatch;
    private readonly SharedBansWatch sharedBans;
    private readonly LeakWatch leaks;
    private readonly HostWatch? hostWatch;
    private readonly ServiceFindings? findings;
    private readonly StateKeeper? keeper;
    private readonly OrdersKeeper? orders;
    private readonly IDisposable? socket;
    private MetricsServer? metrics;
    private long? readAt;
    private volatile bool mustStop;

    /// <exception cref="Logs.Values.InputException">The service cannot run. It has banned nobody.</exception>
    public ServiceRunner(IHost host, ServiceDefinition service, RunSettings settings, Problems problems)
    {
        this.host = host;
        this.settings = settings;
        Service = service;
        Problems = problems;
        inbox = new Inbox(Wake);
        var stores = new LocalStores(service.MaxSources, host.Clock, settings.IsLive ? new(host.Clock) : null);
        var firstRule = LiveRule.For(service.Policy, settings.Key, stores, shared: null);
        Guard = new Guard(firstRule, service.Options.Grouping, host.Clock, settings.IsLive);
        Guard.LoggedInDuringBan += login => host.Warn(login.Warning);
        Context = new(new EventSequencer(Guard, isLive: true), new ReadTotals(), WarnOnce, !settings.IsLive);
        state = new(stores, Context.Sequencer.Logins, []) { Exemptions = Guard.Exemptions, Activity = Guard.Activity };
        actions = new ServiceActions(host, Guard, settings, problems, Wake);
        rule = new RuleUpkeep(host, Guard, stores, settings, problems);
        if (settings.IsLive)
            Guard.Sighted += See;
        inputs = new InputUpkeep(host, Guard, state, Context, problems, Wake);
        health = new HealthWatch(host, Guard, stores, () => rule.Shared, problems);
        clockWatch = new ClockWatch(host, Guard);
        sharedBans = new SharedBansWatch(host.Clock, Guard);
        leaks = new LeakWatch(host.Clock, problems);
        Guard.FailedDuringBan += leaks.Note;
        hostWatch = settings.IsLive ? new HostWatch(host, problems, Guard, MovePorts) : null;
        try
        {
            actions.RequirePossible(service);
            if (settings.StatePath is { } path)
            {
                var goesOn = service.FromFile is not null;
                keeper = new StateKeeper(path, state, host, problems) { GoesOn = goesOn, SaveFirst = settings.SaveKey };
                keeper.Load(settings.PolicyPath);
                orders = new OrdersKeeper(path, Guard, problems, host.Clock);
                orders.Load();
                var desk = new ControlDesk(host, Guard, inbox, actions)
                {
                    Complete = Complete,
                    Save = SaveOrders,
                    Findings = () => findings!,
                };
                socket = settings.IsLive ? desk.Listen(path, mayMove: goesOn) : null;
            }

            // Only now that it holds the state's lock are the files beside that its own.
            findings = settings.IsLive
                ? new ServiceFindings(host, problems, settings.StatePath, settings.Courier)
                : null;
            TakeUp(service);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public ServiceDefinition Service { get; private set; }

    public Problems Problems { get; }

    public LiveContext Context { get; }

    public Guard Guard { get; }

    /// <summary>Whether it had no state to go on from.</summary>
    public bool IsNew => keeper?.IsNew ?? true;

    // When old logs are caught up on, the open windows are those of their last event.
    private long Present => settings.IsLive ? host.Clock.GetUtcNow().ToUnixTimeSeconds() : Guard.LatestTime;

    /// <summary>Call it before <see cref="Run"/>.</summary>
    public void Inherit(IReadOnlyList<IPNetwork> allowed) => orders?.Inherit(allowed);

    /// <summary>Any thread may call this.</summary>
    public void RequestStop()
    {
        mustStop = true;
        Wake();
    }

    /// <summary>Changes the running service or, if the task fails, nothing. Any thread may call this.</summary>
    public Task ReloadAsync(ServiceDefinition next) =>
        inbox.RunAsync(() =>
        {
            actions.RequirePossible(next);
            TakeUp(next);
            Guard.Settle();
            return next;
        });

    /// <summary>Takes its bans away. Call it once <see cref="Run"/> has ended.</summary>
    public void Retire() => actions.Retire();

    /// <param name="started">Is called, on any thread, once the state's bans are in force or known not to be.</param>
    public void Run(Action started)
    {
        // The clock may have been set back while it was stopped.
        if (settings.IsLive)
            Guard.Rewind();
        keeper?.SaveAtStart();
        Guard.Settle();
        (actions.Firewall?.SettledAsync() ?? Task.CompletedTask).ContinueWith(_ => started(), TaskScheduler.Default);
        while (true)
        {
            var isLast = mustStop;
            var hasRead = Poll();
            var hasAnswered = inbox.RunNext();
            KeepHouse(hasRead);
            if (isLast || inputs.HaveEnded)
                break;
            if (hasRead)
                readAt = host.Clock.GetTimestamp();
            else if (!hasAnswered)
                Rest();
        }

        rule.Close();
        keeper?.Close(Present);
    }

    public void Dispose()
    {
        metrics?.Dispose();
        socket?.Dispose();
        hostWatch?.Dispose();
        inputs.Dispose();
        findings?.Dispose();
        actions.Dispose();
        rule.Dispose();
        keeper?.Dispose();
    }

    /// <summary>What can fail comes first, and changes nothing if it does.</summary>
    private void TakeUp(ServiceDefinition next)
    {
        var keepsMetrics = metrics is not null && next.Metrics == Service.Metrics;
        var nextMetrics = keepsMetrics || next.Metrics is null ? null : MetricsServer.Start(next.Metrics, Metrics);
        try
        {
            inputs.Apply(next);
        }
        catch
        {
            nextMetrics?.Dispose();
            throw;
        }

        if (!keepsMetrics)
        {
            metrics?.Dispose();
            metrics = nextMetrics;
        }

        rule.Apply(next);
        findings?.Apply(next, new WatchSettings(next.Policy, settings.Key) { Shared = rule.Shared });
        actions.Apply(next);
        hostWatch?.Watch(next);
        leaks.Reset();
        Service = next;
    }

    private void MovePorts(ServiceDefinition watched, BannedPorts ports) =>
        inbox.RunAsync(() =>
        {
            // A reload that came between has found the ports itself.
            if (ReferenceEquals(watched, Service))
                actions.Apply(Service with { Ports = ports });
            return ports;
        });

    private bool Poll()
    {
        var hasRead = false;
        try
        {
            if (settings.IsLive && clockWatch.Check())
                keeper?.HasChanges = true;
            if (settings.IsLive)
                sharedBans.Check();
            hasRead = inputs.Poll();
            return hasRead;
        }
        finally
        {
            actions.Refresh(isBusy: hasRead);
            Guard.Settle();
        }
    }

    private void KeepHouse(bool hasRead)
    {
        if (hasRead)
            state.Stores.FitIntoMemory(Guard.Policy.WindowSeconds);
        health.Check();

        // With Redis, a source's first failure here may come long after its ban began elsewhere.
        leaks.Check(areInForce: actions.Firewall is { Fault: null } && !Guard.Rule.IsShared);
        state.Stores.Counts.Sweep();
        rule.LearnIfDue();
        findings?.NoteProgress(isCaughtUp: !hasRead, state.Stores.TrustedClock!.GetUtcNow());
        orders?.SaveAgainIfDue();
        keeper?.HasChanges |= hasRead;
        keeper?.SaveIfDue(Present);
        if (settings.IsLive)
            host.HeapTrimmer?.TrimIfGrown();
    }

    private void Rest()
    {
        var started = host.Clock.GetTimestamp();
        var isQuiet = false;
        if (!Guard.Rule.IsShared)
        {
            readAt ??= started;
            isQuiet = host.Clock.GetElapsedTime(readAt.Value) > QuietAfter;
        }

        var wasWoken = wake.WaitOne(inputs.Rest(isQuiet));
        if (wasWoken && host.Clock.GetElapsedTime(started) < ShortestRest)
            Thread.Sleep(ShortestRest);
    }

    private ServiceStatus Complete(ServiceStatus status) =>
        status with
        {
            Banning = actions.Firewall is { } firewall
                ? firewall.Fault is null
                : Service.FromFile is { RunsHooks: true },
            Lines = Context.Totals.Lines,
            Inputs = inputs.Names,
            Ports = actions.Firewall?.Ports.ToString(),
            FirewallFault = actions.Firewall?.Fault,
            Allowed = [.. (Service.FromFile?.Allow.Entries ?? []).Union(status.Added)],
            Problems = Problems.All,
            Findings = findings!.Board.FindingsSince(Present - NoticeBoard.WeekSeconds),
            Notifies = [.. (Service.FromFile?.Notify.Channels ?? []).Select(NoticeSettings.NameOf)],
            Trial = Service.FromFile is { IsTrial: true },
            Hooks = Service.FromFile is { RunsHooks: true },
            Settings = Service.FromFile?.Digest,
        };

    private string? SaveOrders()
    {
        var fault = orders!.Save();
        return keeper!.TrySave(Present) ?? fault;
    }

    private string Metrics() =>
        PrometheusText.Write(Context, Guard, state.Stores, health.IsRedisUp, actions.Firewall, Problems)
        + (findings is null ? "" : PrometheusText.Write(findings));

    private void See(Sighting sighting) => findings!.See(sighting);

    private void Wake() => wake.Set();

    private void WarnOnce(string message)
    {
        if (warned.Count == MostDistinctWarnings)
            warned.Clear();
        if (warned.Add(message))
            host.Warn(message);
    }
}
