namespace Limen;

internal static class Windows
{
    public const long Day = 86_400;

    /// <summary>How long after its end a window still takes late events.</summary>
    public const int GraceSeconds = 600;

    /// <summary>The start of the epoch-aligned window that holds a time, both in Unix seconds.</summary>
    public static long StartOf(long time, long windowSeconds) =>
        time % windowSeconds is var past && past >= 0 ? time - past : time - past - windowSeconds;
}
