namespace Limen.Analysis.Replaying;

/// <summary>How long a real user is shut out.</summary>
internal static class Waits
{
    /// <summary>
    /// The longest time, in seconds, from a refused login to the end of the last ban before that source gets in. One
    /// ban after another is one wait, since the user cannot know when the door is open between them.
    /// </summary>
    public static long Longest(ReadOnlySpan<Attempt> attempts, ReadOnlySpan<Decision> decisions)
    {
        var longest = 0L;
        var banEnd = long.MinValue;
        long? firstRefusal = null;
        for (var index = 0; index < attempts.Length; index++)
        {
            banEnd = decisions[index].NewBan?.End ?? banEnd;
            if (attempts[index].IsLogin && decisions[index].IsRefused)
                firstRefusal ??= attempts[index].Time;
            else if (attempts[index].IsLogin)
                firstRefusal = null;
            if (firstRefusal is { } since)
                longest = Math.Max(longest, banEnd - since);
        }

        return longest;
    }
}
