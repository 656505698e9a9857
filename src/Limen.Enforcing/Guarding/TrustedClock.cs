namespace Limen.Enforcing.Guarding;

/// <summary>
/// The time by which records are erased. It follows the machine's clock, but forwards only so fast, so that a clock
/// which is set far ahead and then put right costs no record. Lagging costs only memory, since the rule itself goes by
/// the machine's clock.
/// </summary>
internal sealed class TrustedClock(TimeProvider machine) : TimeProvider
{
    // So that it also catches up on a machine that is switched off most of the time.
    private const int FastestPace = 10;

    private DateTimeOffset anchor = machine.GetUtcNow();
    private long anchoredAt = machine.GetTimestamp();

    /// <summary>Goes on from the time that an earlier run trusted, in Unix seconds.</summary>
    public void Resume(long time) =>
        (anchor, anchoredAt) = (DateTimeOffset.FromUnixTimeSeconds(time), machine.GetTimestamp());

    public override DateTimeOffset GetUtcNow()
    {
        var now = machine.GetUtcNow();
        var latest = anchor + (FastestPace * machine.GetElapsedTime(anchoredAt));
        (anchor, anchoredAt) = (now < latest ? now : latest, machine.GetTimestamp());
        return anchor;
    }
}
