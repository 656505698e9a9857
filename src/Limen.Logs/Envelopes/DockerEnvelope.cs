using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// Docker's json-file driver: <c>{"log":"TEXT\n","stream":"stdout","time":"..."}</c>. A piece lacks the line break.
/// </summary>
internal sealed class DockerEnvelope() : SplittingEnvelope("docker")
{
    private const int Log = 0;
    private const int Stream = 1;
    private const int Time = 2;

    private readonly JsonEntryParser parser = new(FieldSet.Of("log", "stream", "time"));
    private readonly Entry entry = new();

    // A log shipper keeps these three fields when it adds the parsed ones, and then the entry is the better source.
    public override bool Fits(Sample sample) =>
        sample.IsJson
        && sample.HasJsonFields("log", "stream", "time")
        && !sample.JsonFields.Any(field =>
            field.Name != "log"
            && !field.Name.StartsWith("attrs.", StringComparison.Ordinal)
            && !field.Name.StartsWith("kubernetes.", StringComparison.Ordinal)
            && field.Values.Exists(value => AddressParser.TryParse(Encoding.UTF8.GetBytes(value), out _)));

    public override Outcome Open(scoped ref Message message)
    {
        entry.Reset();
        if (parser.Parse(message.Text, entry) is { IsEvent: false } fault)
            return fault;

        message.OfferTime(entry[Time]);
        message.Text = entry[Log];
        message.IsWhole = true;
        return Join(ref message, entry[Stream], isLast: message.Text.EndsWith((byte)'\n'));
    }

    protected override SplittingEnvelope Fresh() => new DockerEnvelope();

    protected override bool MayBePiece(ReadOnlySpan<byte> line)
    {
        // After another backslash, the \n may be the text's own two characters.
        var lineBreak = line.LastIndexOf("\\n\",\"stream\""u8);
        return lineBreak < 1 || line[lineBreak - 1] == '\\';
    }
}
