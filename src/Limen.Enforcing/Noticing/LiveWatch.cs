using System.Collections.Concurrent;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Noticing;

/// <summary>
/// A service's watch, behind a queue, since it may wait for Redis and for the disk. Any thread may add to the queue,
/// and one other works it off.
/// </summary>
internal sealed class LiveWatch
{
    private const int MostQueued = 50_000;

    private static readonly TimeSpan LongestRound = TimeSpan.FromSeconds(1);

    private readonly ConcurrentQueue<Sighting> queue = new();
    private readonly FailuresInBans inBans = new();
    private readonly TimeProvider clock;
    private readonly Watch watch;
    private readonly AccountsKeeper? keeper;

    // After a crash, the log is read again from the last saved state. A hit that counted twice could make a false
    // finding, so the whole of this second is passed over.
    private readonly long countedUntil;
    private long seenUntil;
    private long forgottenAt;
    private long dropped;
    private int queued;

    public LiveWatch(
        Func<WatchSettings> settings,
        string? statePath,
        Problems problems,
        TimeProvider clock,
        Action<Finding> tell)
    {
        this.clock = clock;
        watch = new Watch(settings, tell);
        keeper = statePath is null ? null : new AccountsKeeper(statePath, watch, problems, clock);
        var storedUntil = keeper?.Load() ?? 0;
        countedUntil = Math.Min(storedUntil, clock.GetUtcNow().ToUnixTimeSeconds());
        seenUntil = countedUntil;
    }

    /// <summary>The failures that found the queue full.</summary>
    public long Dropped => Interlocked.Read(ref dropped);

    public int Queued => Volatile.Read(ref queued);

    /// <summary>
    /// Returns its place in the queue, or 0 if it has none. Logins matter most, so they have more room.
    /// </summary>
    public int Add(in Sighting sighting)
    {
        var matters = sighting.Attempt.IsLogin || sighting.HasUnrecordedFailures || sighting.BannedUser is not null;
        if (!matters && !Watch.MayBeHit(sighting))
            return 0;
        if (Queued >= (sighting.Attempt.IsLogin ? 2 * MostQueued : MostQueued))
        {
            Interlocked.Increment(ref dropped);
            return 0;
        }

        queue.Enqueue(sighting);
        return Interlocked.Increment(ref queued);
    }

    /// <param name="readUntil">A time by which the log had no more lines than were queued before this call.</param>
    /// <param name="trustedTime">By which accounts are forgotten.</param>
    /// <param name="isLast">Whether the service is stopping.</param>
    public void Work(long readUntil, long trustedTime, bool isLast)
    {
        var started = clock.GetTimestamp();
        while (clock.GetElapsedTime(started) < LongestRound && queue.TryDequeue(out var sighting))
        {
            Interlocked.Decrement(ref queued);
            See(sighting);
        }

        if (queue.IsEmpty)
            Wait(watch.AdvanceAsync(readUntil));
        if (trustedTime - forgottenAt >= Windows.Day && queue.IsEmpty)
        {
            watch.Forget(trustedTime);
            forgottenAt = trustedTime;
        }

        keeper?.SaveIfDue(seenUntil, isLast);
    }

    private static void Wait(ValueTask task)
    {
        if (!task.IsCompletedSuccessfully)
            task.AsTask().GetAwaiter().GetResult();
    }

    private void See(in Sighting sighting)
    {
        var complete = inBans.Complete(sighting);
        if (sighting.Time <= countedUntil && !sighting.Attempt.IsLogin)
            return;
        seenUntil = Math.Max(seenUntil, sighting.Time);
        Wait(watch.SeeAsync(complete));
    }
}
