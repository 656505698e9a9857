using System.Buffers.Binary;
using System.Net;

namespace Limen.Logs;

/// <summary>Who caused an event: an address, already cut to its prefix, or else text. IPv4 is held as <c>::ffff:a.b.c.d</c>.</summary>
internal readonly record struct Source(ulong High, ulong Low, string? Text = null)
{
    public string Name(int ipv6Prefix)
    {
        if (Text is not null)
            return Text;
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, new(High, Low));
        return Addresses.SourceName(new IPAddress(AddressParser.IsV4(new(High, Low)) ? bytes[12..] : bytes), ipv6Prefix);
    }
}
