namespace Limen;

/// <summary>That a finding was made, which keeps it from being made again too soon.</summary>
/// <param name="Kind">Its kind.</param>
/// <param name="Subject">What tells it from others of its kind, such as a source.</param>
/// <param name="Time">When it was made, in Unix seconds.</param>
/// <param name="LatestCause">When its cause was last seen, to within an hour.</param>
internal sealed record Told(FindingKind Kind, string Subject, long Time, long LatestCause)
{
    public const long RepeatSeconds = 30 * Windows.Day;

    private const long QuietSeconds = 7 * Windows.Day;
    private const long CausePrecisionSeconds = 3600;

    /// <summary>The mark after its cause is seen at a time, and whether the finding is to be made then.</summary>
    public static (Told Mark, bool IsNews) After(Told? earlier, FindingKind kind, string subject, long time)
    {
        // A mark from the future is that of a clock that was wrong.
        var isNews = earlier is null
            || Math.Abs(time - earlier.Time) >= RepeatSeconds
            || Math.Abs(time - earlier.LatestCause) >= QuietSeconds;
        if (isNews)
            return (new Told(kind, subject, time, time), true);
        var isCauseStale = time - earlier!.LatestCause >= CausePrecisionSeconds;
        var mark = isCauseStale ? earlier with { LatestCause = time } : earlier;
        return (mark, IsNews: false);
    }
}
