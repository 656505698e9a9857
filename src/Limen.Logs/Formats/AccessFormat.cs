using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// Apache, nginx and Traefik: <c>[vhost] client ident user [time] "request" status bytes ["referrer" "agent" ...]</c>.
/// </summary>
internal sealed class AccessFormat() : LogFormat("access")
{
    public override bool HasFixedFields => true;

    public override IReadOnlyDictionary<string, string> Aliases { get; } =
        new Dictionary<string, string> { ["referer"] = "referrer", ["x-forwarded-for"] = "forwarded" };

    public override double Recognize(Sample sample) => sample.ShareOfEvents(new Parser(new FieldSet(), default));

    public override EntryParser CreateParser(Sample sample, FieldSet fields) =>
        new Parser(fields, AccessParties.HabitsOf(sample));

    public override bool ReadsAlike(Sample one, Sample other) =>
        AccessParties.HabitsOf(one) == AccessParties.HabitsOf(other);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given)
    {
        // Some sites log the client and then its forwarded-for header, which looks just like a virtual host that is an
        // address.
        string[] notes =
            given.Source is null && AccessParties.HabitsOf(sample).IsInDoubt
                ?
                [
                    "lines start with two addresses, and the second was taken as the client; "
                        + "if the first is, give --source first",
                ]
                : [];
        return Standard("client", "time", given) with { Notes = notes };
    }

    private sealed class Parser(FieldSet fields, AccessParties.Habits habits) : EntryParser
    {
        private static readonly Outcome NotAccess = Outcome.Skip(
            "the line is not in the common or combined log format");

        private readonly int client = fields.SlotOf("client");
        private readonly int time = fields.SlotOf("time");
        private readonly RequestFields requestFields = new(fields);
        private readonly int status = fields.SlotOf("status");
        private readonly int bytes = fields.SlotOf("bytes");
        private readonly int user = fields.SlotOf("user");
        private readonly int referrer = fields.SlotOf("referrer");
        private readonly int agent = fields.SlotOf("agent");
        private readonly int vhost = fields.SlotOf("vhost");
        private readonly int forwarded = fields.SlotOf("forwarded");
        private readonly int extra = fields.SlotOf("extra");
        private readonly int firstWord = fields.SlotOf("first");

        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            var clientLength = UsualAccessStart.ClientLength(line);
            if (clientLength == 0 || line.EndsWith("ms"u8))
                return ParseAnyForm(line, entry);

            entry.Set(client, line[..clientLength]);
            entry.Set(firstWord, line[..clientLength]);
            entry.Set(vhost, default);
            entry.Set(user, "-"u8);
            entry.Set(time, UsualAccessStart.Time(line[clientLength..]));
            return ReadFromRequest(UsualAccessStart.FromRequest(line[clientLength..]), entry);
        }

        private Outcome ParseAnyForm(ReadOnlySpan<byte> line, Entry entry)
        {
            var quote = FindRequest(line, out var closing);
            var bracket = quote < 0 ? -1 : line[..closing].LastIndexOf((byte)'[');
            if (bracket < 6
                || !AccessParties.TryRead(line[..(bracket - 1)].TrimStart((byte)' '), habits, out var parties))
            {
                return quote >= 0 || StartsWithAddress(line) ? NotAccess : Outcome.Foreign(line, NotAccess);
            }

            var isUnescaped = IsTraefiks(line);
            if (isUnescaped && HasAnotherRequest(line[(quote + 1)..]))
                return Outcome.TwoSources;
            if ((isUnescaped || habits.HasLists) && parties.UserMayEndList)
                return Outcome.TwoSources;

            entry.Set(client, parties.Client);
            entry.Set(firstWord, parties.First);
            entry.Set(
                vhost,
                parties.VirtualHost.IsEmpty ? line[(closing + 1)..quote].Trim((byte)' ') : parties.VirtualHost);
            entry.Set(user, parties.User);
            entry.Set(time, line[(bracket + 1)..closing]);
            return ReadFromRequest(line[quote..], entry);
        }

        /// <summary>
        /// Servers escape quotes in the user name, so the first bare one after the time's bracket opens the real
        /// request. Some sites put more spaces, or the host's name, between the two.
        /// </summary>
        private static int FindRequest(ReadOnlySpan<byte> line, out int closing)
        {
            var searched = 0;
            while (line[searched..].IndexOf((byte)'"') is >= 0 and var ahead)
            {
                var quote = searched + ahead;
                searched = quote + 1;
                if (quote < 2 || line[quote - 1] != ' ')
                    continue;
                closing = quote - 2;
                if (line[closing] == ']')
                    return quote;

                var before = line[..quote].TrimEnd((byte)' ');
                closing = before.EndsWith((byte)']') ? before.Length - 1 : before.LastIndexOf((byte)' ') - 1;
                if (closing > 0 && line[closing] == ']' && char.IsAsciiDigit((char)line[closing - 1]))
                    return quote;
            }

            closing = 0;
            return -1;
        }

        private static bool StartsWithAddress(ReadOnlySpan<byte> line)
        {
            var cursor = new ByteCursor(line);
            return AddressParser.TryParseWrapped(cursor.Word(), out _)
                || AddressParser.TryParseWrapped(cursor.Word(), out _);
        }

        /// <summary>Traefik ends its lines with the duration, and escapes nothing in them.</summary>
        private static bool IsTraefiks(ReadOnlySpan<byte> line) =>
            line.EndsWith("ms"u8) && line[..^2].TrimEnd("0123456789"u8) is [.., (byte)'"' or (byte)'-', (byte)' '];

        private static bool HasAnotherRequest(ReadOnlySpan<byte> rest) =>
            rest.IndexOf(" ["u8) is >= 0 and var opening && rest[opening..].IndexOf("] \""u8) > 20;

        /// <summary>Takes a quoted string and the space after it. An unclosed one gives all that is left.</summary>
        private static bool TakeQuoted(scoped ref ReadOnlySpan<byte> rest, out ReadOnlySpan<byte> value)
        {
            var at = 1;
            while (at < rest.Length && rest[at..].IndexOfAny((byte)'"', (byte)'\\') is >= 0 and var ahead)
            {
                at += ahead;
                var isQuote = rest[at] == '"';
                if (isQuote && (at + 1 == rest.Length || rest[at + 1] == ' '))
                {
                    value = rest[1..at];
                    rest = rest[Math.Min(at + 2, rest.Length)..];
                    return true;
                }

                // A backslash takes the next byte with it.
                at += isQuote ? 1 : 2;
            }

            value = rest[1..];
            rest = default;
            return false;
        }

        private static bool IsStatus(ReadOnlySpan<byte> code) =>
            code is [(byte)'-'] or [>= (byte)'1' and <= (byte)'5', (byte)'0', >= (byte)'0' and <= (byte)'9']
            || (code.Length is > 0 and <= 3 && !code.ContainsAnyExceptInRange((byte)'0', (byte)'9'));

        private static bool ReadOptional(scoped ref ReadOnlySpan<byte> rest, int slot, Entry entry)
        {
            var value = ReadOnlySpan<byte>.Empty;
            rest = rest.TrimStart((byte)' ');
            var isClosed = !rest.StartsWith((byte)'"') || TakeQuoted(ref rest, out value);
            entry.Set(slot, value);
            return isClosed;
        }

        private Outcome ReadFromRequest(ReadOnlySpan<byte> rest, Entry entry)
        {
            if (!TakeQuoted(ref rest, out var request))
                return Outcome.CutOff;
            var cursor = new ByteCursor(rest);
            cursor.SkipSpaces();
            var code = cursor.Word();
            cursor.SkipSpaces();
            var size = cursor.Word();
            if (size.IsEmpty)
                return Outcome.CutOff;
            if (!IsStatus(code))
                return NotAccess;

            entry.Set(status, code);
            entry.Set(bytes, size);
            if (requestFields.AreWanted)
                requestFields.ReadRequest(request, entry);

            // Servers do shorten long agents in mid-file; only at the very end does an open quote mean a cut.
            var wantsTail = (referrer & agent & forwarded & extra) != FieldSet.Unwanted;
            if (!wantsTail && !entry.MayBeCut)
                return Outcome.Event;
            var isClosed = ReadTail(cursor.Rest, entry);
            return isClosed || !entry.MayBeCut ? Outcome.Event : Outcome.CutOff;
        }

        private bool ReadTail(ReadOnlySpan<byte> rest, Entry entry)
        {
            var isClosed = ReadOptional(ref rest, referrer, entry) & ReadOptional(ref rest, agent, entry);
            entry.Set(extra, rest.TrimStart((byte)' '));
            return isClosed & ReadOptional(ref rest, forwarded, entry);
        }
    }
}
