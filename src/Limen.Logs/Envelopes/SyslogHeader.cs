using System.Buffers;
using System.Runtime.CompilerServices;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// The header of RFC 5424, of classic syslog in its BSD, Solaris, BusyBox and OpenWrt forms, and of journalctl's text.
/// </summary>
internal static class SyslogHeader
{
    private static readonly SearchValues<byte> LowerHex = SearchValues.Create("0123456789abcdef"u8);

    public static bool TryRead(scoped ref Message message)
    {
        var line = message.Text;
        var stampLength = LeadingStamp.ClassicLength(line);
        if (stampLength == 0)
            return TryReadAnyForm(ref message);
        message.OfferTime(line[..stampLength]);
        return ReadClassic(line[(stampLength + 1)..], ref message);
    }

    private static bool TryReadAnyForm(scoped ref Message message)
    {
        var cursor = new ByteCursor(message.Text);
        if (cursor.Take('<') && (cursor.Digits(3, out _) == 0 || !cursor.Take('>')))
            return false;
        var isRfc5424 = cursor.Take("1 "u8);
        if (!LeadingStamp.TryTake(ref cursor, out var time))
            return false;

        message.OfferTime(time);
        if (isRfc5424)
            return ReadRfc5424(cursor, ref message);

        // macOS leaves two spaces. What OpenWrt has in the host's place differs between the lines of one connection.
        var isRead = ReadClassic(cursor.Rest.TrimStart((byte)' '), ref message);
        if (DateWords.IsWeekday(time[..3]) && IsFacilityAndLevel(message.Host))
            message.Host = default;
        return isRead;
    }

    private static bool ReadClassic(ReadOnlySpan<byte> afterStamp, scoped ref Message message)
    {
        var cursor = new ByteCursor(afterStamp);

        // The BSDs can write <facility.level> before the host. OpenWrt writes it in the host's place, and BusyBox
        // after.
        if (cursor.Peek() == '<')
            cursor.Word();
        var withoutHost = cursor;
        message.Host = cursor.Word();
        if (IsTag(message.Host) || message.Host.SequenceEqual("---"u8))
        {
            cursor = withoutHost;
            message.Host = default;
        }

        var afterHost = cursor.Rest;
        var fromTag = afterHost;
        var tag = cursor.Word();
        if (!IsTag(tag) && IsFacilityAndLevel(tag))
        {
            fromTag = cursor.Rest;
            tag = cursor.Word();
        }

        if (!IsTag(tag))
        {
            message.Origin = Origin.Untagged;
            message.Text = afterHost;
            return afterHost.Contains((byte)' ');
        }

        ReadTag(tag[..^1], NearSearch.First(fromTag, '['), ref message);

        // Solaris puts [ID 800047 auth.info] before the text.
        if (cursor.Rest.StartsWith("[ID "u8) && cursor.Rest.IndexOf("] "u8) is > 0 and < 40 and var end)
            cursor.Position += end + 2;
        message.Text = cursor.Rest.TrimStart((byte)' ');
        return true;
    }

    /// <summary>Reads <c>PROGRAM</c> or <c>PROGRAM[PID]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReadTag(ReadOnlySpan<byte> tag, int firstBracket, scoped ref Message message)
    {
        var hasProcessId = firstBracket >= 0 && firstBracket < tag.Length;
        var processId = hasProcessId ? tag[(firstBracket + 1)..] : default;
        while (processId is [.. var digits, (byte)']'])
            processId = digits;
        Name(ref message, hasProcessId ? tag[..firstBracket] : tag, processId);
    }

    private static bool ReadRfc5424(ByteCursor cursor, scoped ref Message message)
    {
        message.Host = cursor.Word();
        var program = cursor.Word();
        var processId = cursor.Word();
        Name(ref message, program, processId);
        cursor.Word();
        if (!cursor.Take('-') && cursor.Peek() != '[')
            return false;
        while (cursor.Take('['))
        {
            if (!TrySkipElement(ref cursor))
                return false;
        }

        cursor.SkipSpaces();
        cursor.Take("\uFEFF"u8);
        message.Text = cursor.Rest.TrimStart((byte)' ');
        return true;
    }

    /// <summary>
    /// Skips structured data to its closing bracket. One that is quoted or escaped does not close it.
    /// </summary>
    private static bool TrySkipElement(scoped ref ByteCursor cursor)
    {
        var isQuoted = false;
        while (!cursor.IsAtEnd)
        {
            var next = cursor.Peek();
            cursor.Position += next == '\\' ? 2 : 1;
            if (next == '"')
                isQuoted = !isQuoted;
            else if (next == ']' && !isQuoted)
                return true;
        }

        return false;
    }

    /// <summary>Docker's driver names a container by 12 digits of its id, and gives its own process id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Name(scoped ref Message message, ReadOnlySpan<byte> program, ReadOnlySpan<byte> processId)
    {
        message.Program = Message.ProgramOf(program);
        var isContainer = message.Program.Length == 12 && !message.Program.ContainsAnyExcept(LowerHex);
        message.Origin = isContainer ? Origin.Container : Origin.NamedProgram;
        message.ProcessId = isContainer ? default : processId;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsTag(ReadOnlySpan<byte> word) => word is [.., not (byte)':', (byte)':'];

    private static bool IsFacilityAndLevel(ReadOnlySpan<byte> word) =>
        word.IndexOf((byte)'.') is > 0 and var dot
        && word.Length - dot > 3
        && ".emerg .panic .alert .crit .err .error .warn .warning .notice .info .debug "u8.IndexOf(word[dot..]) >= 0;
}
