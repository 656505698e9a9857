using System.Globalization;
using System.Net;

namespace Limen;

/// <summary>
/// Which network an address counts as. A ban covers the whole source, so a network that holds an ignored address is
/// split: each of its other addresses counts as the largest network round it that holds no ignored one.
/// </summary>
internal sealed class AddressGrouping(PolicyInput input)
{
    private readonly AddressRanges ignoredV4 = new(input.Ignore.Where(Addresses.IsV4));
    private readonly AddressRanges ignoredV6 = new(input.Ignore.Where(network => !Addresses.IsV4(network)));
    private readonly int v4Prefix = Addresses.V4Offset + input.Ipv4Prefix;
    private readonly int v6Prefix = input.Ipv6Prefix;
    private readonly bool ignoresNone = input.Ignore.Count == 0;

    public IReadOnlyList<IPNetwork> Ignored { get; } = input.Ignore;

    /// <summary>Gives the first address of the source, or returns false for an ignored address.</summary>
    public bool TryGroup(UInt128 address, out UInt128 first)
    {
        var prefix = PrefixOf(address);
        first = prefix is null or 128 ? address : address & Addresses.Mask(prefix.Value);
        return prefix is not null;
    }

    /// <summary>
    /// The canonical text of a source, given its first address. It is part of the draw, and must never change.
    /// </summary>
    public string NameOf(UInt128 first)
    {
        var address = Addresses.FromBits(first);
        var prefix = PrefixOf(first)!.Value;
        if (!Addresses.IsV4(first))
            return string.Create(CultureInfo.InvariantCulture, $"{address}/{prefix}");
        return prefix == 128
            ? address.ToString()
            : string.Create(CultureInfo.InvariantCulture, $"{address}/{prefix - Addresses.V4Offset}");
    }

    /// <summary>The source that an address counts as, or null if it is ignored.</summary>
    public IPNetwork? NetworkOf(IPAddress address)
    {
        if (!TryGroup(Addresses.Bits(address), out var first))
            return null;
        var prefix = PrefixOf(first)!.Value - (Addresses.IsV4(first) ? Addresses.V4Offset : 0);
        return new IPNetwork(Addresses.FromBits(first), prefix);
    }

    /// <summary>Null for a name, and for a network that is no source under this grouping.</summary>
    public IPNetwork? NetworkNamed(string source) =>
        Addresses.ParseNetwork(source) is { } named && NetworkOf(named.BaseAddress) == named ? named : null;

    /// <summary>
    /// Behind NAT64 (64:ff9b::/96 and 64:ff9b:1::/48) and Teredo (2001::/32), one network holds unrelated IPv4 clients.
    /// </summary>
    private int V6PrefixOf(UInt128 address) => IsNat64(address) || IsTeredo(address) ? 128 : v6Prefix;

    // 64:ff9b::/47 holds both of its networks.
    private static bool IsNat64(UInt128 address) => (address >> (128 - 47)) == (0x0064_ff9b_0000 >> 1);

    private static bool IsTeredo(UInt128 address) => (address >> (128 - 32)) == 0x2001_0000;

    private int? PrefixOf(UInt128 address)
    {
        var isV4 = Addresses.IsV4(address);
        var usual = isV4 ? v4Prefix : V6PrefixOf(address);
        if (ignoresNone)
            return usual;
        var ignored = isV4 ? ignoredV4 : ignoredV6;
        return ignored.ClearPrefix(address) is { } clear ? Math.Max(usual, clear) : null;
    }
}
