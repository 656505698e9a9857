using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Limen.Logs.Values;

/// <summary>Tests sixteen bytes at once, each against a range of its own.</summary>
internal static class ByteRanges
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllFit(Vector128<byte> bytes, Vector128<byte> lowest, Vector128<byte> highest) =>
        bytes == Vector128.Clamp(bytes, lowest, highest);

    /// <summary>Tests the first sixteen bytes of the text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllFit(ReadOnlySpan<byte> text, ReadOnlySpan<byte> lowest, ReadOnlySpan<byte> highest) =>
        AllFit(Vector128.Create(text), Vector128.Create(lowest), Vector128.Create(highest));
}
