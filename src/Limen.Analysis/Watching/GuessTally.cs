using System.Net;
using System.Runtime.InteropServices;
using Limen.Analysis.Counts;
using Limen.Analysis.Logins;

namespace Limen.Analysis.Watching;

/// <summary>Adds up the failures of guessers, by name and by network.</summary>
internal sealed class GuessTally(Census census)
{
    private const int MostListed = 10;
    private const int Ipv4Prefix = 24;
    private const int Ipv6Prefix = 48;

    private readonly long[] bySource = new long[census.Observations.Count];
    private readonly NameUse[] byName = new NameUse[census.Accounts.Count];

    public void Add(int source, uint account, int guesses)
    {
        bySource[source] += guesses;
        ref var name = ref byName[account];
        name.Guesses += guesses;
        if (name.Sources < AccountUse.FewestSources && name.Latest != source && name.BeforeLatest != source)
            (name.Sources, name.BeforeLatest, name.Latest) = (name.Sources + 1, name.Latest, source);
    }

    public Guessing Finish()
    {
        // People type passwords in place of names, but three strangers do not type the same one.
        var names = Enumerable.Range(1, byName.Length - 1)
            .Where(account => byName[account].Sources >= AccountUse.FewestSources)
            .Select(account => new Tried(census.Accounts[account], byName[account].Guesses))
            .OrderByDescending(name => name.Guesses)
            .ThenBy(name => name.Name, StringComparer.Ordinal);
        return new Guessing(bySource.Sum(), bySource.Count(sum => sum > 0), [.. names.Take(MostListed)], Networks());
    }

    private static int PrefixOf(UInt128 address) => Addresses.IsV4(address) ? Ipv4Prefix : Ipv6Prefix;

    private List<Tried> Networks()
    {
        var byNetwork = new Dictionary<UInt128, long>();
        for (var source = 0; source < bySource.Length; source++)
        {
            if (bySource[source] == 0 || census.Sources.AddressOf(source) is not { } address)
                continue;
            var mask = Addresses.Mask(PrefixOf(address) + (Addresses.IsV4(address) ? Addresses.V4Offset : 0));
            CollectionsMarshal.GetValueRefOrAddDefault(byNetwork, address & mask, out _) += bySource[source];
        }

        return
        [
            .. byNetwork.OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key).Take(MostListed)
                .Select(pair =>
                    new Tried($"{new IPNetwork(Addresses.FromBits(pair.Key), PrefixOf(pair.Key))}", pair.Value)),
        ];
    }

    private struct NameUse
    {
        public long Guesses;
        public int Sources;
        public int? Latest;
        public int? BeforeLatest;
    }
}
