using System.Net;

namespace Limen.Enforcing.Services;

internal static class NetworkText
{
    /// <summary>One address stands without its prefix.</summary>
    public static string Of(IPNetwork network) =>
        network.PrefixLength == (Addresses.IsV4(network) ? 32 : 128)
            ? network.BaseAddress.ToString()
            : network.ToString();

    public static bool IsValid(string? text) => text is not null && Addresses.ParseNetwork(text) is not null;

    /// <summary>For text that is known to be valid.</summary>
    public static IPNetwork Parse(string text) => Addresses.ParseNetwork(text)!.Value;

    public static bool Overlaps(this IPNetwork one, IPNetwork other) =>
        Addresses.IsV4(one) == Addresses.IsV4(other)
        && (one.Contains(other.BaseAddress) || other.Contains(one.BaseAddress));
}
