namespace Limen;

/// <summary>Joins two records of one source that went separate ways while the shared store was out of reach.</summary>
internal static class RecordMerge
{
    /// <summary>A failure that both hold counts once, so a change whose answer was lost is not made twice.</summary>
    public static LoginRecord Of(LoginRecord one, LoginRecord other)
    {
        (one, other) = (After(other.PardonedAt, one), After(one.PardonedAt, other));
        var logins = one.Logins.Concat(other.Logins)
            .OrderByDescending(login => login.Time)
            .DistinctBy(login => login.Account)
            .Take(LoginRecord.MostAccounts)
            .Reverse()
            .ToList();

        var failures = Union(one.Failures, other.Failures)
            .Where(kept => !logins.Exists(login => login.Time > kept.Time && kept.IsClearedByLoginTo(login.Account)))
            .OrderBy(kept => kept.Time)
            .TakeLast(Remembering.HighestThreshold + SparingBans.ExtraFailures);

        var ban = new[] { one.Ban, other.Ban }
            .Where(ban => ban is not null && !logins.Exists(login => login.Time > ban.Value.Start))
            .MaxBy(ban => ban?.End);
        return one with
        {
            Logins = [.. logins],
            Failures = [.. failures],
            Ban = ban,
            Place = Math.Max(one.Place, other.Place),
            Grace = one.Grace.CompareTo(other.Grace) >= 0 ? one.Grace : other.Grace,
        };
    }

    /// <summary>A record that has not heard of a pardon, without what that cleared.</summary>
    private static LoginRecord After(long? pardon, LoginRecord record)
    {
        if (pardon is not { } time || record.PardonedAt >= time)
            return record;
        var isBannedSince = record.Ban?.Start > time;
        return record with
        {
            Failures = record.Failures.RemoveAll(failure => failure.Time <= time),
            Ban = isBannedSince ? record.Ban : null,
            Place = isBannedSince ? record.Place : 0,
            PardonedAt = time,
        };
    }

    /// <summary>A ban on one side takes the marks off that side's failures, which are still the same ones.</summary>
    private static List<KeptFailure> Union(IEnumerable<KeptFailure> some, IEnumerable<KeptFailure> others)
    {
        var union = new List<KeptFailure>();
        var unmatched = others.ToList();
        foreach (var failure in some)
        {
            var unmarked = failure with { IsListedSinceBan = false };
            if (unmatched.Remove(failure))
                union.Add(failure);
            else if (unmatched.Remove(failure with { IsListedSinceBan = !failure.IsListedSinceBan }))
                union.Add(unmarked);
            else
                union.Add(failure);
        }

        return [.. union, .. unmatched];
    }
}
