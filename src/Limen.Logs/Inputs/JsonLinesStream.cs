namespace Limen.Logs.Inputs;

/// <summary>
/// Rewrites a JSON array, or a run of indented objects, as one object to a line. It works in place, at any length.
/// </summary>
internal sealed class JsonLinesStream(Stream inner) : ReadOnlyStream(inner)
{
    private int depth;
    private bool isInArray;
    private bool isInString;
    private bool isEscaped;
    private bool owesLineBreak;

    /// <summary>Whether text that starts like this needs rewriting.</summary>
    public static bool Fits(ReadOnlySpan<byte> start) =>
        start.TrimStart(" \t\r\n"u8) switch
        {
            [(byte)'[', .. var rest] => rest.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)']', ..],
            [(byte)'{', (byte)'\r' or (byte)'\n', .. var rest] => rest.TrimStart(" \t\r\n"u8) is [(byte)'"', ..],
            _ => false,
        };

    public override int Read(Span<byte> buffer)
    {
        var written = 0;
        while (written == 0 && Inner.Read(buffer) is > 0 and var read)
        {
            for (var at = 0; at < read; at++)
            {
                if (Rewrite(buffer[at]) is { } kept)
                    buffer[written++] = kept;
            }
        }

        return written == 0 && isInArray && !buffer.IsEmpty
            ? throw new InvalidDataException("the JSON array is not closed")
            : written;
    }

    private bool IsBetweenObjects(byte next) =>
        next is (byte)',' or (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n' || next == (isInArray ? ']' : '[');

    private byte? Rewrite(byte next)
    {
        if (isInString)
        {
            isInString = isEscaped || next != '"';
            isEscaped = !isEscaped && next == '\\';
            return next;
        }

        if (depth == 0 && IsBetweenObjects(next))
        {
            if (next is (byte)'[' or (byte)']')
                isInArray = !isInArray;
            var endsLine = owesLineBreak;
            owesLineBreak = false;
            return endsLine ? (byte)'\n' : null;
        }

        isInString = next == '"';
        owesLineBreak = true;
        if (next is (byte)'{' or (byte)'[')
            depth++;
        else if (next is (byte)'}' or (byte)']' && depth > 0)
            depth--;
        return next is (byte)'\r' or (byte)'\n' ? (byte)' ' : next;
    }
}
