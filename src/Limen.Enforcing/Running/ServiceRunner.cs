using Limen.Enforcing.Actions;
using Limen.Enforcing.Control;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Metrics;
using Limen.Enforcing.State;
using Limen.Logs.Events;
using Limen.Logs.Following;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Enforcing.Running;

/// <summary>How <c>classify</c> was asked to follow. Unless it is live, it stops once it has caught up.</summary>
internal sealed record FollowSettings(string? StatePath, string PolicyPath, bool IsLive, Firewall? Firewall);

/// <summary>
/// The loop of <c>classify --follow</c>: read, flush the alerts, and only then save, so that a crash can repeat an
/// alert but not lose one.
/// </summary>
internal sealed class ServiceRunner : IDisposable
{
    private const int MostDistinctWarnings = 1000;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    private readonly IHost host;
    private readonly Guard guard;
    private readonly HealthWatch health;
    private readonly bool isLive;
    private readonly Firewall? firewall;
    private readonly RequestInbox? inbox;
    private readonly RequestHandler requests;
    private readonly List<string> inputNames = [];
    private readonly LiveState state;
    private readonly LiveContext context;
    private readonly StateKeeper? keeper;
    private readonly List<ILiveInput> inputs = [];
    private readonly HashSet<string> warned = [];
    private readonly SemaphoreSlim wake = new(0);
    private volatile bool mustStop;
    private volatile bool mustReload;

    public ServiceRunner(IHost host, Guard guard, LocalStores stores, HealthWatch health, FollowSettings settings)
    {
        this.host = host;
        this.guard = guard;
        this.health = health;
        isLive = settings.IsLive;
        firewall = settings.Firewall;
        context = new LiveContext(
            new EventSequencer(guard, isLive: true),
            new ReadTotals(),
            WarnOnce,
            WantsOldWindows: !isLive);
        state = new LiveState(stores, context.Sequencer.Logins, [])
        {
            Exemptions = guard.Exemptions,
            Activity = guard.Activity,
        };
        requests = new RequestHandler(guard, firewall, context.Totals, inputNames, host.Clock);
        if (settings.StatePath is { } path)
        {
            keeper = new StateKeeper(path, settings.PolicyPath, state, host);
            inbox = isLive ? new RequestInbox(path, host, Wake) : null;
        }
    }

    public LiveContext Context => context;

    public void Open(string[] paths, LogOptions options, Func<Stream> standardInput)
    {
        foreach (var place in LogPlace.Of(paths))
        {
            state.CursorsByPath.TryAdd(place.Path, []);

            // Version 1.0 kept a sibling's cursors under its own name.
            foreach (var sibling in place.NamedSiblings)
            {
                if (state.CursorsByPath.Remove(sibling, out var cursors))
                    state.CursorsByPath[place.Path].AddRange(cursors);
            }

            inputNames.Add(place.Path == "-" ? LogInput.StandardInputName : place.Path);
            inputs.Add(
                place.Path == "-"
                    ? new PipedLog(LogInput.StandardInputName, standardInput(), options, context, Wake)
                    : new RotatingLog(place, state.CursorsByPath[place.Path], options, context));
        }
    }

    public void Open(Journal journal, LogOptions options)
    {
        inputNames.Add(Journal.NameOf(journal.Selectors));
        inputs.Add(new JournalLog(journal, state.JournalCursors, options, context, Wake));
    }

    /// <summary>Changes all inputs or, if the options do not fit one of them, none.</summary>
    public void Reconfigure(LogOptions options) =>
        inputs.ConvertAll(input => input.Reconfigure(options)).ForEach(apply => apply());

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

    public void Run(Action started, Action reload, Action flushAlerts)
    {
        keeper?.Save(long.MinValue / 2);
        firewall?.Rebuild();
        started();
        for (var isDone = false; !isDone;)
        {
            if (mustReload)
                Reload(reload);
            isDone = mustStop;
            var hasRead = Poll(flushAlerts);
            isDone |= inputs.TrueForAll(input => input.HasEnded || (!isLive && !hasRead && input is RotatingLog));
            firewall?.Update();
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
        inputs.ForEach(input => input.Dispose());
        inbox?.Dispose();
        keeper?.Dispose();
    }

    private bool Poll(Action flushAlerts)
    {
        try
        {
            return inputs.ConvertAll(input => input.Poll()).Contains(true);
        }
        finally
        {
            guard.Drain();
            flushAlerts();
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
        firewall?.Update(mustCheck: firewall.Fault is not null);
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

    private void Reload(Action reload)
    {
        mustReload = false;
        try
        {
            reload();
            firewall?.Rebuild();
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
