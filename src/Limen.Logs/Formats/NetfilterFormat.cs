using Limen.Logs.Entries;
using Limen.Logs.Envelopes;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// The kernel's packet log, as iptables, nftables and UFW cause it: a prefix, then <c>IN=... SRC=...</c>.
/// </summary>
internal sealed class NetfilterFormat() : LogFormat("netfilter")
{
    public override IReadOnlyDictionary<string, string> Aliases { get; } =
        new Dictionary<string, string> { ["port"] = "DPT" };

    public override bool IsPreferred => true;

    public override Timing Timing => Timing.Envelope;

    // ulogd's own file has the rule's prefix where the program's name would be.
    public override Senders Senders { get; } = new("kernel", "ulogd") { MayBeUntagged = true };

    // A packet can stand anywhere in a line, so another program's message must be known for what it is.
    public override bool MayBeIn(EnvelopeStack envelopes) => envelopes.NamesPrograms || envelopes.IsUnmistakable;

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        Standard("SRC", "time", given);

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new Parser(fields);

    private sealed class Parser(FieldSet fields) : EntryParser
    {
        // The uptime, and a prefix as long as nftables allows.
        private const int LongestPrefix = 150;

        private readonly int prefixSlot = fields.SlotOf("prefix");

        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            // An nftables prefix can run straight into "IN=".
            var outgoing = line.IndexOf(" OUT="u8);
            var start = outgoing < 0 ? -1 : line[..outgoing].LastIndexOf("IN="u8);
            if (start is < 0 or > LongestPrefix)
                return Outcome.Other;

            var prefix = line[..start];
            var hasUptime = prefix is [(byte)'[', (byte)' ' or (>= (byte)'0' and <= (byte)'9'), ..];
            entry.Set(prefixSlot, (hasUptime ? prefix[(prefix.IndexOf((byte)']') + 1)..] : prefix).Trim((byte)' '));

            // An ICMP error quotes the packet that caused it, in brackets. Only the outer one counts.
            var packet = line[start..];
            packet = packet.IndexOf((byte)'[') is >= 0 and var inner ? packet[..inner] : packet;
            if (packet.IndexOf(" SRC="u8) < 0)
                return entry.MayBeCut ? Outcome.CutOff : Outcome.Other;
            if (packet.IndexOf(" DST="u8) < 0 || (entry.MayBeCut && IsUnfinished(packet)))
                return Outcome.CutOff;

            for (var cursor = new ByteCursor(packet); !cursor.IsAtEnd;)
            {
                var word = cursor.Word();
                var equals = word.IndexOf((byte)'=');
                var slot = fields.SlotOf(equals < 0 ? word : word[..equals]);

                // UDP repeats LEN. A bare flag such as SYN has the value 1.
                if (!entry.Has(slot))
                    entry.Set(slot, equals < 0 ? "1"u8 : word[(equals + 1)..]);
            }

            return Outcome.Event;
        }

        private static bool IsUnfinished(ReadOnlySpan<byte> packet)
        {
            if (packet.IndexOf(" PROTO="u8) < 0)
                return true;

            var needsPort = packet.IndexOf(" PROTO=TCP"u8) >= 0 || packet.IndexOf(" PROTO=UDP"u8) >= 0;
            return needsPort && packet.IndexOf(" DPT="u8) < 0;
        }
    }
}
