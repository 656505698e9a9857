using System.Buffers.Text;
using Limen.Logs.Entries;

namespace Limen.Logs.Envelopes;

/// <summary>
/// <c>journalctl -o json</c>. Fields that start with an underscore are the journal's own, which no sender can set.
/// </summary>
internal sealed class JournalEnvelope() : SplittingEnvelope("journal")
{
    private static readonly FieldSet Fields = new();
    private static readonly int Time = Fields.Add("__REALTIME_TIMESTAMP");
    private static readonly int Host = Fields.Add("_HOSTNAME");
    private static readonly int[] Program = [Fields.Add("SYSLOG_IDENTIFIER"), Fields.Add("_COMM")];
    private static readonly int[] ProcessId = [Fields.Add("SYSLOG_PID"), Fields.Add("_PID")];
    private static readonly int Command = Fields.Add("_COMM");
    private static readonly int UserId = Fields.Add("_UID");
    private static readonly int Text = Fields.Add("MESSAGE");
    private static readonly int Container = Fields.Add("CONTAINER_ID");
    private static readonly int Priority = Fields.Add("PRIORITY");
    private static readonly int IsContainersPiece = Fields.Add("CONTAINER_PARTIAL_MESSAGE");
    private static readonly int Stream = Fields.Add("_STREAM_ID");
    private static readonly int LineBreak = Fields.Add("_LINE_BREAK");

    private static readonly Outcome TooLongToShow =
        Outcome.Doubt("journalctl left the message out for its length; give it --all");

    private readonly JsonEntryParser parser = new(Fields);
    private readonly Entry entry = new();

    public override bool NamesPrograms => true;

    public override bool Fits(Sample sample) => sample.IsJson && sample.HasJsonFields("__REALTIME_TIMESTAMP");

    public override Outcome Open(scoped ref Message message)
    {
        entry.Reset();
        if (parser.Parse(message.Text, entry) is { IsEvent: false } fault)
            return fault;

        if (entry[Text].IsEmpty && LacksMessage(message.Text))
            return TooLongToShow;

        DecodeBytes(message.Text);
        message.OfferTime(entry[Time]);
        message.Text = entry[Text];
        message.IsWhole = true;
        message.Host = entry[Host];
        message.Program = Message.ProgramOf(entry.FirstOf(Program));
        message.UserId = entry[UserId];
        message.Command = entry[Command];
        if (!entry.Has(Container))
        {
            message.Origin = Origin.NamedProgram;
            message.ProcessId = entry.FirstOf(ProcessId);
            return entry.Has(Stream)
                ? Join(ref message, entry[Stream], isLast: !entry[LineBreak].SequenceEqual("line-max"u8))
                : Outcome.Event;
        }

        // The priority tells a container's standard output from its standard error. Any user can name a container.
        message.Origin = Origin.Container;
        return Join(
            ref message,
            [.. entry[UserId], .. entry[Container], .. entry[Priority]],
            isLast: !entry[IsContainersPiece].SequenceEqual("true"u8));
    }

    protected override SplittingEnvelope Fresh() => new JournalEnvelope();

    protected override bool MayBePiece(ReadOnlySpan<byte> line) =>
        line.IndexOf("CONTAINER_PARTIAL"u8) >= 0 || line.IndexOf("_LINE_BREAK"u8) >= 0;

    private static bool LacksMessage(ReadOnlySpan<byte> line) =>
        line.IndexOf("\"MESSAGE\""u8) is >= 0 and var name
        && line[(name + "\"MESSAGE\"".Length)..].TrimStart(" :"u8).StartsWith("null"u8);

    /// <summary>A message that is not printable text comes as an array of byte values.</summary>
    private void DecodeBytes(scoped ReadOnlySpan<byte> line)
    {
        var listed = entry[Text];
        if (!listed.Contains((byte)',')
            || listed.ContainsAnyExceptInRange((byte)',', (byte)'9')
            || !line.Contains((byte)'['))
        {
            return;
        }

        var bytes = entry.Reserve(listed.Length);
        var length = 0;
        foreach (var number in listed.Split((byte)','))
            length += Utf8Parser.TryParse(listed[number], out bytes[length], out _) ? 1 : 0;
        entry.Commit(Text, length);
    }
}
