namespace Limen.Logs.Values;

/// <summary>
/// Reads the ways that logs and spreadsheets write a time. Each method returns why it could not, or null.
/// </summary>
internal static class StampParser
{
    public const string NoTime = "the time is not in a known form";
    public const string NoSuchDate = "the date or time does not exist";

    private const int NoYear = -1;
    private const int NoSuchTime = -1;

    public static ReadOnlySpan<byte> Padding => " \t[]"u8;

    /// <summary>Reads a field that holds a time and nothing else.</summary>
    public static string? Parse(ReadOnlySpan<byte> text, DateOrder order, out Stamp stamp) =>
        Parse(text, order, out stamp, out _);

    /// <summary>Also gives where the minutes start, counted from the end of the trimmed text, or 0.</summary>
    public static string? Parse(ReadOnlySpan<byte> text, DateOrder order, out Stamp stamp, out int minutesFromEnd)
    {
        minutesFromEnd = 0;
        text = text.Trim(Padding);
        if (text.StartsWith("/Date("u8) && text.IndexOfAny("+-)"u8) is > 0 and var end)
            return EpochParser.Parse(text["/Date(".Length..end], out stamp);

        var cursor = new ByteCursor(text);
        cursor.SkipDigits();
        var digits = cursor.Position;
        var isCompact = digits is 8 or 12 or 14 && (text.StartsWith("19"u8) || text.StartsWith("20"u8));
        var hasFraction = cursor.Peek() == '.' && text.Count((byte)'.') == 1 && !text.ContainsAny((byte)' ', (byte)':');
        if (!isCompact && digits > 0 && (digits > 4 || cursor.IsAtEnd || hasFraction))
            return EpochParser.Parse(text, out stamp);

        stamp = default;
        cursor.Position = 0;
        int year, month, day;
        if (isCompact)
        {
            cursor.Digits(4, out year);
            cursor.Digits(2, out month);
            cursor.Digits(2, out day);
            order = DateOrder.Unknown;
        }
        else if (!ReadDate(ref cursor, ref order, out year, out month, out day))
        {
            return text.IsEmpty ? "the time is missing" : NoTime;
        }

        if (!ReadTimeOfDay(ref cursor, out var seconds, out minutesFromEnd)
            || !ReadEnding(ref cursor, ref year, out var offset))
        {
            return NoTime;
        }

        if (seconds == NoSuchTime)
            return NoSuchDate;

        var lacksYear = year == NoYear;
        if (Stamp.Midnight(lacksYear ? Stamp.PlaceholderYear : year, month, day) is not { } midnight)
            return NoSuchDate;

        stamp = new Stamp(midnight + seconds, offset, lacksYear, order);
        return null;
    }

    /// <summary>
    /// The year may be <see cref="NoYear"/>. The order goes in as the user's choice and comes out as this date's
    /// evidence.
    /// </summary>
    private static bool ReadDate(ref ByteCursor cursor, ref DateOrder order, out int year, out int month, out int day)
    {
        var chosen = order;
        year = NoYear;
        month = 0;
        day = 0;
        order = DateOrder.Unknown;
        if (cursor.IsAtName)
        {
            var word = cursor.Name();
            SkipPunctuation(ref cursor);
            if (DateWords.IsWeekday(word))
            {
                order = chosen;
                return !(cursor.IsAtLetter && DateWords.IsWeekday(cursor.Rest[..Math.Min(3, cursor.Rest.Length)]))
                    && ReadDate(ref cursor, ref order, out year, out month, out day);
            }

            month = DateWords.Month(word);
            if (month == 0 || cursor.Digits(2, out day) == 0)
                return false;
            SkipPunctuation(ref cursor);
            var isAtTimeOfDay = cursor.Peek(1) == ':' || cursor.Peek(2) == ':';
            return isAtTimeOfDay || cursor.Digits(4, out year) == 4;
        }

        var firstLength = cursor.Digits(4, out var first);
        if (firstLength is 0 or 3 || !SkipPunctuation(ref cursor))
            return false;
        var isNamed = cursor.IsAtName;
        if (isNamed)
            month = DateWords.Month(cursor.Name());
        var hasMonth = isNamed ? month > 0 : cursor.Digits(2, out month) > 0;
        if (!hasMonth)
            return false;
        var lastLength = SkipPunctuation(ref cursor) ? cursor.Digits(firstLength == 4 ? 2 : 4, out year) : 0;
        if (firstLength == 4)
        {
            day = year;
            year = first;
            return lastLength > 0;
        }

        day = first;
        if (lastLength == 2)
            year += year < 70 ? 2000 : 1900;
        if (!isNamed && day != month)
        {
            order = chosen == DateOrder.Unknown ? OrderShownBy(day, month) : chosen;
            if (order != DateOrder.DayFirst)
                (day, month) = (month, day);
        }

        return lastLength is 2 or 4;
    }

    private static DateOrder OrderShownBy(int first, int second)
    {
        if (first > 12)
            return DateOrder.DayFirst;
        return second > 12 ? DateOrder.MonthFirst : DateOrder.Either;
    }

    /// <summary>The seconds are <see cref="NoSuchTime"/> for a time that no clock shows.</summary>
    private static bool ReadTimeOfDay(ref ByteCursor cursor, out int seconds, out int minutesFromEnd)
    {
        seconds = 0;
        minutesFromEnd = 0;
        while (cursor.Peek() is (byte)' ' or (byte)'T' or (byte)'t' or (byte)':' or (byte)',' or (byte)'_' or (byte)'@')
            cursor.Position++;
        if (cursor.IsAtEnd)
            return true;

        var second = 0;
        if (cursor.Digits(2, out var hour) == 0)
            return false;
        var isSeparated = cursor.Take(':') || cursor.Take('.');
        minutesFromEnd = cursor.Rest.Length;
        if (cursor.Digits(2, out var minute) != 2)
            return false;
        var hasSeconds = isSeparated ? cursor.Take(':') || cursor.Take('.') : cursor.IsAtDigit;
        if (hasSeconds && cursor.Digits(2, out second) != 2)
            return false;

        if (cursor.Take('.') || cursor.Take(','))
            cursor.SkipDigits();

        cursor.SkipSpaces();
        var half = cursor.Peek() | 0x20;
        if (half is 'a' or 'p' && ((cursor.Peek(1) | 0x20) == 'm' || cursor.Peek(1) == '.'))
        {
            cursor.Position += Math.Min(cursor.Rest.Length, cursor.Peek(1) == '.' ? 4 : 2);
            if (hour > 12)
            {
                seconds = NoSuchTime;
                return true;
            }

            hour = (hour % 12) + (half == 'p' ? 12 : 0);
        }

        // A leap second stays in its own minute.
        var exists = hour <= 23 && minute <= 59 && second <= 60;
        seconds = exists ? (hour * 3600) + (minute * 60) + Math.Min(second, 59) : NoSuchTime;
        return true;
    }

    /// <summary>Reads the zone, and the year where it comes last as in <c>date</c>'s output.</summary>
    private static bool ReadEnding(ref ByteCursor cursor, ref int year, out short offset)
    {
        offset = Stamp.NoOffset;
        cursor.SkipSpaces();
        if (cursor.IsAtLetter)
        {
            offset = DateWords.ZoneOffset(cursor.Letters());
            if (offset == Stamp.NoOffset)
                return false;
        }

        if (cursor.Peek() is (byte)'+' or (byte)'-')
        {
            var sign = cursor.Peek() == '-' ? -1 : 1;
            cursor.Position++;
            var hasHours = cursor.Digits(2, out var hours) > 0;
            cursor.Take(':');
            if (!hasHours || cursor.Digits(2, out var minutes) == 1 || hours > 14 || minutes > 59)
                return false;
            offset = (short)(sign * ((hours * 60) + minutes));

            // Go writes the zone's name after the offset.
            cursor.SkipSpaces();
            cursor.Letters();
        }

        cursor.SkipSpaces();
        return cursor.IsAtEnd || (year == NoYear && cursor.Digits(4, out year) == 4 && cursor.IsAtEnd);
    }

    private static bool SkipPunctuation(ref ByteCursor cursor)
    {
        var start = cursor.Position;
        while (cursor.Peek() is (byte)'-' or (byte)'/' or (byte)'.' or (byte)' ' or (byte)',')
            cursor.Position++;
        return cursor.Position > start;
    }
}
