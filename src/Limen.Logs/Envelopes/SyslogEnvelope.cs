using System.Runtime.CompilerServices;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>Syslog, with both ways in which its daemons fold a run of equal messages into one line.</summary>
internal sealed class SyslogEnvelope() : Envelope("syslog")
{
    private static readonly Outcome NoHeader = Outcome.Skip("the line has no syslog header");
    private static readonly Outcome UnknownRepeat = Outcome.Doubt(
        "\"last message repeated\" does not follow a line of its host");

    private readonly RepeatedHeader header = new();

    // The last line that was not "last message repeated".
    private byte[] previous = new byte[256];
    private int previousLength;

    public override bool NamesPrograms => true;

    public override bool HasMemory => true;

    private static ReadOnlySpan<byte> FoldMark => "message repeated "u8;

    public override Envelope Fork() => new SyslogEnvelope { previous = [.. previous], previousLength = previousLength };

    public override Outcome Open(scoped ref Message message)
    {
        var line = message.Text;

        var hasHeader = header.TryRead(ref message);
        if (hasHeader && RepeatsOfLast(message) is > 0 and var repeats)
            return OpenPrevious(ref message, repeats);

        Remember(line);
        if (hasHeader)
            return message.Text.StartsWith(FoldMark) ? Unfold(ref message) : Outcome.Event;

        // journalctl marks boots with "--", and indents the further lines of a message. macOS prints a title.
        var isNoMessage = line.StartsWith("-- "u8) || line.StartsWith("        "u8) || line.StartsWith("Timestamp  "u8);
        return isNoMessage ? Outcome.Other : NoHeader;
    }

    public override void Skim(ReadOnlySpan<byte> lines)
    {
        while (!lines.IsEmpty)
        {
            var start = lines[..^1].LastIndexOf((byte)'\n') + 1;
            var scanner = new EntryScanner(lines[start..]);
            scanner.Next();
            lines = lines[..start];
            var message = new Message(scanner.Current);
            if (message.Text.Length is 0 or > ChunkReader.LongestLine
                || (SyslogHeader.TryRead(ref message) && RepeatsOfLast(message) > 0))
            {
                continue;
            }

            Remember(scanner.Current);
            return;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RepeatsOfLast(scoped in Message message)
    {
        if (message.Origin != Origin.Untagged && !message.Program.SequenceEqual("syslogd"u8))
            return 0;
        var cursor = new ByteCursor(message.Text);
        cursor.Take("--- "u8);
        return
            cursor.Take("last message repeated "u8) && cursor.Digits(9, out var repeats) > 0 && cursor.Take(" time"u8)
            ? repeats
            : 0;
    }

    /// <summary>rsyslog writes <c>message repeated 3 times: [ TEXT]</c>.</summary>
    private static Outcome Unfold(scoped ref Message message)
    {
        var cursor = new ByteCursor(message.Text[FoldMark.Length..]);
        if (cursor.Digits(9, out var repeats) == 0 || !cursor.Take(" times: ["u8) || !cursor.Rest.EndsWith((byte)']'))
            return Outcome.CutOff;
        message.Text = cursor.Rest[..^1].Trim((byte)' ');
        message.Repeats = repeats;
        message.IsFolded = true;
        return Outcome.Event;
    }

    private Outcome OpenPrevious(scoped ref Message message, int repeats)
    {
        var host = message.Host;
        message.Text = previous.AsSpan(0, previousLength);
        message.Program = default;
        message.ProcessId = default;
        message.Repeats = repeats;
        message.IsFolded = true;
        var isSameHost = SyslogHeader.TryRead(ref message) && (host.IsEmpty || host.SequenceEqual(message.Host));
        return isSameHost ? Outcome.Event : UnknownRepeat;
    }

    private void Remember(ReadOnlySpan<byte> line)
    {
        if (previous.Length < line.Length)
            previous = new byte[2 * line.Length];
        line.CopyTo(previous);
        previousLength = line.Length;
    }
}
