using System.Net;

namespace Limen;

/// <summary>Networks as sorted, separate ranges, so that a list of thousands costs one binary search.</summary>
internal sealed class AddressRanges
{
    private readonly List<UInt128> firsts = [];
    private readonly List<UInt128> lasts = [];

    public AddressRanges(IEnumerable<IPNetwork> networks)
    {
        foreach (var (first, last) in networks.Select(RangeOf).Order())
        {
            if (lasts.Count > 0 && first <= lasts[^1])
            {
                lasts[^1] = UInt128.Max(lasts[^1], last);
                continue;
            }

            firsts.Add(first);
            lasts.Add(last);
        }
    }

    public bool Contains(UInt128 address) => ClearPrefix(address) is null;

    /// <summary>The shortest prefix of an address whose network avoids every range, or null if it is in one.</summary>
    public int? ClearPrefix(UInt128 address)
    {
        if (firsts.Count == 0)
            return 0;
        var found = firsts.BinarySearch(address);
        var above = found >= 0 ? found + 1 : ~found;
        if (above > 0 && address <= lasts[above - 1])
            return null;

        var clearOfLower = above > 0 ? FirstDifference(address, lasts[above - 1]) : 0;
        var clearOfHigher = above < firsts.Count ? FirstDifference(address, firsts[above]) : 0;
        return Math.Max(clearOfLower, clearOfHigher);
    }

    private static int FirstDifference(UInt128 left, UInt128 right) => (int)UInt128.LeadingZeroCount(left ^ right) + 1;

    private static (UInt128 First, UInt128 Last) RangeOf(IPNetwork network)
    {
        var first = Addresses.Bits(network.BaseAddress);
        var offset = Addresses.IsV4(network) ? Addresses.V4Offset : 0;
        return (first, first | ~Addresses.Mask(offset + network.PrefixLength));
    }
}
