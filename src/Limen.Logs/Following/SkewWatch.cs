using System.Globalization;

namespace Limen.Logs.Following;

/// <summary>Notices a new line whose stamp is far from the clock, and so earns no ban or a misdated one.</summary>
internal sealed class SkewWatch(string name, TimeProvider clock)
{
    // On a quiet log, the line that would show a cure may be long in coming.
    private static readonly TimeSpan LongestMemory = TimeSpan.FromDays(1);

    private (long Seconds, long SeenAt)? skew;

    public string? Trouble
    {
        get
        {
            if (skew is not var (seconds, seenAt) || clock.GetElapsedTime(seenAt) > LongestMemory)
                return null;
            var (hours, minutes) = Math.DivRem((Math.Abs(seconds) + 30) / 60, 60);
            var gap = string.Create(CultureInfo.InvariantCulture, $"{hours}:{minutes:00} hours");
            return $"New lines of {name} are dated {gap} {(seconds < 0 ? "behind" : "ahead of")} the clock, so bans "
                + "are missed or misdated. Most likely --timezone must name their zone; if not, check the clocks.";
        }
    }

    /// <summary>Takes the time of the last of some events that have just been written.</summary>
    public void Note(long time)
    {
        var seconds = time - clock.GetUtcNow().ToUnixTimeSeconds();
        skew = Math.Abs(seconds) > Windows.GraceSeconds ? (seconds, clock.GetTimestamp()) : null;
    }

    public void Forget() => skew = null;
}
