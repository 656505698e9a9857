using System.Runtime.CompilerServices;

namespace Limen.Logs.Values;

/// <summary>
/// Reads the stamps of neighbouring lines. Most differ from the one before only in their minutes and seconds, and then
/// the rest is not read again. Each thread needs its own.
/// </summary>
internal sealed class StampReader(DateOrder order)
{
    private const int LongestStamp = 80;

    // The last stamp that was parsed, with any minutes, seconds and fraction left free.
    private readonly TextShape lastHour = new();
    private Stamp hourStart;

    // Where it has mm:ss, or −1.
    private int clockStart;

    /// <summary>Returns why the text is no time, or null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string? Read(ReadOnlySpan<byte> text, out Stamp stamp)
    {
        if (text.Length != lastHour.Length || !lastHour.FitsStartOf(text))
            return ParseAndLearn(text, out stamp);

        var seconds = clockStart < 0 ? 0 : SecondsOf(text[clockStart..]);
        stamp = hourStart with { WallSeconds = hourStart.WallSeconds + seconds };
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SecondsOf(ReadOnlySpan<byte> clock) =>
        (60 * TwoDigits(clock[0], clock[1])) + TwoDigits(clock[3], clock[4]);

    private static bool IsUpTo(byte digit, int most) => (uint)(digit - '0') <= most;

    private static int TwoDigits(byte tens, byte ones) => ((tens - '0') * 10) + (ones - '0');

    /// <summary>The length of mm:ss and any fraction, or 0 if the text does not start so.</summary>
    private static int ClockLength(ReadOnlySpan<byte> text)
    {
        if (text is not [_, _, (byte)':', _, _, ..])
            return 0;
        if (!IsUpTo(text[0], 5) || !IsUpTo(text[1], 9) || !IsUpTo(text[3], 5) || !IsUpTo(text[4], 9))
            return 0;

        var length = "mm:ss".Length;
        if (length < text.Length && text[length] is (byte)'.' or (byte)',')
        {
            do length++;
            while (length < text.Length && IsUpTo(text[length], 9));
        }

        return length;
    }

    private string? ParseAndLearn(ReadOnlySpan<byte> text, out Stamp stamp)
    {
        stamp = default;
        if (text.Length > LongestStamp)
            return StampParser.NoTime;
        if (StampParser.Parse(text, order, out stamp, out var minutesFromEnd) is { } fault)
            return fault;
        if (!lastHour.TryLearn(text))
            return null;

        var start = text.TrimEnd(StampParser.Padding).Length - minutesFromEnd;
        var length = ClockLength(text[start..]);
        clockStart = length == 0 ? -1 : start;
        hourStart = stamp;
        if (length == 0)
            return null;

        hourStart = stamp with { WallSeconds = stamp.WallSeconds - SecondsOf(text[start..]) };
        lastHour.FreeDigits(start, length);
        lastHour.FreeDigits(start, 1, upTo: '5');
        lastHour.FreeDigits(start + "mm:".Length, 1, upTo: '5');
        return null;
    }
}
