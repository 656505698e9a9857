using System.Net;
using Limen.Logs.Values;

namespace Limen.Enforcing.Guarding;

/// <summary>
/// Sources whose failures do not count: those that are allowed, and the host itself. A ban closes a whole source, such
/// as a /64, so one that holds any such address is spared whole.
/// </summary>
internal sealed class Exemptions
{
    private AddressRanges v4 = new([]);
    private AddressRanges v6 = new([]);

    /// <summary>By <c>limen allow</c>.</summary>
    public IReadOnlyList<IPNetwork> Added { get; set => Change(ref field, [.. value.Distinct()]); } = [];

    /// <summary>By the host's file, with the present addresses of its names.</summary>
    public IReadOnlyList<IPNetwork> FromFile { get; set => Change(ref field, value); } = [];

    public IReadOnlyList<IPNetwork> OfHost { get; set => Change(ref field, value); } = [];

    public AddressGrouping Grouping
    {
        get;
        set
        {
            field = value;
            Index();
        }
    } = new(new PolicyInput());

    public bool Cover(in Source source) => source.Text is null && RangesOf(Bits(source)).Contains(Bits(source));

    /// <summary>Whether any part of it is exempt.</summary>
    public bool Cover(IPNetwork network)
    {
        var first = Addresses.Bits(network.BaseAddress);
        var prefix = network.PrefixLength + (Addresses.IsV4(network) ? Addresses.V4Offset : 0);
        var clearPrefix = RangesOf(first).ClearPrefix(first);
        var isAllClear = clearPrefix is not null && clearPrefix <= prefix;
        return !isAllClear;
    }

    /// <summary>Loopback may raise an alert, as when a policy is tried locally, but no service bans it.</summary>
    public bool NeverBan(IPNetwork source) => Cover(source) || Addresses.IsLoopback(Addresses.Bits(source.BaseAddress));

    /// <summary>The whole source that a network lies in, or the network itself if it is larger.</summary>
    public IPNetwork Widened(IPNetwork network) =>
        Grouping.NetworkOf(network.BaseAddress) is { } source && source.PrefixLength < network.PrefixLength
            ? source
            : network;

    private static UInt128 Bits(in Source source) => new(source.High, source.Low);

    private AddressRanges RangesOf(UInt128 address) => Addresses.IsV4(address) ? v4 : v6;

    private void Change(ref IReadOnlyList<IPNetwork> list, IReadOnlyList<IPNetwork> networks)
    {
        list = networks;
        Index();
    }

    private void Index()
    {
        var byFamily = Added.Concat(FromFile).Concat(OfHost).Select(Widened).ToLookup(Addresses.IsV4);
        v4 = new AddressRanges(byFamily[true]);
        v6 = new AddressRanges(byFamily[false]);
    }
}
