namespace Limen;

/// <summary>
/// Carries a record from policy 3 to policy 4, or back. It is done whenever a record of the other rule is read, so it
/// reaches state files and shared stores alike.
/// </summary>
internal static class RuleChange
{
    /// <param name="record">As the other rule left it, and as it stands now.</param>
    /// <param name="rule">The rule that takes over.</param>
    /// <param name="listedAccounts">The numbers of the names on that rule's two lists.</param>
    public static LoginRecord Of(in LoginRecord record, in RememberingLimit rule, IReadOnlySet<uint> listedAccounts)
    {
        // The two rules count a known source's failures so differently that old ones could ban it at its next slip.
        var carried = record.IsKnown ? record with { Failures = [], Place = 0 } : record;
        if (!rule.Settings.IsSparing)
            return ToStrict(carried);
        return carried.IsKnown
            ? KnownToSparing(carried, rule.Settings)
            : StrangerToSparing(carried, rule, listedAccounts);
    }

    private static LoginRecord ToStrict(in LoginRecord record) =>
        record with
        {
            IsSparing = false,
            Failures = [.. record.Failures.Select(failure => failure with { IsListedSinceBan = false })],
            Ban = record.Ban is { Cause: not BanCause.Bait } ban ? ban with { Cause = BanCause.Limit } : record.Ban,
        };

    private static LoginRecord KnownToSparing(in LoginRecord record, Remembering settings) =>
        record with
        {
            IsSparing = true,
            Ban = record.Ban is { } ban ? EndingBy(ban, ban.Start + settings.SecondsOfRung(0)) : null,
        };

    /// <summary>Its failures go through the new rule, which shows the ban that they would have earned there.</summary>
    private static LoginRecord StrangerToSparing(
        in LoginRecord record,
        in RememberingLimit rule,
        IReadOnlySet<uint> listedAccounts)
    {
        var replayed = rule.Start;
        foreach (var failure in record.Failures)
        {
            var attempt = new Attempt(failure.Time, Hits: 1)
            {
                Account = failure.Account,
                Result = failure.ClearedBy == ClearedBy.AnyLogin ? LoginResult.NoSuchAccount : LoginResult.Failure,
                IsListed = listedAccounts.Contains(failure.Account),
                IsAtBait = failure.IsAtBait && listedAccounts.Contains(failure.Account),
            };
            replayed = rule.Step(replayed, attempt, out _);
        }

        // The change starts no ban, and makes none longer.
        Ban? ban = null;
        if (record.Ban is { } running && replayed.Ban is { } earned)
            ban = EndingBy(earned, running.End);
        return replayed with { IsSparing = true, Ban = ban, PardonedAt = record.PardonedAt };
    }

    private static Ban EndingBy(Ban ban, long end) => ban with { End = Math.Min(ban.End, end) };
}
