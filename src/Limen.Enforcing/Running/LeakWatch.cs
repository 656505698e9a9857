using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Running;

/// <summary>
/// Notices that bans do not bite, whatever the cause: failures keep coming from sources that the firewall should have
/// cut off long before.
/// </summary>
internal sealed class LeakWatch(TimeProvider clock, Problems problems)
{
    private const string Cause = "leak";
    private const int FewestFailures = 5;
    private const long NotInForce = long.MaxValue;

    // A server logs a connection that a ban has cut only when that times out, which takes Dovecot three minutes.
    private const long LongestEchoSeconds = 240;

    private static readonly TimeSpan Memory = TimeSpan.FromHours(1);

    private readonly Queue<long> seenAt = new();
    private long inForceSince = NotInForce;

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    public void Note(StandingBan ban)
    {
        var cutOffAt = Math.Max(ban.Ban.Start, inForceSince);
        var mayBeEcho = Now - cutOffAt < LongestEchoSeconds;
        if (ban.Ban.End <= Now || mayBeEcho)
            return;
        seenAt.Enqueue(clock.GetTimestamp());
        if (seenAt.Count > FewestFailures)
            seenAt.Dequeue();
        if (seenAt.Count == FewestFailures && clock.GetElapsedTime(seenAt.Peek()) < Memory)
        {
            problems.Raise(
                Cause,
                $"Failures keep coming from {ban.Source}, which is banned, so the bans do not bite. Check --port, and "
                    + "whether a proxy carries these connections.");
        }
    }

    /// <param name="areInForce">Whether the firewall holds the bans, so that none should leak.</param>
    public void Check(bool areInForce)
    {
        inForceSince = areInForce ? Math.Min(inForceSince, Now) : NotInForce;
        var hasLeakStopped = seenAt.Count > 0 && clock.GetElapsedTime(seenAt.Last()) > Memory;
        if (!areInForce || hasLeakStopped)
            Reset();
    }

    public void Reset()
    {
        inForceSince = NotInForce;
        seenAt.Clear();
        problems.Clear(Cause);
    }
}
