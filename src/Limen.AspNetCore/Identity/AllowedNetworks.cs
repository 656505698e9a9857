using System.Net;
using System.Text;

namespace Limen.AspNetCore;

/// <summary>
/// The networks that support has allowed. With a shared store, they are one record there, a line for each.
/// </summary>
internal sealed class AllowedNetworks(IRecordStore? shared, string policyName)
{
    private const int MostRaces = 100;

    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(3650);

    private readonly RecordKey key = new(policyName, "allowed");
    private readonly Lock gate = new();
    private volatile IReadOnlyList<IPNetwork> local = [];

    /// <summary>As this process last knew them.</summary>
    public IReadOnlyList<IPNetwork> Local { get => local; set => local = value; }

    /// <summary>It asks the shared store, so call it only when a ban is at stake.</summary>
    public async ValueTask<bool> ContainsAsync(IPAddress address)
    {
        var plain = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        return (await ReadAsync()).Any(network => network.Contains(plain));
    }

    public async ValueTask<IReadOnlyList<IPNetwork>> ReadAsync()
    {
        // A store with no such record may have lost it, and then this copy is the better one.
        if (await ExchangeAsync([], []) is [_, ..] stored)
            local = Parse(stored);
        return local;
    }

    /// <exception cref="IOException">The shared store is out of reach, so nothing was changed.</exception>
    public async Task ChangeAsync(Func<IEnumerable<IPNetwork>, IEnumerable<IPNetwork>> change)
    {
        if (shared is null)
        {
            lock (gate)
                local = [.. change(local)];
            return;
        }

        byte[]? expected = [];
        for (var race = 0; race < MostRaces && expected is not null; race++)
        {
            List<IPNetwork> next = [.. change(expected is [] ? local : Parse(expected))];
            var stored = await ExchangeAsync(expected, Encoding.UTF8.GetBytes($"{string.Join('\n', next)}\n"));
            if (stored is not null && stored.AsSpan().SequenceEqual(expected))
            {
                local = next;
                return;
            }

            expected = stored;
        }

        throw new IOException("The shared store is out of reach, so the allowed networks were not changed. Try again.");
    }

    private static List<IPNetwork> Parse(byte[] stored) =>
        [.. Encoding.UTF8.GetString(stored).Split('\n').Select(Addresses.ParseNetwork).OfType<IPNetwork>()];

    private async ValueTask<byte[]?> ExchangeAsync(byte[] expected, byte[] replacement)
    {
        try
        {
            return shared is null ? null : await shared.CompareExchangeAsync(key, expected, replacement, Lifetime);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // A faulty store is one that is out of reach.
            return null;
        }
    }
}
