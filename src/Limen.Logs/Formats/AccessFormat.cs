using System.Net;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>Apache, nginx and Traefik: <c>[vhost] client ident user [time] "request" status bytes ["referrer" "agent" ...]</c>.</summary>
internal sealed class AccessFormat() : LogFormat("access")
{
    public override bool HasFixedFields => true;

    public override IReadOnlyDictionary<string, string> Aliases { get; } =
        new Dictionary<string, string> { ["referer"] = "referrer", ["x-forwarded-for"] = "forwarded" };

    public override double Recognize(Sample sample)
    {
        var (parser, record) = (new Parser(new FieldSet()), new Record());
        return sample.ShareOf(line => parser.Parse(line, record).IsEvent);
    }

    public override RecordParser CreateParser(Sample sample, FieldSet fields) => new Parser(fields);

    public override Roles ChooseRoles(IReadOnlyList<FieldSample> fields, PolicyInput given)
    {
        // Some sites log the client and then its forwarded-for header, which looks just like a virtual host that is an address.
        var hosts = fields.First(field => field.Name == "vhost").Values;
        var isInDoubt = given.Source is null && hosts.Count > 0 && hosts.TrueForAll(host => IPAddress.TryParse(host, out _));
        string[] notes = isInDoubt
            ? ["lines start with two addresses, and the second was taken as the client; if the first is, give --source first"]
            : [];
        return Standard("client", "time", given) with { Notes = notes };
    }

    private sealed class Parser(FieldSet fields) : RecordParser
    {
        private static readonly Outcome NotAccess = Outcome.Skip("the line is not in the common or combined log format");

        private readonly int client = fields.SlotOf("client"),
            time = fields.SlotOf("time"),
            method = fields.SlotOf("method"),
            path = fields.SlotOf("path"),
            query = fields.SlotOf("query"),
            asset = fields.SlotOf("asset"),
            status = fields.SlotOf("status"),
            bytes = fields.SlotOf("bytes"),
            user = fields.SlotOf("user"),
            referrer = fields.SlotOf("referrer"),
            agent = fields.SlotOf("agent"),
            vhost = fields.SlotOf("vhost"),
            forwarded = fields.SlotOf("forwarded"),
            extra = fields.SlotOf("extra"),
            firstWord = fields.SlotOf("first");

        public override Outcome Parse(ReadOnlySpan<byte> line, Record record)
        {
            // Servers escape quotes in the user name, so the first bare one after "] " opens the real request.
            var quote = line.IndexOf((byte)'"');
            if (quote < 2 || line[quote - 1] != ' ' || line[quote - 2] != ']')
                quote = line.IndexOf("] \""u8) + 2;
            var bracket = quote < 2 ? -1 : line[..quote].LastIndexOf((byte)'[');
            if (bracket < 6 || !ReadParties(line[..(bracket - 1)].TrimStart((byte)' '), record))
                return NotAccess;
            record.Set(time, line[(bracket + 1)..(quote - 2)]);

            var rest = line[quote..];
            if (!TakeQuoted(ref rest, out var request))
                return Outcome.CutOff;
            var cursor = new ByteCursor(rest);
            var code = cursor.Word();
            var size = cursor.Word();
            if (
                size.IsEmpty
                || !(code is [(byte)'-'] || (code is [_, ..] and { Length: <= 3 } && !code.ContainsAnyExceptInRange((byte)'0', (byte)'9')))
            )
            {
                return size.IsEmpty ? Outcome.CutOff : NotAccess;
            }

            record.Set(status, code);
            record.Set(bytes, size);
            if ((method & path & query & asset) != FieldSet.Unwanted)
                ReadRequest(request, record);

            // Servers do shorten long agents in mid-file; only at the very end does an open quote mean a cut.
            var isClosed =
                ((referrer & agent & forwarded & extra) == FieldSet.Unwanted && !record.MayBeCut) || ReadTail(cursor.Rest, record);
            return isClosed || !record.MayBeCut ? Outcome.Event : Outcome.CutOff;
        }

        /// <summary>Takes a quoted string and the space after it. An unclosed one gives all that is left.</summary>
        private static bool TakeQuoted(scoped ref ReadOnlySpan<byte> rest, out ReadOnlySpan<byte> value)
        {
            for (var at = 1; at < rest.Length && rest[at..].IndexOfAny((byte)'"', (byte)'\\') is >= 0 and var ahead; at += 2)
            {
                at += ahead;
                if (rest[at] == '"' && (at + 1 == rest.Length || rest[at + 1] == ' '))
                {
                    value = rest[1..at];
                    rest = rest[Math.Min(at + 2, rest.Length)..];
                    return true;
                }

                at -= rest[at] == '"' ? 1 : 0;
            }

            value = rest[1..];
            rest = default;
            return false;
        }

        /// <summary>The user may hold spaces, so the ident's "-" marks where the client is.</summary>
        private bool ReadParties(ReadOnlySpan<byte> parties, Record record)
        {
            var cursor = new ByteCursor(parties);
            var first = cursor.Word();
            var second = cursor.Word();
            var hasVhost = second is not [(byte)'-'] && cursor.Rest.Contains((byte)' ');
            if (second.IsEmpty || (first is [.., not (byte)':', (byte)':' or (byte)',']))
                return false;
            if (hasVhost && cursor.Word() is not [(byte)'-'] && !AddressParser.TryParse(second, out _))
                return false;
            if (hasVhost && second is [.., not (byte)':', (byte)':' or (byte)','] or [(byte)'|'])
                return false;

            // grep puts "file:" before each line, which would make one client several.
            var peer = hasVhost ? second : first;
            if (peer.Contains((byte)':') && !peer.Contains((byte)'\e') && !AddressParser.TryParse(peer, out _))
                return false;

            record.Set(client, peer);
            record.Set(firstWord, first);
            record.Set(vhost, hasVhost ? first : default);
            record.Set(user, cursor.Rest);
            return true;
        }

        private void ReadRequest(ReadOnlySpan<byte> request, Record record)
        {
            var cursor = new ByteCursor(request);
            record.Set(method, cursor.Word());
            var target = cursor.Rest.LastIndexOf(" HTTP/"u8) is >= 0 and var version ? cursor.Rest[..version] : cursor.Rest;

            // A server treats "http://host/login" as "/login".
            if (target is [not (byte)'/', ..] && target.IndexOf("://"u8) is > 0 and <= 5 and var scheme)
                target = target[(scheme + 3)..].IndexOf((byte)'/') is >= 0 and var slash ? target[(scheme + 3 + slash)..] : "/"u8;

            // The query is apart, so that "?x" cannot slip past path=/login.
            var mark = target.IndexOf((byte)'?');
            var requested = mark < 0 ? target : target[..mark];
            record.Set(path, requested);
            if (asset != FieldSet.Unwanted)
                record.Set(asset, StaticFiles.IsAsset(requested) ? "yes"u8 : "no"u8);
            record.Set(query, mark < 0 ? default : target[(mark + 1)..]);
        }

        private bool ReadTail(ReadOnlySpan<byte> rest, Record record)
        {
            var isClosed = ReadOptional(ref rest, referrer, record) & ReadOptional(ref rest, agent, record);
            record.Set(extra, rest);
            return isClosed & ReadOptional(ref rest, forwarded, record);
        }

        private static bool ReadOptional(scoped ref ReadOnlySpan<byte> rest, int slot, Record record)
        {
            var value = ReadOnlySpan<byte>.Empty;
            var isClosed = !rest.StartsWith((byte)'"') || TakeQuoted(ref rest, out value);
            record.Set(slot, value);
            return isClosed;
        }
    }
}
