using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Redis;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Running;

/// <summary>
/// Tells the operator when counting is degraded, and when it is well again, without repeating itself.
/// </summary>
internal sealed class HealthWatch(
    IHost host,
    Guard guard,
    LocalStores stores,
    Func<RedisCountStore?> redis,
    Problems problems)
{
    private static readonly TimeSpan FloodMemory = TimeSpan.FromHours(1);

    private (long Count, DateTimeOffset When) dropped;
    private (long Count, DateTimeOffset When) fallbacks;
    private long droppedFromFirewall;
    private bool hasToldOfStale;
    private bool hasToldOfFuture;
    private bool isRedisDown;
    private AlertRateWatch? alertRate;

    /// <summary>Null without Redis.</summary>
    public bool? IsRedisUp => redis() is null ? null : !isRedisDown;

    public void Check()
    {
        var now = host.Clock.GetUtcNow();
        alertRate ??= new AlertRateWatch(knownObservations: Math.Max(0, stores.TrackedSources - guard.Observations));
        if (alertRate.Check(guard.Policy, guard.Alerts, guard.Observations, now) is { } tooMany)
            host.Warn(tooMany);

        CheckRoom(now);
        if (guard.FallbackEvents > fallbacks.Count)
            fallbacks = (guard.FallbackEvents, now);
        var wasRedisDown = isRedisDown;
        var fault = redis()?.Fault;
        isRedisDown = fault is not null || now - fallbacks.When < TimeSpan.FromSeconds(1);
        if (isRedisDown)
        {
            var cause = fault ?? "some calls failed";
            problems.Raise("redis", $"Redis is out of reach ({cause}); counting locally until it is back.");
        }
        else if (wasRedisDown)
        {
            var counted = $"{Figures.Count(fallbacks.Count, "event")} so far were counted locally.";
            problems.Clear("redis", $"Redis is back, and shared counting has resumed. {counted}");
        }

        if (guard.StaleEvents > 0 && !hasToldOfStale && !guard.Policy.Remembers)
        {
            host.Tell(
                "Note: events in windows that ended over 10 minutes ago raise no alert. "
                    + "If new lines are among them, check --timezone.");
        }

        if (guard.FutureEvents > 0 && !hasToldOfFuture)
        {
            host.Warn(
                "some events are dated in the future. They count in their own windows, "
                    + "or not at all if over a day ahead; if all are, check --timezone and the clock.");
        }

        hasToldOfStale = guard.StaleEvents > 0;
        hasToldOfFuture = guard.FutureEvents > 0;
    }

    private void CheckRoom(DateTimeOffset now)
    {
        if (stores.DroppedSources > dropped.Count)
        {
            dropped = (stores.DroppedSources, now);
            var remedy = stores.IsShortOfMemory ? "To keep more, give it more memory." : "Raise --max-sources.";
            problems.Raise(
                "room",
                $"TOO MANY SOURCES: over {Figures.Count(stores.Counts.Room)} are being tracked, "
                    + $"so the {Figures.Count(dropped.Count)} that matter least were forgotten. {remedy}");
        }

        // The kernel's memory for a ban counts against the same cap, so it must forget them too.
        var isOver = (now - dropped.When).Duration() > FloodMemory;
        var stillInFirewall = dropped.Count - droppedFromFirewall;
        var tolerated = isOver ? 0 : stores.TrackedSources / 2;
        if (stillInFirewall > tolerated)
        {
            droppedFromFirewall = dropped.Count;
            guard.Reconsider();
        }

        if (isOver)
            problems.Clear("room", "No source has been forgotten for an hour.");
    }
}
