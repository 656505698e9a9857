using System.Runtime.CompilerServices;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// Opens a line's envelopes, hands what is inside to a format's parser, and adds the envelopes' own fields.
/// </summary>
internal sealed class EnvelopedParser : EntryParser
{
    private static readonly Outcome Impostor = Outcome.Doubt(
        "the journal shows that another user or command wrote the line; if that is the real program, give --where uid=N"
    );

    private static readonly Outcome UnderOtherName = Outcome.Doubt(
        "the line is under another program's name; if that is the real program, list the names in --where program=A,B");

    private readonly Senders senders;
    private readonly (int Time, int Host, int Program, int UserId) slots;
    private EnvelopeStack envelopes;
    private EntryParser inner;

    /// <summary>The prefix keeps the envelopes' fields apart from those of a format that names its own.</summary>
    public EnvelopedParser(EnvelopeStack envelopes, EntryParser inner, Senders senders, FieldSet fields, string prefix)
    {
        this.envelopes = envelopes.Fork();
        this.inner = inner;
        this.senders = senders;
        slots = (
            envelopes.HasTime ? fields.SlotOf(prefix + "time") : FieldSet.Unwanted,
            fields.SlotOf(prefix + "host"),
            envelopes.NamesPrograms ? fields.SlotOf(prefix + "program") : FieldSet.Unwanted,
            envelopes.Names.Contains("journal") ? fields.SlotOf(prefix + "uid") : FieldSet.Unwanted);
    }

    /// <summary>
    /// Whether the format's own stamps have no zone, so that one with a zone on the envelope is better.
    /// </summary>
    public bool HasLocalStamps { get; init; }

    public override bool HasMemory => envelopes.HasMemory || inner.HasMemory;

    public override EntryParser Fork()
    {
        var fork = (EnvelopedParser)MemberwiseClone();
        fork.envelopes = envelopes.Fork();
        fork.inner = inner.Fork();
        return fork;
    }

    public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
    {
        var message = new Message(line);
        if (envelopes.Open(ref message) is { IsEvent: false } unopened)
            return unopened;
        if (!senders.Include(message.Origin, message.Program))
            return senders.Namesake?.Invoke(message.Text) == true ? UnderOtherName : Outcome.Other;

        entry.Hits = message.Repeats;
        entry.IsFail2banFailure = !message.IsFolded;
        entry.MayBeCut &= !message.IsWhole;
        entry.Sender = Sender.Of(message.Host, message.ProcessId);
        if (inner.Parse(message.Text, entry) is { IsEvent: false } unread)
            return unread;
        if (!senders.Believe(message))
            return Impostor;

        if (!entry.Has(slots.Time) || (HasLocalStamps && HasZone(message.Time)))
            entry.Set(slots.Time, message.Time);
        entry.SetIfAbsent(slots.Host, message.Host);
        entry.SetIfAbsent(slots.Program, message.Program);
        entry.SetIfAbsent(slots.UserId, message.UserId);
        return Outcome.Event;
    }

    public override void Skim(ReadOnlySpan<byte> lines)
    {
        if (!envelopes.HasInnerMemory && !inner.HasMemory)
        {
            envelopes.SkimOutermost(lines);
            return;
        }

        for (var scanner = new EntryScanner(lines); scanner.Next();)
        {
            var message = new Message(scanner.Current);
            var isOpen =
                message.Text.Length is > 0 and <= ChunkReader.LongestLine && envelopes.Open(ref message).IsEvent;
            if (isOpen && senders.Include(message.Origin, message.Program))
                inner.Skim(message.Text);
        }
    }

    public override void TakeOver(EntryParser old)
    {
        if (old is not EnvelopedParser enveloped || !enveloped.envelopes.Names.SequenceEqual(envelopes.Names))
            return;
        envelopes = enveloped.envelopes;
        inner.TakeOver(enveloped.inner);
    }

    // Its locals would be cleared for every line.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool HasZone(ReadOnlySpan<byte> time) =>
        StampParser.Parse(time, DateOrder.Unknown, out var stamp) is null && stamp.OffsetMinutes != Stamp.NoOffset;
}
