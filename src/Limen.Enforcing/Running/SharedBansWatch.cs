using Limen.Enforcing.Guarding;

namespace Limen.Enforcing.Running;

/// <summary>
/// Compares a guard's bans with Redis in turn, so that an <c>unban</c> on any machine reaches this one's firewall, and
/// one that was given here during an outage reaches Redis.
/// </summary>
internal sealed class SharedBansWatch(TimeProvider clock, Guard guard)
{
    private const int SourcesAtOnce = 500;

    private Queue<string> waiting = [];
    private long lastRound;
    private TimeSpan interval;

    public void Check()
    {
        if (!guard.Rule.IsShared)
            return;
        if (waiting.Count == 0 && clock.GetElapsedTime(lastRound) >= interval)
        {
            // Listing them takes at most a fiftieth of the time.
            lastRound = clock.GetTimestamp();
            waiting = new Queue<string>(guard.Rule.SourcesToCompare(clock.GetUtcNow().ToUnixTimeSeconds()));
            interval = TimeSpan.FromSeconds(Math.Max(10, 50 * clock.GetElapsedTime(lastRound).TotalSeconds));
        }

        var sources = new List<string>();
        while (sources.Count < SourcesAtOnce && waiting.Count > 0)
            sources.Add(waiting.Dequeue());
        guard.Compare(sources);
    }
}
