using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>The kernel's log as <c>dmesg -T</c> prints it: <c>[Wed Oct 14 21:12:30 2026] TEXT</c>.</summary>
internal sealed class DmesgEnvelope() : Envelope("dmesg")
{
    public override bool NamesPrograms => true;

    // Apache's old error log starts its lines alike, and only packets are read from the kernel's.
    public override bool Fits(Sample sample) => sample.Bytes.IndexOf(" OUT="u8) >= 0 && base.Fits(sample);

    public override Outcome Open(scoped ref Message message)
    {
        var end = message.Text.IndexOf("] "u8);
        if (end < 0 || message.Text[0] != '[' || !DateWords.IsWeekday(new ByteCursor(message.Text[1..end]).Word()))
            return Outcome.Unmatched;

        message.OfferTime(message.Text[1..end]);
        message.Origin = Origin.NamedProgram;
        message.Program = "kernel"u8;
        message.Text = message.Text[(end + "] ".Length)..];
        return Outcome.Event;
    }
}
