using System.Runtime.CompilerServices;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>
/// Turns a chunk's entries into events. This stage knows nothing of other chunks, so each thread runs its own.
/// </summary>
internal sealed class EventExtractor(Layout layout)
{
    private readonly Entry entry = new();
    private readonly bool readsTraits =
        layout.Ordinary is [_, ..] || layout.Hostile is not null || layout.AssetSlot != FieldSet.Unwanted;
    private readonly Traits traitsOfAll = layout.Ordinary is null ? Traits.None : Traits.Ordinary;
    private readonly int accountSlot = layout.AccountSlot;
    private readonly int[] sourceSlots = layout.Source.Slots;
    private readonly int[] timeSlots = layout.Time[0].Slots;
    private readonly int[]? timeOfDaySlots = layout.Time is [_, var timeOfDay] ? timeOfDay.Slots : null;
    private readonly SourceParser sources = new(layout.Options.Grouping, layout.Source.Name);
    private readonly Utf8Text decoder = new();
    private readonly Labeller? labeller = layout.LabelSlot == FieldSet.Unwanted ? null : new();
    private readonly TextCache accounts =
        new(name => AccountNames.Spelling(name.ToString(), AccountNames.KeepCaseIn(layout.Format.Name)));
    private readonly StampReader stamps = new(layout.Options.DateOrder);

    public void Extract(Chunk chunk, EntryParser parser)
    {
        var totals = chunk.Totals = new ReadTotals();
        chunk.ClearEvents();
        entry.Lines = chunk.Buffer;
        while (totals.Lines < chunk.LongLinesBefore)
            totals.Skip(layout.FileName, ++totals.Lines, Outcome.TooLong.Fault!);

        var spansLines = parser.MaySpanLines;
        for (var entries = new EntryScanner(chunk.Bytes, spansLines ? parser : null); entries.Next();)
        {
            var text = entries.Current;
            var line = ++totals.Lines;
            totals.Lines += spansLines ? text.Count((byte)'\n') : 0;
            entry.Reset(entries.IsUnterminated);
            if (text.IsEmpty)
                totals.Blank++;
            else if (Read(text, parser, line, chunk) is { Kind: not (LineKind.Event or LineKind.Other) } outcome)
                totals.PassOver(layout.FileName, line, text, outcome);
        }

        totals.FieldsSeen.UnionWith(
            layout.Named.Where(field => field.Slots.Any(entry.EverHad)).Select(field => field.Name));
    }

    private Outcome Read(ReadOnlySpan<byte> text, EntryParser parser, long line, Chunk chunk)
    {
        var outcome = text.Length > ChunkReader.LongestLine ? Outcome.TooLong : parser.Parse(text, entry);
        if (!outcome.IsEvent)
            return outcome;
        if (entry.Contradicts(sourceSlots))
            return Outcome.TwoSources;

        var found = sources.Parse(entry.FirstOf(sourceSlots), out var source);
        if (entry.Step is LoginStep.Remark or LoginStep.Named or LoginStep.FailedUnseen)
        {
            // The lines that only prepare an event are not tested, since that event will be.
            var counts = entry.Step != LoginStep.Remark
                || (found is SourceResult.Found or SourceResult.Missing && AllHold(layout.Where));
            if (counts && ReadStamp(out var time) is null)
                AddEvent(source, time, line, chunk);
            return Outcome.Other;
        }

        if (found == SourceResult.Missing)
        {
            chunk.Totals.WithoutSource++;
            return Outcome.Other;
        }

        if (found == SourceResult.TooLong)
            return Outcome.Skip("the source is longer than 1,024 bytes");
        if (ReadStamp(out var stamp) is { } fault)
            return Outcome.Skip(fault);

        if (!AllHold(layout.Where))
            chunk.Totals.Filtered++;
        else if (found == SourceResult.Ignored)
            chunk.Totals.Ignored++;
        else
            return AddEvent(source, stamp, line, chunk);
        return Outcome.Event;
    }

    private Outcome AddEvent(in Source source, in Stamp stamp, long line, Chunk chunk)
    {
        var isLogin = layout.Success is { } success && AllHold(success);
        var weight = !isLogin && AllHold(layout.Hit) ? 1 : 0;
        var isWeighed = weight * entry.Hits > 0 && layout.Options.Weight is not null;
        if (isWeighed && layout.Options.Weight!.Read(entry.FirstOf(layout.WeightSlots), out weight) is { } fault)
            return Outcome.Skip(fault);

        // Filled in place, since copying a struct that holds references is slow.
        ref var added = ref chunk.AddEvent();
        added.Source = source;
        added.Stamp = stamp;
        added.Line = line;
        added.Hits = entry.Hits;
        added.Step = entry.Step;
        added.Result = isLogin ? LoginResult.Success : entry.Result;
        added.Named = entry.Named;
        added.IsByKey = entry.IsByKey;
        added.IsFail2banFailure = entry.IsFail2banFailure;
        added.Account = accountSlot == FieldSet.Unwanted ? null : ReadAccount();
        added.Connection = entry.Connection;
        added.TextHash = entry.TextHash;
        added.Weight = weight;
        added.Traits = readsTraits ? ReadTraits() : traitsOfAll;
        added.Label =
            (added.Traits & Traits.Ordinary) != 0 ? labeller?.LabelOf(source, entry[layout.LabelSlot]) : null;
        return Outcome.Event;
    }

    private string? ReadAccount()
    {
        var name = entry[accountSlot];
        return name is [] or [(byte)'-'] ? null : accounts.Of(name);
    }

    private Traits ReadTraits()
    {
        var traits = Traits.None;
        if (layout.Ordinary is { } ordinary && AllHold(ordinary))
            traits |= Traits.Ordinary;
        if (layout.Hostile is { } hostile && AllHold(hostile))
            traits |= Traits.Hostile;
        if (entry[layout.AssetSlot].SequenceEqual("yes"u8))
            traits |= Traits.Asset;
        return traits;
    }

    private string? ReadStamp(out Stamp stamp)
    {
        stamp = default;
        var text = entry.FirstOf(timeSlots);
        if (timeOfDaySlots is not null)
        {
            var clock = entry.FirstOf(timeOfDaySlots);
            if (clock.IsEmpty)
                return "the time of day is missing";
            var joined = entry.Reserve(text.Length + 1 + clock.Length);
            text.CopyTo(joined);
            joined[text.Length] = (byte)' ';
            clock.CopyTo(joined[(text.Length + 1)..]);
            text = joined;
        }

        var fault = stamps.Read(text, out stamp);
        if (layout.IsUtc && stamp.OffsetMinutes == Stamp.NoOffset)
            stamp = stamp with { OffsetMinutes = 0 };
        return fault;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AllHold((FieldTest Test, int[] Slots)[] tests)
    {
        foreach (var (test, slots) in tests)
        {
            if (!test.Holds(entry.FirstOf(slots), decoder))
                return false;
        }

        return true;
    }
}
