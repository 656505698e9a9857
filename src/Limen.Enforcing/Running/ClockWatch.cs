using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Running;

/// <summary>
/// Notices when the clock is set. The kernel's bans run by the time that has passed, and the guard's by the clock, so
/// the two must then be made equal again.
/// </summary>
internal sealed class ClockWatch(IHost host, Guard guard)
{
    private static readonly TimeSpan SmallestStep = TimeSpan.FromSeconds(5);

    private DateTimeOffset lastTime = host.Clock.GetUtcNow();
    private long lastStamp = host.Clock.GetTimestamp();

    /// <summary>Returns whether it was set.</summary>
    public bool Check()
    {
        var now = host.Clock.GetUtcNow();
        var step = now - lastTime - host.Clock.GetElapsedTime(lastStamp);
        (lastTime, lastStamp) = (now, host.Clock.GetTimestamp());
        if (step.Duration() < SmallestStep)
            return false;

        var isBack = step < TimeSpan.Zero;
        host.Warn($"the clock has jumped {Figures.Span(step.Duration())} {(isBack ? "back" : "ahead")}.");
        if (isBack)
        {
            guard.Rewind();

            // Rotated logs that seemed too old to keep track of are now read again.
            guard.CountsFailuresFrom = now.ToUnixTimeSeconds() - Windows.GraceSeconds;
        }

        guard.Reconsider();
        return true;
    }
}
