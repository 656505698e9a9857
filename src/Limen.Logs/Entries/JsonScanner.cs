using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Limen.Logs.Entries;

/// <summary>
/// Steps over JSON tokens and checks their grammar. Utf8JsonReader made counting slower than DuckDB, and throws for
/// each bad line. Each method takes a position and returns the one after the token, or <see cref="Malformed"/>.
/// </summary>
internal static class JsonScanner
{
    public const int Malformed = -1;

    /// <summary>The byte at a position, or 0 past the end and after a fault.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte At(ReadOnlySpan<byte> json, int at) => (uint)at < (uint)json.Length ? json[at] : (byte)0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SkipSpace(ReadOnlySpan<byte> json, int at)
    {
        while (At(json, at) is <= (byte)' ' and ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'))
            at++;
        return at;
    }

    /// <summary>The position is that of the opening quote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SkipString(ReadOnlySpan<byte> json, int at, out bool hasEscapes)
    {
        hasEscapes = false;
        at++;
        while (true)
        {
            for (; at + Vector128<byte>.Count <= json.Length; at += Vector128<byte>.Count)
            {
                var block = Vector128.Create(json[at..]);
                var stops = (
                    Vector128.Equals(block, Vector128.Create((byte)'"'))
                    | Vector128.Equals(block, Vector128.Create((byte)'\\'))
                    | Vector128.LessThan(block, Vector128.Create((byte)' '))).ExtractMostSignificantBits();
                if (stops == 0)
                    continue;
                at += BitOperations.TrailingZeroCount(stops);
                break;
            }

            while (At(json, at) is >= (byte)' ' and not ((byte)'"' or (byte)'\\'))
                at++;
            if (At(json, at) == '"')
                return at + 1;
            hasEscapes = true;
            at = SkipEscape(json, at);
            if (at == Malformed)
                return Malformed;
        }
    }

    /// <summary>A number, <c>true</c>, <c>false</c> or <c>null</c>.</summary>
    public static int SkipLiteral(ReadOnlySpan<byte> json, int at)
    {
        if (At(json, at) is (byte)'t' or (byte)'f' or (byte)'n')
        {
            if (json[at..].StartsWith("true"u8) || json[at..].StartsWith("null"u8))
                return at + 4;
            return json[at..].StartsWith("false"u8) ? at + 5 : Malformed;
        }

        at += At(json, at) == '-' ? 1 : 0;
        at = At(json, at) == '0' ? at + 1 : SkipDigits(json, at);
        if (At(json, at) == '.')
            at = SkipDigits(json, at + 1);
        return At(json, at) is (byte)'e' or (byte)'E'
            ? SkipDigits(json, at + (At(json, at + 1) is (byte)'+' or (byte)'-' ? 2 : 1))
            : at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipDigits(ReadOnlySpan<byte> json, int start)
    {
        var at = start;
        while ((uint)(At(json, at) - '0') <= 9)
            at++;
        return at > start ? at : Malformed;
    }

    private static int SkipEscape(ReadOnlySpan<byte> json, int at)
    {
        if (At(json, at) != '\\')
            return Malformed;
        if (At(json, at + 1) != 'u')
            return "\"\\/bfnrt"u8.Contains(At(json, at + 1)) ? at + 2 : Malformed;
        for (var digit = 2; digit < 6; digit++)
        {
            if (!char.IsAsciiHexDigit((char)At(json, at + digit)))
                return Malformed;
        }

        return at + 6;
    }
}
