using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>Turns a chunk's records into events. This stage knows nothing of other chunks, so each thread runs its own.</summary>
internal sealed class EventExtractor(Layout layout)
{
    private readonly Record record = new();
    private readonly SourceParser sources = new(layout.Options.Grouping, layout.Source.Name);
    private readonly Utf8Text decoder = new();
    private readonly Labeller? labeller = layout.LabelSlot == FieldSet.Unwanted ? null : new();

    // Neighbouring lines often have the same stamp.
    private readonly byte[] lastTime = new byte[80];
    private int lastTimeLength = -1;
    private Stamp lastStamp;

    public void Extract(Chunk chunk, RecordParser parser)
    {
        var totals = chunk.Totals = new();
        chunk.Events.Clear();
        while (totals.Lines < chunk.LongLinesBefore)
            totals.Skip(layout.FileName, ++totals.Lines, Outcome.TooLong.Fault!);

        var spansLines = parser.MaySpanLines;
        for (var records = new RecordScanner(chunk.Bytes, parser); records.Next();)
        {
            var text = records.Current;
            var line = ++totals.Lines;
            totals.Lines += spansLines ? text.Count((byte)'\n') : 0;
            record.Reset(records.IsUnterminated);
            if (text.IsEmpty)
                totals.Blank++;
            else if (Read(text, parser, line, chunk) is { Kind: not (LineKind.Event or LineKind.Other) } outcome)
                totals.PassOver(layout.FileName, line, text, outcome);
        }

        totals.FieldsSeen.UnionWith(layout.Named.Where(field => field.Slots.Any(record.EverHad)).Select(field => field.Name));
    }

    private Outcome Read(ReadOnlySpan<byte> text, RecordParser parser, long line, Chunk chunk)
    {
        var outcome = text.Length > ChunkReader.LongestLine ? Outcome.TooLong : parser.Parse(text, record);
        if (!outcome.IsEvent)
            return outcome;
        if (record.Contradicts(layout.Source.Slots))
            return Outcome.TwoSources;

        var found = sources.Parse(record.FirstOf(layout.Source.Slots), out var source);
        if (found == SourceResult.Missing)
        {
            chunk.Totals.WithoutSource++;
            return Outcome.Other;
        }

        if ((found == SourceResult.TooLong ? "the source is longer than 1,024 bytes" : ReadStamp()) is { } fault)
            return Outcome.Skip(fault);
        if (!AllHold(layout.Where))
        {
            chunk.Totals.Filtered++;
        }
        else if (found == SourceResult.Ignored)
        {
            chunk.Totals.Ignored++;
        }
        else
        {
            var weight = AllHold(layout.Hit) ? 1 : 0;
            if (weight * record.Hits > 0 && layout.Options.Weight?.Read(record.FirstOf(layout.WeightSlots), out weight) is { } noWeight)
                return Outcome.Skip(noWeight);
            var traits = ReadTraits();
            chunk.Events.Add(
                new()
                {
                    Source = source,
                    Stamp = lastStamp,
                    Line = line,
                    Hits = record.Hits,
                    Step = record.Step,
                    Connection = record.Connection,
                    Weight = weight,
                    Traits = traits,
                    Label = (traits & Traits.Ordinary) != 0 ? labeller?.LabelOf(source, record[layout.LabelSlot]) : null,
                }
            );
        }

        return Outcome.Event;
    }

    private Traits ReadTraits()
    {
        var traits = Traits.None;
        if (layout.Ordinary is { } ordinary && AllHold(ordinary))
            traits |= Traits.Ordinary;
        if (layout.Hostile is { } hostile && AllHold(hostile))
            traits |= Traits.Hostile;
        if (record[layout.AssetSlot].SequenceEqual("yes"u8))
            traits |= Traits.Asset;
        return traits;
    }

    private string? ReadStamp()
    {
        var text = record.FirstOf(layout.Time[0].Slots);
        if (layout.Time is [_, var timeOfDay])
        {
            var clock = record.FirstOf(timeOfDay.Slots);
            if (clock.IsEmpty)
                return "the time of day is missing";
            var joined = record.Reserve(text.Length + 1 + clock.Length);
            text.CopyTo(joined);
            joined[text.Length] = (byte)' ';
            clock.CopyTo(joined[(text.Length + 1)..]);
            text = joined;
        }

        if (text.Length == lastTimeLength && text.SequenceEqual(lastTime.AsSpan(0, lastTimeLength)))
            return null;
        lastTimeLength = -1;
        if (!text.TryCopyTo(lastTime))
            return StampParser.NoTime;
        if (StampParser.Parse(text, layout.Options.DateOrder, out lastStamp) is { } fault)
            return fault;
        if (layout.IsUtc && lastStamp.OffsetMinutes == Stamp.NoOffset)
            lastStamp = lastStamp with { OffsetMinutes = 0 };
        lastTimeLength = text.Length;
        return null;
    }

    private bool AllHold((FieldTest Test, int[] Slots)[] tests)
    {
        foreach (var (test, slots) in tests)
        {
            if (!test.Holds(record.FirstOf(slots), decoder))
                return false;
        }

        return true;
    }
}
