using Limen.Logs.Entries;

namespace Limen.Logs.Formats;

/// <summary>
/// Any JSON objects, such as Caddy's, Traefik's or ECS. Arrays and indented objects reach this as lines.
/// </summary>
internal sealed class JsonFormat() : LogFormat("json")
{
    public override bool GuessesRoles => true;

    public override double Recognize(Sample sample) => sample.IsJson ? Fitness.Generic : sample.JsonShare;

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new JsonEntryParser(fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        UsualNames.Choose(fields, given);
}
