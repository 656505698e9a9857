using System.Net;
using System.Runtime.InteropServices;
using Limen.Analysis.Counts;
using Limen.Analysis.Logins;

namespace Limen.Analysis.Watching;

/// <summary>Adds up the failures of guessers, by name and by network.</summary>
internal static class GuessTally
{
    private const int MostListed = 10;
    private const int Ipv4Prefix = 24;
    private const int Ipv6Prefix = 48;

    public static Guessing Of(Census census, IReadOnlyList<SourceReader> shares)
    {
        // People type passwords in place of names, but three strangers do not type the same one.
        var names = Enumerable.Range(1, census.Accounts.Count - 1)
            .Where(account => shares.Sum(share => share.Names[account].Guessers) >= AccountUse.FewestSources)
            .Select(account => new Tried(census.Accounts[account], shares.Sum(share => share.Names[account].Guesses)))
            .OrderByDescending(name => name.Guesses)
            .ThenBy(name => name.Name, StringComparer.Ordinal);
        var guessers = shares.SelectMany(share => share.Guessers).ToList();
        return new Guessing(
            guessers.Sum(guesser => guesser.Guesses),
            guessers.Count,
            [.. names.Take(MostListed)],
            Networks(census, guessers));
    }

    private static int PrefixOf(UInt128 address) => Addresses.IsV4(address) ? Ipv4Prefix : Ipv6Prefix;

    private static List<Tried> Networks(Census census, List<(int Source, long Guesses)> guessers)
    {
        var byNetwork = new Dictionary<UInt128, long>();
        foreach (var (source, guesses) in guessers)
        {
            if (census.Sources.AddressOf(source) is not { } address)
                continue;
            var mask = Addresses.Mask(PrefixOf(address) + (Addresses.IsV4(address) ? Addresses.V4Offset : 0));
            CollectionsMarshal.GetValueRefOrAddDefault(byNetwork, address & mask, out _) += guesses;
        }

        var busiest = byNetwork.OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key).Take(MostListed);
        return [.. busiest.Select(pair => new Tried(NameOf(pair.Key), pair.Value))];

        static string NameOf(UInt128 first) => $"{new IPNetwork(Addresses.FromBits(first), PrefixOf(first))}";
    }
}
