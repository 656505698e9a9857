using System.Net;
using Limen.Logs.Values;

namespace Limen.Enforcing.Guarding;

/// <summary>Sources whose failures do not count: those that the operator has allowed, and the host itself.</summary>
internal sealed class Exemptions
{
    private IReadOnlyList<IPNetwork> own = [];
    private AddressRanges v4 = new([]);
    private AddressRanges v6 = new([]);

    public IReadOnlyList<IPNetwork> Allowed { get; private set; } = [];

    public void Allow(IEnumerable<IPNetwork> networks)
    {
        Allowed = [.. networks.Distinct()];
        Index();
    }

    public void SpareHost(IReadOnlyList<IPNetwork> addresses)
    {
        own = addresses;
        Index();
    }

    public bool Cover(in Source source) => source.Text is null && Cover(new UInt128(source.High, source.Low));

    public bool Cover(IPNetwork source) => Cover(Addresses.Bits(source.BaseAddress));

    /// <summary>Loopback may raise an alert, as when a policy is tried locally, but no service bans it.</summary>
    public bool NeverBan(IPNetwork source) => Cover(source) || Addresses.IsLoopback(Addresses.Bits(source.BaseAddress));

    private bool Cover(UInt128 first) => (Addresses.IsV4(first) ? v4 : v6).Contains(first);

    private void Index()
    {
        var byFamily = Allowed.Concat(own).ToLookup(Addresses.IsV4);
        v4 = new AddressRanges(byFamily[true]);
        v6 = new AddressRanges(byFamily[false]);
    }
}
