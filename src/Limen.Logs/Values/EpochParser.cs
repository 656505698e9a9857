using System.Globalization;

namespace Limen.Logs.Values;

/// <summary>
/// Reads times that are one number: Unix seconds, milli-, micro- or nanoseconds, told apart by their size.
/// </summary>
internal static class EpochParser
{
    public static string? Parse(ReadOnlySpan<byte> text, out Stamp stamp)
    {
        stamp = default;
        var whole = 0UL;
        var at = 0;
        for (; at < text.Length && at < 19 && (uint)(text[at] - '0') <= 9; at++)
            whole = (whole * 10) + (ulong)(text[at] - '0');

        var rest = text[at..];
        var isPlainNumber = rest.IsEmpty
            || (rest[0] is (byte)'.' or (byte)',' && !rest[1..].ContainsAnyExceptInRange((byte)'0', (byte)'9'));
        if (!isPlainNumber)
        {
            if (!rest.ContainsAny("eE"u8)
                || !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                || number is not (>= 0 and < 1e19))
            {
                return StampParser.NoTime;
            }

            if (text.IndexOf("E+"u8) is >= 0 and < 9)
                return "a spreadsheet has rounded the time away; export that column as text";
            whole = (ulong)number;
        }

        // As seconds these are all on 1 January 1970; as days since 1900 they are the years 1982 to 2091.
        if (whole is >= 30_000 and < 70_000)
            return "the time looks like a spreadsheet's day number; format that column as a date";

        var seconds = whole switch
        {
            < 100_000_000_000 => whole,
            < 100_000_000_000_000 => whole / 1000,
            < 100_000_000_000_000_000 => whole / 1_000_000,
            _ => whole / 1_000_000_000,
        };
        stamp = new Stamp((long)seconds, 0);
        return null;
    }
}
