using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Limen;

/// <summary>Addresses as 128 bits, and networks as text.</summary>
internal static class Addresses
{
    public const int DefaultIpv4Prefix = 32;
    public const int DefaultIpv6Prefix = 64;

    /// <summary>The bits before an IPv4 address, which is held as <c>::ffff:a.b.c.d</c>.</summary>
    public const int V4Offset = 96;

    public static bool IsV4(UInt128 address) => address >> 32 == 0xffff;

    public static bool IsV4(IPNetwork network) => network.BaseAddress.AddressFamily == AddressFamily.InterNetwork;

    /// <summary>The source of <c>::1</c> starts at <c>::</c>, so that counts too.</summary>
    public static bool IsLoopback(UInt128 address) => address <= 1 || address >> 24 == 0xffff_7f;

    public static UInt128 Bits(IPAddress address)
    {
        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out var length);
        return length == 4
            ? (0xffffUL << 32) | BinaryPrimitives.ReadUInt32BigEndian(bytes)
            : BinaryPrimitives.ReadUInt128BigEndian(bytes);
    }

    public static IPAddress FromBits(UInt128 address)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, address);
        return new IPAddress(IsV4(address) ? bytes[12..] : bytes);
    }

    public static UInt128 Mask(int prefix) => prefix == 0 ? UInt128.Zero : UInt128.MaxValue << (128 - prefix);

    /// <summary>
    /// Reads <c>10.0.0.0/8</c> or a single address. Shorthands such as <c>10.1</c> and octal are refused, since they
    /// mislead.
    /// </summary>
    public static IPNetwork? ParseNetwork(string text)
    {
        var whole = text.AsSpan().Trim();
        var slash = whole.IndexOf('/');
        var addressText = slash < 0 ? whole : whole[..slash];
        if (!IPAddress.TryParse(addressText, out var address))
            return null;
        var isV4 = address.AddressFamily == AddressFamily.InterNetwork;
        if (isV4 && !IsWrittenInFull(address, addressText))
            return null;

        var prefix = isV4 ? 32 : 128;
        var prefixText = whole[(slash + 1)..];
        if (slash >= 0 && !int.TryParse(prefixText, NumberStyles.None, CultureInfo.InvariantCulture, out prefix))
            return null;
        if (prefix > (isV4 ? 32 : 128))
            return null;
        return address.IsIPv4MappedToIPv6 && prefix >= 96
            ? new(address.MapToIPv4(), prefix - 96)
            : new(address, prefix);
    }

    private static bool IsWrittenInFull(IPAddress v4, ReadOnlySpan<char> text)
    {
        Span<char> inFull = stackalloc char["255.255.255.255".Length];
        return v4.TryFormat(inFull, out var length) && text.SequenceEqual(inFull[..length]);
    }
}
