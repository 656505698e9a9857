using System.Buffers;
using Limen.Logs.Records;

namespace Limen.Logs.Envelopes;

/// <summary>What the start of a log has inside one stack of envelopes, as samples for the formats to judge.</summary>
internal sealed class Contents
{
    private readonly ArrayBufferWriter<byte> texts = new();
    private readonly List<(Origin Origin, Range Program, Range Line)> messages = [];
    private readonly int linesToJudge;
    private readonly int outerLines;

    public Contents(EnvelopeStack stack, Sample sample)
    {
        Stack = stack;
        linesToJudge = sample.LinesToJudge;
        if (stack.Depth == 0)
        {
            All = sample;
            return;
        }

        var opener = stack.Fork();
        for (var lines = new RecordScanner(sample.Bytes); lines.Next(); outerLines++)
        {
            var message = new Message(lines.Current);
            if (message.Text.Length is > 0 and <= ChunkReader.LongestLine && opener.Open(ref message).IsEvent)
                messages.Add((message.Origin, Keep(message.Program, default), Keep(message.Text, "\n"u8)));
        }

        All = Select((_, _) => true, linesToJudge).Sample;
    }

    public EnvelopeStack Stack { get; }

    public Sample All { get; }

    /// <summary>The share of the log's lines that have these envelopes.</summary>
    public double Share => Stack.Depth == 0 ? 1 : (double)messages.Count / Math.Max(1, outerLines);

    /// <summary>Whether some message is from one of these programs by name.</summary>
    public bool Names(Senders senders) =>
        messages.Exists(message => message.Origin == Origin.NamedProgram && senders.IsNamed(texts.WrittenSpan[message.Program]));

    /// <summary>The messages of some senders, and their share of the log's lines. A busy syslog may hold few, so all are judged.</summary>
    public (Sample Sample, double Share) From(Senders senders)
    {
        if (!Stack.NamesPrograms)
            return (All, Share);
        return Select((origin, program) => senders.Include(origin, texts.WrittenSpan[program]), senders.AreAny ? linesToJudge : Sample.AllLines);
    }

    private (Sample Sample, double Share) Select(Func<Origin, Range, bool> isWanted, int lines)
    {
        var selected = new ArrayBufferWriter<byte>();
        var count = 0;
        foreach (var (origin, program, line) in messages)
        {
            if (!isWanted(origin, program))
                continue;
            selected.Write(texts.WrittenSpan[line]);
            count++;
        }

        return (new Sample(selected.WrittenMemory, lines), (double)count / Math.Max(1, outerLines));
    }

    private Range Keep(ReadOnlySpan<byte> text, ReadOnlySpan<byte> ending)
    {
        var start = texts.WrittenCount;
        text.Replace(texts.GetSpan(text.Length), (byte)'\n', (byte)' ');
        texts.Advance(text.Length);
        texts.Write(ending);
        return start..texts.WrittenCount;
    }
}
