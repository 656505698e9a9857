using Limen.Logs.Inputs;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>One input, decoded and recognized, standing at its first record.</summary>
internal sealed class OpenLog
{
    private const int SampleBytes = ChunkReader.LongestLine + 8;

    private readonly PeekStream text;

    private OpenLog(PeekStream text) => this.text = text;

    /// <summary>Null if the input holds nothing.</summary>
    public Layout? Layout { get; private set; }

    public Sample Sample { get; private set; } = new(default);

    /// <summary>Already counts what comes before the first record.</summary>
    public ReadTotals Totals { get; } = new();

    public List<string> Notes { get; } = [];

    public Stream Text => text;

    /// <summary>The bytes are already decompressed, and stay the caller's to close.</summary>
    public static OpenLog Open(string name, PeekStream bytes, LogOptions options)
    {
        try
        {
            var log = new OpenLog(Decoding.ToLines(bytes));
            log.Recognize(name, options);
            return log;
        }
        catch (InputException fault)
        {
            throw InputException.In(name, fault);
        }
    }

    /// <summary>That of the first event in the sample, if there is one. Reading is not affected.</summary>
    public Stamp? FirstStamp()
    {
        if (Layout is null)
            return null;
        var parser = Layout.Parser.Fork();
        var extractor = new EventExtractor(Layout);
        var chunk = new Chunk();
        using var records = new MemoryStream(Sample.Bytes[parser.PreambleBytes..].ToArray());
        for (var reader = new ChunkReader(records, chunkBytes: 4096); chunk.Events.Count == 0 && reader.Read(chunk, parser);)
            extractor.Extract(chunk, parser);
        return chunk.Events.Count > 0 ? chunk.Events[0].Stamp : null;
    }

    private void Recognize(string name, LogOptions options)
    {
        var head = text.Peek(SampleBytes);
        for (; head.Length == SampleBytes && !head.Span.Contains((byte)'\n'); head = text.Peek(SampleBytes))
            SkipLongLine(name);

        Sample = new(head.Length == SampleBytes ? head[..(head.Span.LastIndexOf((byte)'\n') + 1)] : head);
        if (Sample.IsBlank && head.Length < SampleBytes)
            return;

        var dialects = options.Recognizer.Recognize(Sample);
        Layout = Layout.Of(name, Sample, dialects, options);
        Notes.AddRange(Layout.Roles.Notes);
        var isShared = Layout.Dialect.Envelopes.Depth > 0 || !Layout.Format.GuessesRoles;
        if (isShared && dialects.Find(other => other.Format != Layout.Format && !other.Format.GuessesRoles) is { Format.Name: var second })
            Notes.Add($"read the {Layout.Format.Name} lines; for the {second} lines in the same file, give --format {second}");

        Totals.Lines += Sample.Bytes[..Layout.Parser.PreambleBytes].Count((byte)'\n');
        text.Skip(Layout.Parser.PreambleBytes);
    }

    private void SkipLongLine(string name)
    {
        var head = text.Peek(SampleBytes).Span;
        if (head[0] == 0)
        {
            text.Skip(Nuls.CountLeading(head));
            return;
        }

        for (; !head.IsEmpty && !head.Contains((byte)'\n'); head = text.Peek(1 << 16).Span)
            text.Skip(head.Length);
        text.Skip(head.IndexOf((byte)'\n') + 1);
        Totals.Skip(name, ++Totals.Lines, Outcome.TooLong.Fault!);
    }
}
