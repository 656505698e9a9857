using Limen.Logs.Entries;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>One input, decoded and recognized, standing at its first entry.</summary>
internal sealed class OpenLog
{
    private const int SampleBytes = ChunkReader.LongestLine + 8;
    private const int GlanceBytes = 4096;

    private readonly PeekStream text;

    private OpenLog(PeekStream text) => this.text = text;

    /// <summary>Null if the input holds nothing.</summary>
    public Layout? Layout { get; private set; }

    /// <summary>The layout, if some line showed it.</summary>
    public Layout? ShownLayout => Layout is { Dialect.IsGuess: false } ? Layout : null;

    public Sample Sample { get; private set; } = new(default);

    /// <summary>Already counts what comes before the first entry.</summary>
    public ReadTotals Totals { get; } = new();

    public List<string> Notes { get; } = [];

    public Stream Text => text;

    /// <summary>Opens a log.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="bytes">Already decompressed. They stay the caller's to close.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="usual">Another file's layout. If a glance at this one agrees with it, no more is examined.</param>
    public static OpenLog Open(string name, PeekStream bytes, LogOptions options, Layout? usual = null)
    {
        try
        {
            if (DockerFiles.IsOfLocalDriver(bytes))
                return new OpenLog(bytes) { Notes = { $"{name} was left out: {DockerFiles.LocalDriverAdvice}" } };

            var log = new OpenLog(Decoding.ToLines(bytes));
            if (usual is null || !log.LooksLike(usual, name))
                log.Recognize(name, options);
            log.SkipPreamble();
            return log;
        }
        catch (InputException fault)
        {
            throw InputException.In(name, fault);
        }
    }

    /// <summary>That of the first event, if it is near the start. Reading is not affected.</summary>
    public Stamp? FirstStamp() =>
        Layout is null ? null : FirstStampIn(Head(GlanceBytes)) ?? FirstStampIn(Head(SampleBytes));

    /// <summary>Whether an event near the start is on 29 February of an unnamed year.</summary>
    public bool HasLeapDay()
    {
        var lines = Sample.Bytes;
        var found = Layout is null ? -1 : lines.IndexOf("Feb 29 "u8);
        if (found < 0)
            return false;
        var fromThere = lines[(lines[..found].LastIndexOf((byte)'\n') + 1)..];
        return FirstStampIn(fromThere.ToArray()) is { LacksYear: true, Wall: { Month: 2, Day: 29 } };
    }

    private Stamp? FirstStampIn(ReadOnlyMemory<byte> lines)
    {
        var parser = Layout!.Parser.Fork();
        var extractor = new EventExtractor(Layout);
        var chunk = new Chunk();
        using var entries = new MemoryStream(lines.ToArray());
        var reader = new ChunkReader(entries, chunkBytes: 512);
        while (chunk.Events.IsEmpty && reader.Read(chunk, parser))
            extractor.Extract(chunk, parser);
        return chunk.Events.IsEmpty ? null : chunk.Events[0].Stamp;
    }

    /// <summary>The whole lines among the next bytes, or all that is left.</summary>
    private ReadOnlyMemory<byte> Head(int length)
    {
        var head = text.Peek(length);
        return head.Length == length ? head[..(head.Span.LastIndexOf((byte)'\n') + 1)] : head;
    }

    private bool LooksLike(Layout usual, string name)
    {
        var glance = new Sample(Head(GlanceBytes));
        try
        {
            var dialects = usual.Options.Recognizer.Confirm(glance, usual.Format);
            if (dialects.Count == 0)
                return false;

            var layout = Layout.Of(name, glance, dialects, usual.Options);
            if (!layout.IsLike(usual))
                return false;

            Sample = glance;
            Take(layout, dialects);
            return true;
        }
        catch (InputException)
        {
            // More lines may have what these few lack.
            return false;
        }
    }

    private void Recognize(string name, LogOptions options)
    {
        while (text.Peek(SampleBytes) is { Length: SampleBytes } head && !head.Span.Contains((byte)'\n'))
            SkipLongLine(name);

        Sample = new Sample(Head(SampleBytes));
        if (Sample.IsBlank && text.Peek(SampleBytes).Length < SampleBytes)
            return;

        var dialects = options.Recognizer.Recognize(Sample);
        Take(Layout.Of(name, Sample, dialects, options), dialects);
    }

    private void Take(Layout layout, List<Dialect> dialects)
    {
        Layout = layout;
        Notes.AddRange([.. layout.Roles.Notes, .. layout.Logins.Notes]);
        var isShared = layout.Dialect.Envelopes.Depth > 0 || !layout.Format.GuessesRoles;
        var second = dialects.Find(other => other.Format != layout.Format && !other.Format.GuessesRoles)?.Format.Name;
        if (isShared && second is not null)
        {
            Notes.Add(
                $"read the {layout.Format.Name} lines; "
                    + $"for the {second} lines in the same file, give --format {second}");
        }
    }

    private void SkipPreamble()
    {
        var length = Layout?.Parser.PreambleBytes ?? 0;
        Totals.Lines += Sample.Bytes[..length].Count((byte)'\n');
        text.Skip(length);
    }

    private void SkipLongLine(string name)
    {
        var head = text.Peek(SampleBytes).Span;
        if (head[0] == 0)
        {
            text.Skip(NulBytes.CountLeading(head));
            return;
        }

        while (!head.IsEmpty && !head.Contains((byte)'\n'))
        {
            text.Skip(head.Length);
            head = text.Peek(1 << 16).Span;
        }

        text.Skip(head.IndexOf((byte)'\n') + 1);
        Totals.Skip(name, ++Totals.Lines, Outcome.TooLong.Fault!);
    }
}
