using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>Finds where the stamp at the start of a line ends. Whether it is a real time is settled later.</summary>
internal static class LeadingStamp
{
    /// <summary>Takes the stamp and the space after it.</summary>
    public static bool TryTake(scoped ref ByteCursor cursor, out ReadOnlySpan<byte> stamp)
    {
        var text = cursor.Rest;
        var isStamp = cursor.IsAtDigit ? SkipNumeric(ref cursor) : SkipWorded(ref cursor);
        stamp = text[..^cursor.Rest.Length].TrimEnd((byte)' ');
        return isStamp;
    }

    /// <summary>The length of a leading stamp like "Mar  2 12:00:00", as most syslog files have, or else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ClassicLength(ReadOnlySpan<byte> line)
    {
        var lowest = "AAA  0 00:00:00 "u8;
        var highest = "Szz 39 99:99:99 "u8;
        if (line.Length < lowest.Length)
            return 0;
        var hasShape = ByteRanges.AllFit(line, lowest, highest) && line[4] is (byte)' ' or >= (byte)'0';
        var months = MemoryMarshal.Cast<byte, uint>("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec "u8);
        return hasShape && months.Contains(MemoryMarshal.Read<uint>(line)) ? lowest.Length - 1 : 0;
    }

    /// <summary>RFC 3339, the same with a space for the T or slashes for dashes, or journalctl's short-unix.</summary>
    private static bool SkipNumeric(scoped ref ByteCursor cursor)
    {
        var first = cursor.Word();
        if (first is not [_, _, _, _, (byte)'-' or (byte)'/', _, _, (byte)'-' or (byte)'/', _, _, .. var afterDate])
            return first.Length > 10 && first.IndexOfAnyExceptInRange((byte)'0', (byte)'9') == 10 && first[10] == '.';
        if (!afterDate.IsEmpty)
            return IsTimeOfDay(afterDate[1..]);
        if (!IsTimeOfDay(cursor.Word()))
            return false;

        var ahead = cursor;
        if (ahead.Word() is [(byte)'+' or (byte)'-', .. var offset]
            && offset.Length == 4
            && !offset.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            cursor = ahead;
        }

        return true;
    }

    private static bool SkipWorded(scoped ref ByteCursor cursor)
    {
        var first = cursor.Word();
        var startsWithMonth = IsMonth(first);
        var hasWeekday = !startsWithMonth && first.Length == 3 && DateWords.IsWeekday(first);

        // journalctl's short-full: weekday, date, time, zone.
        if (hasWeekday && cursor.Peek(4) == '-')
            return cursor.Word().Length == 10 && IsTimeOfDay(cursor.Word()) && !cursor.Word().IsEmpty;

        var hasMonth = hasWeekday ? IsMonth(cursor.Word()) : startsWithMonth;
        cursor.SkipSpaces();
        if (!hasMonth || cursor.Digits(2, out _) == 0 || !cursor.Take(' '))
            return false;
        var hasYearBeforeTime = cursor.Peek(4) == ' ' && cursor.Peek(7) == ':';
        if (hasYearBeforeTime)
            cursor.Word();

        if (!IsTimeOfDay(cursor.Word()))
            return false;

        // OpenWrt and OpenVPN write the weekday first and the year last.
        return !hasWeekday || (cursor.Digits(4, out _) == 4 && cursor.Take(' '));
    }

    private static bool IsMonth(ReadOnlySpan<byte> word) =>
        DateWords.Month(word.EndsWith((byte)'.') ? word[..^1] : word) > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsTimeOfDay(ReadOnlySpan<byte> word) => word is [_, _, (byte)':', _, _, (byte)':', _, _, ..];
}
