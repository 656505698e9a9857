using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>The parts of a syslog or journalctl line. The header is read by position, so a message can never pose as one.</summary>
internal ref struct SyslogLine
{
    public ReadOnlySpan<byte> Time;
    public ReadOnlySpan<byte> Host;
    public ReadOnlySpan<byte> Program;
    public ReadOnlySpan<byte> ProcessId;
    public ReadOnlySpan<byte> Message;

    public static bool TryParse(ReadOnlySpan<byte> text, out SyslogLine line)
    {
        line = default;
        var cursor = new ByteCursor(text);
        if (cursor.Take('<') && (cursor.Digits(3, out _) == 0 || !cursor.Take('>')))
            return false;
        var isRfc5424 = cursor.Take("1 "u8);

        var start = cursor.Position;
        if (!SkipStamp(ref cursor))
            return false;
        line.Time = text[start..cursor.Position].TrimEnd((byte)' ');
        line.Host = cursor.Word();
        return isRfc5424 ? ReadRfc5424(cursor, ref line) : ReadTag(cursor, ref line);
    }

    private static bool SkipStamp(scoped ref ByteCursor cursor)
    {
        var first = cursor.Word();
        if (first.Length >= 10 && char.IsAsciiDigit((char)first[0]))
        {
            // RFC 3339, the same with a space for the T, or journalctl's short-unix.
            return first[4] == '-'
                ? first.Length > 10 || IsTimeOfDay(cursor.Word())
                : first.Length > 10 && first.IndexOfAnyExceptInRange((byte)'0', (byte)'9') == 10;
        }

        // journalctl's short-full: weekday, date, time, zone.
        if (first.Length == 3 && cursor.Peek(4) == '-' && DateWords.IsWeekday(first))
            return cursor.Word().Length == 10 && IsTimeOfDay(cursor.Word()) && !cursor.Word().IsEmpty;

        cursor.SkipSpaces();
        if (first.Length != 3 || DateWords.Month(first) == 0 || cursor.Digits(2, out _) == 0 || !cursor.Take(' '))
            return false;
        if (cursor.Peek(4) == ' ' && cursor.Peek(7) == ':')
            cursor.Word();
        return IsTimeOfDay(cursor.Word());
    }

    private static bool IsTimeOfDay(ReadOnlySpan<byte> word) => word is [_, _, (byte)':', _, _, (byte)':', _, _, ..];

    private static bool ReadTag(ByteCursor cursor, scoped ref SyslogLine line)
    {
        var afterHost = cursor.Rest;
        var tag = line.Host.EndsWith((byte)':') && !line.Host.EndsWith("::"u8) ? line.Host : cursor.Word();

        // BusyBox puts facility.level before the tag.
        if (!tag.EndsWith((byte)':') && (tag.StartsWith("auth."u8) || tag.StartsWith("authpriv."u8) || tag.StartsWith("kern."u8)))
            tag = cursor.Word();
        if (!tag.EndsWith((byte)':'))
        {
            line.Message = afterHost;
            return afterHost.Contains((byte)' ');
        }

        var bracket = tag.IndexOf((byte)'[');
        var program = bracket < 0 ? tag[..^1] : tag[..bracket];
        line.Program = program[(program.LastIndexOf((byte)'/') + 1)..];
        line.ProcessId = bracket < 0 ? default : tag[(bracket + 1)..].TrimEnd("]:"u8);
        line.Message = cursor.Rest.Trim((byte)' ');
        return true;
    }

    private static bool ReadRfc5424(ByteCursor cursor, scoped ref SyslogLine line)
    {
        line.Program = cursor.Word();
        line.ProcessId = cursor.Word();
        cursor.Word();
        if (!cursor.Take('-') && cursor.Peek() != '[')
            return false;
        while (cursor.Take('['))
        {
            for (var isQuoted = false; isQuoted || !cursor.Take(']'); cursor.Position += cursor.Peek() == '\\' ? 2 : 1)
            {
                if (cursor.IsAtEnd)
                    return false;
                isQuoted ^= cursor.Peek() == '"';
            }
        }

        cursor.SkipSpaces();
        cursor.Take("\uFEFF"u8);
        line.Message = cursor.Rest.Trim((byte)' ');
        return true;
    }
}
