using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Limen.Logs.Values;

internal enum SourceResult
{
    Found,
    Missing,
    Ignored,
    TooLong,
}

/// <summary>Turns a field into a source. It keeps a cache, so each thread needs its own.</summary>
internal sealed class SourceParser(AddressGrouping grouping, string fieldName)
{
    private const int LongestText = 1024;

    private readonly bool isForwardedList = fieldName.Contains("forward", StringComparison.OrdinalIgnoreCase);
    private readonly TextCache texts = new(chars => chars.ToString());

    // Neighbouring lines often have one source. The two ends of a field of 8 to 16 bytes are all of it.
    private (ulong Start, ulong End, int Length) lastField;
    private (ulong High, ulong Low) lastAddress;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SourceResult Parse(ReadOnlySpan<byte> field, out Source source)
    {
        if (field.Length is < sizeof(ulong) or > 2 * sizeof(ulong))
            return ParseAnew(field, out source);

        var thisField = (MemoryMarshal.Read<ulong>(field), MemoryMarshal.Read<ulong>(field[^8..]), field.Length);
        if (thisField == lastField)
        {
            source = new Source(lastAddress.High, lastAddress.Low);
            return SourceResult.Found;
        }

        var result = ParseAnew(field, out source);
        if (result == SourceResult.Found && source.Text is null)
            (lastField, lastAddress) = (thisField, (source.High, source.Low));
        return result;
    }

    private SourceResult ParseAnew(ReadOnlySpan<byte> field, out Source source)
    {
        source = default;
        if (!AddressParser.TryParse(field, out var address))
        {
            // Only the last entry of a forwarded-for list was written by a proxy that the operator runs. W3C logs
            // escape its spaces.
            field = field.Trim(" \t"u8);
            var last = field[(field.LastIndexOf((byte)',') + 1)..].TrimStart(" +"u8);
            last = last.StartsWith("%20"u8) ? last[3..] : last;
            if (!AddressParser.TryParseWrapped(last, out address))
                return AsText(isForwardedList ? last : field, out source);
        }

        if (!grouping.TryGroup(address, out var first))
            return SourceResult.Ignored;
        source = new Source((ulong)(first >> 64), (ulong)first);
        return SourceResult.Found;
    }

    private SourceResult AsText(ReadOnlySpan<byte> field, out Source source)
    {
        source = default;
        if (field is [] or [(byte)'-'])
            return SourceResult.Missing;
        if (field.Length > LongestText)
            return SourceResult.TooLong;

        source = new Source(0, 0, texts.Of(field));
        return SourceResult.Found;
    }
}
