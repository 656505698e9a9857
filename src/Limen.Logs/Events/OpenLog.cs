using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>One input, decoded and recognized, standing at its first record.</summary>
internal sealed class OpenLog : IDisposable
{
    private const int SampleBytes = ChunkReader.LongestLine + 8;

    private readonly PeekStream raw;
    private PeekStream text;

    private OpenLog(Stream stream) => text = raw = new(stream);

    /// <summary>Null if the input holds nothing.</summary>
    public Layout? Layout { get; private set; }

    public Sample Sample { get; private set; } = new(default);

    /// <summary>Already counts what comes before the first record.</summary>
    public ReadTotals Totals { get; } = new();

    public List<string> Notes { get; } = [];

    public Stream Text => text;

    public long BytesRead => raw.BytesFetched;

    public static OpenLog Open(LogInput input, LogOptions options)
    {
        var log = new OpenLog(input.Open());
        try
        {
            log.Recognize(input.Name, options);
            return log;
        }
        catch (Exception fault)
        {
            log.Dispose();
            if (fault is InputException)
                throw InputException.In(input.Name, fault);
            throw;
        }
    }

    public void Dispose()
    {
        text.Dispose();
        raw.Dispose();
    }

    private void Recognize(string name, LogOptions options)
    {
        SkipLeadingNuls();
        text = Decoding.Open(raw).Text;
        var head = text.Peek(SampleBytes);
        for (; head.Length == SampleBytes && !head.Span.Contains((byte)'\n'); head = text.Peek(SampleBytes))
            SkipLongLine(name);

        Sample = new(head.Length == SampleBytes ? head[..(head.Span.LastIndexOf((byte)'\n') + 1)] : head);
        if (Sample.IsBlank && head.Length < SampleBytes)
            return;

        var candidates = options.Format is null ? Layout.Candidates(Sample) : [];
        Layout = new(name, Sample, options.Format ?? (candidates.Count > 0 ? candidates[0].Format : throw Layout.UnknownFormat()), options);
        Notes.AddRange(Layout.Roles.Notes);
        if (
            candidates
            is [
            { Format.SharesFiles: true },
            { Format.SharesFiles: true, Fitness: not (Fitness.Possible or Fitness.PossibleJson) } other,
                ..,
            ]
        )
        {
            Notes.Add(
                $"read the {Layout.Format.Name} lines; for the {other.Format.Name} lines in the same file, give --format {other.Format.Name}"
            );
        }

        Totals.Lines += Sample.Bytes[..Layout.Parser.PreambleBytes].Count((byte)'\n');
        text.Skip(Layout.Parser.PreambleBytes);
    }

    // Short runs stay, since UTF-16 and UTF-32 can start with NUL bytes.
    private void SkipLeadingNuls()
    {
        while (raw.Peek(4).Span is [0, 0, 0, 0] && raw.Peek(1 << 16).Span is var start)
            raw.Skip(Nuls.CountLeading(start));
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
        Totals.Skip(name, ++Totals.Lines, EventExtractor.TooLong);
    }
}
