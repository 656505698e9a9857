namespace Limen.Analysis.Logins;

/// <summary>
/// The most guesses that one stranger can make within the memory, at the highest threshold, if it guesses again the
/// moment that each ban ends.
/// </summary>
internal static class GuessBounds
{
    /// <summary>Under policy 3. Null unless the last ban is as long as the memory.</summary>
    public static long? AtAnyNames(Policy policy)
    {
        var ladder = policy.Remember!.BanSeconds;
        return ladder[^1] >= policy.WindowSeconds ? policy.Thresholds.Values[^1] + ladder.Count - 1 : null;
    }

    /// <summary>Under policy 4, where each guess past the threshold earns the next ban of the ladder.</summary>
    public static long AtNewNames(Policy policy) =>
        policy.Thresholds.Values[^1] + BansThatEnd(policy, highestRung: policy.Remember!.BanSeconds.Count - 1);

    /// <summary>Under policy 4, where each mild ban leaves one failure behind.</summary>
    public static long AtOneName(Policy policy)
    {
        var threshold = policy.Thresholds.Values[^1];

        // With failures only, a ban is as long as the time within which a burst counts.
        var afterEachBan = policy.Remember!.IsFailuresOnly ? threshold : Math.Max(1, threshold - 1);
        return threshold + (afterEachBan * BansThatEnd(policy, SparingBans.MildRung));
    }

    /// <summary>How many bans in a row end within the memory, if they climb no higher than a rung.</summary>
    private static long BansThatEnd(Policy policy, int highestRung)
    {
        var settings = policy.Remember!;
        var secondsLeft = policy.WindowSeconds - 1;
        for (var rung = 0; rung < highestRung; rung++)
        {
            secondsLeft -= settings.SecondsOfRung(rung);
            if (secondsLeft < 0)
                return rung;
        }

        return highestRung + (secondsLeft / settings.SecondsOfRung(highestRung));
    }
}
