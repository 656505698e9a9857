using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Limen.Logs.Values;

/// <summary>
/// A text in which some digits may change. Neighbouring lines mostly differ in no more than that, and comparing with a
/// shape is several times quicker than parsing. Each thread needs its own.
/// </summary>
internal sealed class TextShape
{
    private const int Longest = 128;
    private const int Shortest = sizeof(ulong);

    // The range of each byte.
    private Bounds lowest;
    private Bounds highest;

    /// <summary>0 while it has no shape, and then nothing fits.</summary>
    public int Length { get; private set; }

    /// <summary>
    /// Takes the shape of exactly this text. Returns false, and has no shape, if the length does not suit.
    /// </summary>
    public bool TryLearn(ReadOnlySpan<byte> text)
    {
        Forget();
        if (text.Length is < Shortest or > Longest)
            return false;
        text.CopyTo(lowest);
        text.CopyTo(highest);
        Length = text.Length;
        return true;
    }

    public void Forget() => Length = 0;

    /// <summary>Lets each digit in a part be any from 0 to the given one.</summary>
    public void FreeDigits(int start, int length, char upTo = '9')
    {
        for (var at = start; at < start + length; at++)
        {
            if (char.IsAsciiDigit((char)lowest[at]))
                (lowest[at], highest[at]) = ((byte)'0', (byte)upTo);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FitsStartOf(ReadOnlySpan<byte> text)
    {
        var length = Length;
        if (length == 0 || text.Length < length)
            return false;
        if (length < Vector128<byte>.Count)
            return ByteRanges.AllFit(BothEnds(text, length), BothEnds(lowest, length), BothEnds(highest, length));

        // The last step overlaps the one before it.
        var last = (nuint)(length - Vector128<byte>.Count);
        for (nuint at = 0; at < last; at += (nuint)Vector128<byte>.Count)
        {
            if (!FitsAt(text, at))
                return false;
        }

        return FitsAt(text, last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> BothEnds(ReadOnlySpan<byte> text, int length) =>
        Vector128.Create(MemoryMarshal.Read<ulong>(text), MemoryMarshal.Read<ulong>(text[(length - Shortest)..]))
            .AsByte();

    /// <summary>The caller has checked the lengths, which would cost more here than the comparison.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool FitsAt(ReadOnlySpan<byte> text, nuint at) =>
        ByteRanges.AllFit(
            Vector128.LoadUnsafe(ref MemoryMarshal.GetReference(text), at),
            Vector128.LoadUnsafe(ref lowest[0], at),
            Vector128.LoadUnsafe(ref highest[0], at));

    [InlineArray(Longest)]
    private struct Bounds
    {
        private byte first;
    }
}
