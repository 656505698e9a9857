using System.Runtime.CompilerServices;
using Limen.Logs.Entries;

namespace Limen.Logs.Envelopes;

/// <summary>
/// The envelopes of one file, outermost first. Every line must have them all, so that no message can add one.
/// </summary>
internal sealed class EnvelopeStack(Envelope[] layers)
{
    private const int MostLayers = 3;

    public static EnvelopeStack None { get; } = new([]);

    public static EnvelopeStack Syslog => new([new SyslogEnvelope()]);

    public int Depth => layers.Length;

    public IEnumerable<string> Names => layers.Select(layer => layer.Name);

    public bool HasTime => layers.Any(layer => layer.HasTime);

    public bool NamesPrograms => layers.Any(layer => layer.NamesPrograms);

    public bool IsUnmistakable => layers is [{ IsUnmistakable: true }, ..];

    public bool HasMemory => layers.Any(layer => layer.HasMemory);

    /// <summary>Whether more than the outermost envelope depends on earlier lines.</summary>
    public bool HasInnerMemory => layers.Skip(1).Any(layer => layer.HasMemory);

    /// <summary>
    /// Every stack that some lines of a sample have, with what is inside it. No envelope at all comes first.
    /// </summary>
    public static List<EnvelopeContents> Fitting(Sample sample)
    {
        var found = new List<EnvelopeContents> { new(None, sample) };
        for (var index = 0; index < found.Count; index++)
        {
            var outer = found[index];
            foreach (var next in outer.Stack.PossibleNext().Where(envelope => envelope.Fits(outer.All)))
                found.Add(new EnvelopeContents(outer.Stack.With(next), sample));
        }

        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Outcome Open(scoped ref Message message)
    {
        for (var depth = 0; depth < layers.Length; depth++)
        {
            var outcome = layers[depth].Open(ref message);

            // Inside a sound envelope, a line that lacks the next one is the program's own noise.
            if (!outcome.IsEvent)
                return depth > 0 && outcome.Kind == LineKind.Unreadable ? Outcome.Unmatched : outcome;
            while (message.Text is [.. var line, (byte)'\r' or (byte)'\n'])
                message.Text = line;
            if (message.Text.IsEmpty)
                return Outcome.Other;
        }

        return Outcome.Event;
    }

    public EnvelopeStack Fork() => new(Array.ConvertAll(layers, layer => layer.Fork()));

    public void SkimOutermost(ReadOnlySpan<byte> lines) => layers[0].Skim(lines);

    private EnvelopeStack With(Envelope inner) => new([.. layers, inner]);

    /// <summary>Where two readings are equally good, the earlier in this order is taken.</summary>
    private IEnumerable<Envelope> PossibleNext()
    {
        Envelope[] outermost =
            Depth == 0 ? [new DockerEnvelope(), new JournalEnvelope(), new CriEnvelope(), new DmesgEnvelope()] : [];
        Envelope[] anywhere =
            Depth < MostLayers ? [new SyslogEnvelope(), new StampEnvelope(), new PrefixEnvelope()] : [];

        // Syslog in syslog would let any message that starts with a client's text name its own program.
        return outermost.Concat(anywhere).Where(next => !(next.NamesPrograms && NamesPrograms));
    }
}
