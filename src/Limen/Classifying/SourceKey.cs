using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;

namespace Limen;

/// <summary>
/// A source as a dictionary's key. A short ASCII one, as every IPv4 address is, lies in the key itself: that saves the string's
/// memory, and the cache miss of comparing with it.
/// </summary>
internal readonly struct SourceKey : IEquatable<SourceKey>
{
    private const int LongestInline = 15;

    private readonly (ulong First, ulong Second) inline;
    private readonly string? text;

    public SourceKey(string source)
    {
        Span<byte> bytes = stackalloc byte[LongestInline + 1];
        if (Ascii.FromUtf16(source, bytes[..LongestInline], out var length) != OperationStatus.Done)
        {
            text = source;
            return;
        }

        bytes[LongestInline] = (byte)length;
        inline = (MemoryMarshal.Read<ulong>(bytes), MemoryMarshal.Read<ulong>(bytes[sizeof(ulong)..]));
    }

    public bool Equals(SourceKey other) => inline == other.inline && text == other.text;

    public override bool Equals(object? obj) => obj is SourceKey other && Equals(other);

    // Both hashes are seeded anew in each process, so no source can be crafted to collide.
    public override int GetHashCode() =>
        text?.GetHashCode(StringComparison.Ordinal)
        ?? HashCode.Combine((int)inline.First, (int)(inline.First >> 32), (int)inline.Second, (int)(inline.Second >> 32));

    public override string ToString()
    {
        var bytes = MemoryMarshal.AsBytes([inline.First, inline.Second]);
        return text ?? Encoding.ASCII.GetString(bytes[..bytes[LongestInline]]);
    }
}
