using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// How most access lines start: <c>192.0.2.1 - - [02/Mar/2026:12:00:00 +0000] "</c>. After the address, every part is
/// in a fixed place, and no client has chosen any of it.
/// </summary>
internal static class UsualAccessStart
{
    private const int ShortestAddress = 7;

    // The range of each byte after the address.
    private static ReadOnlySpan<byte> Lowest => " - - [00/Aaa/0000:00:00:00 +0000] \""u8;

    private static ReadOnlySpan<byte> Highest => " - - [99/Zzz/9999:99:99:99 -9999] \""u8;

    /// <summary>0 if the line does not start so.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ClientLength(ReadOnlySpan<byte> line)
    {
        if (line.Length < Vector128<byte>.Count + Lowest.Length)
            return 0;

        var start = Vector128.Create(line);
        var clamped = Vector128.Clamp(start, Vector128.Create((byte)'.'), Vector128.Create((byte)'9'));
        var inAddress = Vector128.Equals(start, clamped);
        var length = BitOperations.TrailingZeroCount(~inAddress.ExtractMostSignificantBits());
        var rest = line[length..];
        var fits = FitsAt(rest, 0) && FitsAt(rest, 16) && FitsAt(rest, Lowest.Length - Vector128<byte>.Count);
        return fits && length >= ShortestAddress ? length : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Time(ReadOnlySpan<byte> afterClient) =>
        afterClient[" - - [".Length..(Lowest.Length - "] \"".Length)];

    /// <summary>From the request's opening quote on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> FromRequest(ReadOnlySpan<byte> afterClient) => afterClient[(Lowest.Length - 1)..];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsAt(ReadOnlySpan<byte> rest, int at) =>
        ByteRanges.AllFit(rest[at..], Lowest[at..], Highest[at..]);
}
