using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// Reads the syslog headers of neighbouring lines. Most differ from the one before only in the digits of their time and
/// their process id, and then all their parts are in the same places. Each thread needs its own.
/// </summary>
internal sealed class RepeatedHeader
{
    private readonly TextShape shape = new();
    private Part time;
    private Part host;
    private Part program;
    private Part processId;

    /// <summary>Gives what <see cref="SyslogHeader.TryRead"/> gives.</summary>
    public bool TryRead(scoped ref Message message)
    {
        var line = message.Text;
        if (!shape.FitsStartOf(line) || !IsPlainStart(line[shape.Length..]))
            return ReadAndLearn(ref message);

        message.OfferTime(time.In(line));
        message.Host = host.In(line);
        message.Program = program.In(line);
        message.ProcessId = processId.In(line);
        message.Origin = Origin.NamedProgram;
        message.Text = line[shape.Length..];
        return true;
    }

    /// <summary>Spaces, a bracket or a byte-order mark may still belong to the header.</summary>
    private static bool IsPlainStart(ReadOnlySpan<byte> text) => text is [> (byte)' ' and < 0x80 and not (byte)'[', ..];

    private bool ReadAndLearn(scoped ref Message message)
    {
        var line = message.Text;
        var hadTime = !message.Time.IsEmpty;
        if (!SyslogHeader.TryRead(ref message))
            return false;

        var header = line[..^message.Text.Length];
        if (message.Origin != Origin.NamedProgram || hadTime || !header.EndsWith((byte)' '))
            return true;
        if (!shape.TryLearn(header))
            return true;

        time = Part.Of(message.Time, line);
        host = Part.Of(message.Host, line);
        program = Part.Of(message.Program, line);
        processId = Part.Of(message.ProcessId, line);
        shape.FreeDigits(time.Start, time.Length);
        shape.FreeDigits(processId.Start, processId.Length);
        return true;
    }

    private readonly record struct Part(int Start, int Length)
    {
        public static Part Of(ReadOnlySpan<byte> part, ReadOnlySpan<byte> line) =>
            line.Overlaps(part, out var start) ? new Part(start, part.Length) : default;

        public ReadOnlySpan<byte> In(ReadOnlySpan<byte> line) => line.Slice(Start, Length);
    }
}
