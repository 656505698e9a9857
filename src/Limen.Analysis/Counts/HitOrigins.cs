using System.Net;

namespace Limen.Analysis.Counts;

/// <summary>Where a log's hits come from. A proxy shows here as private addresses, or as one source.</summary>
/// <param name="Hits">All hits.</param>
/// <param name="PrivateHits">Those from private addresses.</param>
/// <param name="BusiestSource">The source with the most.</param>
/// <param name="BusiestHits">How many it has.</param>
/// <param name="IsBusiestOrdinary">Whether it is ordinary.</param>
internal sealed record HitOrigins(
    long Hits,
    long PrivateHits,
    string BusiestSource,
    long BusiestHits,
    bool IsBusiestOrdinary)
{
    private static readonly AddressRanges Private = new(
        "10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 ::/127 fc00::/7 fe80::/10"
            .Split(' ')
            .Select(text => IPNetwork.Parse(text)));

    public static bool IsPrivate(UInt128 address) => Private.Contains(address);

    public static HitOrigins Of(Census census)
    {
        var hitsOfSource = new long[census.Observations.Count];
        foreach (var observation in census.Observations)
            hitsOfSource[observation.Source] += observation.Hits;

        var privateHits = 0L;
        var busiest = 0;
        for (var source = 0; source < hitsOfSource.Length; source++)
        {
            if (hitsOfSource[source] > 0
                && census.Sources.AddressOf(source) is { } address
                && Private.Contains(address))
            {
                privateHits += hitsOfSource[source];
            }

            if (hitsOfSource[source] > hitsOfSource[busiest])
                busiest = source;
        }

        var sources = census.Sources;
        return new HitOrigins(
            hitsOfSource.Sum(),
            privateHits,
            sources.NameOf(busiest),
            hitsOfSource[busiest],
            sources.IsOrdinary(busiest));
    }
}
