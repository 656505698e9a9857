using Limen.Logs.Entries;

namespace Limen.Logs.Formats;

/// <summary>
/// What the ASP.NET Core middleware records. Its first field names the endpoint, and shows whether only failures are
/// hits.
/// </summary>
internal sealed class RequestLogFormat(bool isLogins) : LogFormat(isLogins ? "limen-logins" : "limen-requests")
{
    public override bool IsAboutLogins => isLogins;

    public override bool Mixes => false;

    public override IReadOnlyDictionary<string, string> Aliases =>
        new Dictionary<string, string> { ["endpoint"] = Mark };

    private string Mark => isLogins ? "limenLogin" : "limenRequest";

    public override double Recognize(Sample sample) =>
        sample.HasJsonFields(Mark, "source", "outcome") ? Fitness.Marked : Fitness.None;

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new Parser(fields, Mark, isLogins);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        Standard("source", "time", given);

    private sealed class Parser(FieldSet fields, string mark, bool isLogins) : EntryParser
    {
        private static readonly Outcome OtherKind = Outcome.Skip(
            "the line was recorded with other settings of what a hit is");

        private readonly int markSlot = fields.Add(mark);
        private readonly int outcomeSlot = fields.Add("outcome");
        private readonly int existsSlot = isLogins ? fields.Add("exists") : FieldSet.Unwanted;
        private EntryParser json = new JsonEntryParser(fields);

        public override EntryParser Fork()
        {
            var fork = (Parser)MemberwiseClone();
            fork.json = json.Fork();
            return fork;
        }

        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            if (json.Parse(line, entry) is { IsEvent: false } unread)
                return unread;
            if (isLogins && !entry[outcomeSlot].SequenceEqual("failure"u8))
                entry.Hits = 0;
            if (isLogins && entry[outcomeSlot].SequenceEqual("success"u8))
                entry.Result = LoginResult.Success;
            else if (entry[existsSlot].SequenceEqual("true"u8))
                entry.Result = LoginResult.WrongPassword;
            return entry.Has(markSlot) ? Outcome.Event : OtherKind;
        }
    }
}
