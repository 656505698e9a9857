using Limen.Logs.Entries;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// Basic authentication, from an access log. A 401 with a name is a failure, and one without is only the challenge.
/// nginx logs any name that a client sends, even where it checks none, so the later stages decide which requests were
/// logins.
/// </summary>
internal sealed class BasicAuthFormat(string name) : LogFormat(name)
{
    public static readonly BasicAuthFormat Nginx = new("nginx-auth")
    {
        Service = ServiceFacts.OfWebServer with { Logs = ["/var/log/nginx/access.log"], Jails = ["nginx-http-auth"] },
    };

    public static readonly BasicAuthFormat Apache = new("apache-auth")
    {
        Service = ServiceFacts.OfWebServer with
        {
            Logs = ["/var/log/apache2/access.log", "/var/log/httpd/access_log"],
            Jails = ["apache-auth"],
        },
    };

    private readonly AccessFormat access = new();

    public override bool HasFixedFields => true;

    public override bool IsAboutLogins => true;

    public override bool Mixes => false;

    public override IReadOnlyDictionary<string, string> Aliases => access.Aliases;

    /// <summary>Any access log fits it, so it has to be named.</summary>
    public override bool IsWorthTrying(Sample sample) => false;

    public override double Recognize(Sample sample) => access.Recognize(sample);

    public override bool ReadsAlike(Sample one, Sample other) => access.ReadsAlike(one, other);

    public override EntryParser CreateParser(Sample sample, FieldSet fields)
    {
        var slots = new Slots(fields);
        return new Parser(access.CreateParser(sample, fields), slots);
    }

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given)
    {
        const string SharedLog =
            "the lines name no site; if a site with no password writes to this log too, a client can feign a login "
            + "there, so give the protected site a log of its own";
        var roles = access.ChooseRoles(sample, fields, given);
        var namesSites = fields.Any(field => field is { Name: "vhost", Values.Count: > 0 });
        return this == Nginx && !namesSites ? roles with { Notes = [.. roles.Notes, SharedLog] } : roles;
    }

    private sealed class Slots(FieldSet fields)
    {
        public int Status { get; } = fields.Add("status");

        public int User { get; } = fields.Add("user");

        public int Outcome { get; } = fields.SlotOf("outcome");

        /// <summary>All that can decide whether a server asks for a password.</summary>
        public int[] Request { get; } = Array.ConvertAll(["vhost", "method", "path", "query"], fields.Add);
    }

    private sealed class Parser(EntryParser access, Slots slots) : EntryParser
    {
        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            if (access.Parse(line, entry) is { IsEvent: false } unread)
                return unread;

            // Apache writes an empty name as two quotes.
            var hasName = entry[slots.User] is not ([] or [(byte)'-'] or [(byte)'"', (byte)'"']);
            var status = entry[slots.Status];
            var isChallenged = status.SequenceEqual("401"u8);

            // A redirect or an error may come before the password is looked at.
            var isServed = hasName && (status is [(byte)'2', _, _] || status.SequenceEqual("304"u8));
            if (!isChallenged && !isServed)
                return Outcome.Other;

            entry.Step = isChallenged ? LoginStep.Challenged : LoginStep.Served;
            entry.Result = isChallenged ? LoginResult.Failure : LoginResult.Success;
            entry.Hits = isChallenged && hasName ? entry.Hits : 0;
            entry.Set(slots.Outcome, isChallenged ? "failure"u8 : "success"u8);
            var request = default(Sender);
            foreach (var slot in slots.Request)
                request = request with { Id = request.ConnectionTo(entry[slot], port: 0).Id };
            entry.Connection = new Connection(request.Id, Port: 0, NeedsPort: false);
            return Outcome.Event;
        }
    }
}
