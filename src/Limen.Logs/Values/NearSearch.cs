using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Limen.Logs.Values;

/// <summary>Finds a byte that is usually within one vector, which is quicker to test here than to search.</summary>
internal static class NearSearch
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int First(ReadOnlySpan<byte> text, char wanted)
    {
        var near = text.Length < Vector128<byte>.Count ? -1 : Vector128.IndexOf(Vector128.Create(text), (byte)wanted);
        return near >= 0 ? near : text.IndexOf((byte)wanted);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Last(ReadOnlySpan<byte> text, char wanted)
    {
        var tail = text.Length - Vector128<byte>.Count;
        var near = tail < 0 ? -1 : Vector128.LastIndexOf(Vector128.Create(text[tail..]), (byte)wanted);
        return near >= 0 ? tail + near : text.LastIndexOf((byte)wanted);
    }

    /// <summary>
    /// Lines vary in length, so the processor cannot foresee the last step of a search. With longer steps it errs less.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LineBreak(ReadOnlySpan<byte> text)
    {
        const int Step = 64;
        var at = 0;
        for (; at + Step <= text.Length; at += Step)
        {
            ref var some = ref Unsafe.Add(ref MemoryMarshal.GetReference(text), at);
            var breaks =
                BreaksAt(ref some, 0) | BreaksAt(ref some, 16) | BreaksAt(ref some, 32) | BreaksAt(ref some, 48);
            if (breaks != 0)
                return at + BitOperations.TrailingZeroCount(breaks);
        }

        var inRest = text[at..].IndexOf((byte)'\n');
        return inRest < 0 ? -1 : at + inRest;
    }

    /// <summary>The bits, from the offset on, of the line breaks among 16 bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong BreaksAt(ref byte text, int offset)
    {
        var bytes = Vector128.LoadUnsafe(ref text, (nuint)offset);
        return (ulong)Vector128.Equals(bytes, Vector128.Create((byte)'\n')).ExtractMostSignificantBits() << offset;
    }
}
