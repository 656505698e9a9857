using Limen.Logs.Entries;

namespace Limen.Logs.Formats;

/// <summary>Suricata's EVE JSON. Entries with no source, such as statistics, are no events.</summary>
internal sealed class EveFormat() : LogFormat("eve")
{
    public override IReadOnlyDictionary<string, string> Aliases { get; } =
        new Dictionary<string, string> { ["port"] = "dest_port" };

    // Other programs also log an "event_type".
    public override double Recognize(Sample sample) =>
        sample.HasJsonFields("event_type", "timestamp")
        && (sample.HasJsonFields("src_ip") || sample.HasJsonFields("stats.uptime"))
            ? Fitness.Marked
            : Fitness.None;

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new JsonEntryParser(fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        Standard("src_ip", "timestamp", given);
}
