namespace Limen.Analysis.Counts;

/// <summary>Most of a login log's attempts come from one place, which may be a proxy or a tunnel.</summary>
/// <param name="PrivateSource">The private address, or null for loopback.</param>
/// <param name="Share">Its share of the failures and logins.</param>
internal sealed record HiddenClients(string? PrivateSource, double Share)
{
    // Fewer are more likely one person trying things out.
    private const int FewestAttempts = 5;

    public static HiddenClients? In(Census census)
    {
        var attempts = new long[census.Observations.Count];
        var hasFailed = new bool[census.Observations.Count];
        foreach (var observation in census.Observations)
        {
            attempts[observation.Source] += observation.Hits;
            hasFailed[observation.Source] |= observation.Hits > 0;
        }

        var marks = census.LoginMarks ?? [];
        for (var position = 0; position < marks.Count; position++)
        {
            if (marks[position].Result == LoginResult.Success)
                attempts[census.Observations[census.TimedHits[position].Observation].Source]++;
        }

        var all = attempts.Sum();
        if (all < FewestAttempts)
            return null;

        // Behind a local proxy, a server may see several loopback addresses.
        var sources = Enumerable.Range(0, attempts.Length).Where(source => attempts[source] > 0);
        var loopback = sources.Where(census.IsLoopback).ToList();
        var fromLoopback = loopback.Sum(source => attempts[source]);
        if (2 * fromLoopback > all)
            return new HiddenClients(PrivateSource: null, (double)fromLoopback / all);

        // With no failure, the address is no threat to those behind it.
        var busiest = Array.IndexOf(attempts, attempts.Max());
        var isPrivate = census.Sources.AddressOf(busiest) is { } address && HitOrigins.IsPrivate(address);
        return isPrivate && hasFailed[busiest] && 2 * attempts[busiest] > all
            ? new HiddenClients(census.Sources.NameOf(busiest), (double)attempts[busiest] / all)
            : null;
    }
}
