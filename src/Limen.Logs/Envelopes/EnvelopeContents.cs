using System.Buffers;
using Limen.Logs.Entries;

namespace Limen.Logs.Envelopes;

/// <summary>What the start of a log has inside one stack of envelopes, as samples for the formats to judge.</summary>
internal sealed class EnvelopeContents
{
    private readonly ArrayBufferWriter<byte> texts;

    // A log has few of these, and each format asks about them all.
    private readonly List<(Origin Origin, byte[] Program)> authors = [];
    private readonly List<(int Author, Range Line)> messages = [];
    private readonly int linesToJudge;
    private readonly int outerLines;
    private readonly bool hasUntagged;

    public EnvelopeContents(EnvelopeStack stack, Sample sample)
    {
        Stack = stack;
        linesToJudge = sample.LinesToJudge;
        texts = new ArrayBufferWriter<byte>(stack.Depth == 0 ? 1 : sample.Bytes.Length + 1);
        if (stack.Depth == 0)
        {
            All = sample;
            return;
        }

        var opener = stack.Fork();
        for (var lines = new EntryScanner(sample.Bytes); lines.Next(); outerLines++)
        {
            var message = new Message(lines.Current);
            if (message.Text.Length is > 0 and <= ChunkReader.LongestLine && opener.Open(ref message).IsEvent)
                messages.Add((AuthorOf(message), Keep(message.Text)));
        }

        hasUntagged = authors.Exists(author => author.Origin == Origin.Untagged);
        All = new Sample(texts.WrittenMemory, linesToJudge);
    }

    public EnvelopeStack Stack { get; }

    public Sample All { get; }

    /// <summary>The share of the log's lines that have these envelopes.</summary>
    public double Share => Stack.Depth == 0 ? 1 : (double)messages.Count / Math.Max(1, outerLines);

    /// <summary>Whether some message is from one of these programs by name.</summary>
    public bool Names(Senders senders) =>
        authors.Exists(author => author.Origin == Origin.NamedProgram && senders.IsNamed(author.Program));

    /// <summary>
    /// The messages of some senders, and their share of the log's lines. A busy syslog may hold few, so all are judged.
    /// </summary>
    public (Sample Sample, double Share) From(Senders senders)
    {
        if (!Stack.NamesPrograms)
            return (All, Share);
        if (senders.AreAny && (senders.MayBeUntagged || !hasUntagged))
            return (All, Share);

        var isWanted = authors.ConvertAll(author => senders.Include(author.Origin, author.Program));
        var wanted = isWanted.Contains(true) ? messages.FindAll(message => isWanted[message.Author]) : [];
        var selected = new ArrayBufferWriter<byte>();
        foreach (var (_, line) in wanted)
            selected.Write(texts.WrittenSpan[line]);
        var sample = new Sample(selected.WrittenMemory, senders.AreAny ? linesToJudge : Sample.AllLines);
        return (sample, (double)wanted.Count / Math.Max(1, outerLines));
    }

    /// <summary>Only the latest few are searched, since listing one twice does no harm.</summary>
    private int AuthorOf(scoped in Message message)
    {
        const int MostSearched = 16;
        for (var index = Math.Max(0, authors.Count - MostSearched); index < authors.Count; index++)
        {
            if (authors[index].Origin == message.Origin && message.Program.SequenceEqual(authors[index].Program))
                return index;
        }

        authors.Add((message.Origin, message.Program.ToArray()));
        return authors.Count - 1;
    }

    /// <summary>Adds the text as one line.</summary>
    private Range Keep(ReadOnlySpan<byte> text)
    {
        var start = texts.WrittenCount;
        text.Replace(texts.GetSpan(text.Length), (byte)'\n', (byte)' ');
        texts.Advance(text.Length);
        texts.Write("\n"u8);
        return start..texts.WrittenCount;
    }
}
