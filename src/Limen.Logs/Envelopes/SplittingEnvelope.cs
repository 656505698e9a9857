using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// An envelope that cuts long lines into pieces, between which another stream's lines can come. A piece must never pass
/// for a line: the client chose its text.
/// </summary>
internal abstract class SplittingEnvelope(string name) : Envelope(name)
{
    // Only a stream that dies in mid-line stays for good.
    private const int MostStreams = 64;

    // By stream; null once the pieces are too long to keep.
    private Dictionary<string, byte[]?> unfinished = [];

    public override bool IsUnmistakable => true;

    public override bool HasMemory => true;

    public override Envelope Fork()
    {
        var fork = Fresh();
        fork.unfinished = new Dictionary<string, byte[]?>(unfinished);
        return fork;
    }

    public override void Skim(ReadOnlySpan<byte> lines)
    {
        for (var scanner = new EntryScanner(lines); scanner.Next();)
        {
            var message = new Message(scanner.Current);
            if (message.Text.Length is > 0 and <= ChunkReader.LongestLine
                && (unfinished.Count > 0 || MayBePiece(message.Text)))
            {
                Open(ref message);
            }
        }
    }

    protected abstract SplittingEnvelope Fresh();

    /// <summary>A quick test, which must hold for every piece but the last of a line.</summary>
    protected abstract bool MayBePiece(ReadOnlySpan<byte> line);

    /// <summary>
    /// Keeps the text as a piece of its stream or, if it is the last, puts the whole line in its place.
    /// </summary>
    protected Outcome Join(scoped ref Message message, scoped ReadOnlySpan<byte> stream, bool isLast)
    {
        if (isLast && unfinished.Count == 0)
            return Outcome.Event;

        var key = Utf8Text.Decode(stream);
        var before = unfinished.Remove(key, out var pieces) ? pieces : [];
        byte[]? joined =
            before?.Length + message.Text.Length <= ChunkReader.LongestLine ? [.. before!, .. message.Text] : null;
        if (isLast)
        {
            message.Text = joined;
            return joined is null ? Outcome.TooLong : Outcome.Event;
        }

        if (unfinished.Count == MostStreams)
            unfinished.Clear();
        unfinished[key] = joined;
        return Outcome.Other;
    }
}
