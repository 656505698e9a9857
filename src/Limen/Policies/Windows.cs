namespace Limen;

internal static class Windows
{
    public const long Day = 86_400;

    /// <summary>Before any time, and still safe to add to and subtract from.</summary>
    public const long LongAgo = long.MinValue / 2;

    /// <summary>How long after its end a window still takes late events.</summary>
    public const int GraceSeconds = 600;

    /// <summary>
    /// Two whole days of log span a little under 48 hours from their first line to their last, so 47 will do.
    /// </summary>
    public static bool FitsTwice(long windowSeconds, long spanSeconds) => 24 * spanSeconds >= 47 * windowSeconds;

    /// <summary>The start of the epoch-aligned window that holds a time, both in Unix seconds.</summary>
    public static long StartOf(long time, long windowSeconds)
    {
        // Before 1970, the remainder is negative.
        var remainder = time % windowSeconds;
        return remainder >= 0 ? time - remainder : time - remainder - windowSeconds;
    }
}
