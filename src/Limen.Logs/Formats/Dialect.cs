using Limen.Logs.Entries;
using Limen.Logs.Envelopes;

namespace Limen.Logs.Formats;

/// <summary>One way to read a file: a format in a stack of envelopes.</summary>
/// <param name="Format">The format.</param>
/// <param name="Envelopes">What is round each of its lines.</param>
/// <param name="Senders">Whose lines are read, if programs share the file.</param>
/// <param name="Inside">The start of the file, as the format sees it.</param>
internal sealed record Dialect(LogFormat Format, EnvelopeStack Envelopes, Senders Senders, Sample Inside)
{
    public const string EnvelopePrefix = "envelope.";

    /// <summary>Whether no line has shown it yet, as in an auth.log that starts with days of cron's lines.</summary>
    public bool IsGuess { get; init; }

    /// <summary>Such as "access in docker".</summary>
    public string Name => string.Join(" in ", Envelopes.Names.Append(Format.Name).Reverse());

    public EntryParser CreateParser(FieldSet fields)
    {
        var parser = Format.CreateParser(Inside, fields);
        if (Envelopes.Depth == 0)
            return parser;
        return new EnvelopedParser(Envelopes, parser, Senders, fields, Format.GuessesRoles ? EnvelopePrefix : "")
        {
            HasLocalStamps = Format.Timing == Timing.OwnWithoutZone,
        };
    }
}
