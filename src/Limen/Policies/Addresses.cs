using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Limen;

/// <summary>The canonical text of addresses, which is part of the draw and must never change.</summary>
internal static class Addresses
{
    public const int DefaultIpv6Prefix = 64;

    public static string SourceName(IPAddress address, int ipv6Prefix)
    {
        if (address.AddressFamily == AddressFamily.InterNetwork)
            return address.ToString();

        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out _);
        BinaryPrimitives.WriteUInt128BigEndian(bytes, BinaryPrimitives.ReadUInt128BigEndian(bytes) & Mask(ipv6Prefix));
        return string.Create(CultureInfo.InvariantCulture, $"{new IPAddress(bytes)}/{ipv6Prefix}");
    }

    public static UInt128 Mask(int prefix) => prefix == 0 ? UInt128.Zero : UInt128.MaxValue << (128 - prefix);

    /// <summary>Reads <c>10.0.0.0/8</c> or a single address. Shorthands such as <c>10.1</c> and octal are refused, since they mislead.</summary>
    public static IPNetwork? ParseNetwork(string text)
    {
        var parts = text.Trim().Split('/');
        if (parts.Length > 2 || !IPAddress.TryParse(parts[0], out var address))
            return null;
        var isV4 = address.AddressFamily == AddressFamily.InterNetwork;
        var prefix = isV4 ? 32 : 128;
        if (
            (isV4 && address.ToString() != parts[0])
            || (parts.Length == 2 && !int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out prefix))
        )
        {
            return null;
        }

        if (prefix > (isV4 ? 32 : 128))
            return null;
        return address.IsIPv4MappedToIPv6 && prefix >= 96 ? new(address.MapToIPv4(), prefix - 96) : new(address, prefix);
    }
}
