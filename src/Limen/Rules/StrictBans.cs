namespace Limen;

/// <summary>What a failure that counts does under policy 3: every ban is longer than the last.</summary>
internal static class StrictBans
{
    public static LoginRecord Count(
        in LoginRecord record,
        KeptFailure failure,
        Remembering settings,
        in SourceThreshold threshold)
    {
        var failures = record.Failures;

        // Only logins between bans can fill a record. No login clears the failure that displaces another, or filling
        // would be a way to wash guesses.
        if (failures.Length >= threshold.Highest + settings.BanSeconds.Count)
        {
            failures = failures.RemoveAt(0);
            failure = failure with { ClearedBy = ClearedBy.NoLogin };
        }

        var kept = record with { Failures = failures.Add(failure) };
        if (!kept.IsKnown && kept.Failures.Any(static one => one.IsAtBait))
            return Banned(kept, settings, BanCause.Bait);
        var isAtLimit = threshold.IsReachedBy(kept.Failures.Length, failure.Time);
        return isAtLimit ? Banned(kept, settings, BanCause.Limit) : kept;
    }

    private static LoginRecord Banned(in LoginRecord record, Remembering settings, BanCause cause)
    {
        var rung = record.IsKnown ? Math.Min(record.Place, 1) : record.Place;
        var start = record.LatestFailure;
        return record with
        {
            Ban = new Ban(start, start + settings.SecondsOfRung(rung), cause),
            Place = settings.PlaceAfter(record.Place),
        };
    }
}
