using System.Runtime.CompilerServices;

namespace Limen.Logs;

/// <summary>Any JSON objects, such as Caddy's, Traefik's or ECS. Arrays and indented objects reach this as lines.</summary>
internal sealed class JsonFormat() : LogFormat("json")
{
    [ModuleInitializer]
    internal static void Register() => Register(new JsonFormat());

    public override double Recognize(Sample sample) => sample.IsJson ? Fitness.Generic : Fitness.None;

    public override RecordParser CreateParser(Sample sample, FieldSet fields) => new JsonRecordParser(fields);

    public override Roles ChooseRoles(IReadOnlyList<FieldSample> fields, PolicyInput given) => UsualNames.Choose(fields, given);
}
