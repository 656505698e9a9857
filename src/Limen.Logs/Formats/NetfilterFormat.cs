using Limen.Logs.Envelopes;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>The kernel's packet log, as iptables, nftables and UFW cause it: a prefix, then <c>IN=... SRC=...</c>.</summary>
internal sealed class NetfilterFormat() : SyslogFormat("netfilter")
{
    public override IReadOnlyDictionary<string, string> Aliases { get; } = new Dictionary<string, string> { ["port"] = "DPT" };

    public override Roles ChooseRoles(IReadOnlyList<FieldSample> fields, PolicyInput given) => Standard("SRC", "time", given);

    protected override bool IsOwn(ReadOnlySpan<byte> program) => program.SequenceEqual("kernel"u8) || program.SequenceEqual("ulogd"u8);

    protected override MessageParser CreateMessageParser(FieldSet fields) => new Packets(fields).Parse;

    private sealed class Packets(FieldSet fields)
    {
        private readonly int prefixSlot = fields.SlotOf("prefix");

        public Outcome Parse(scoped in SyslogLine line, Record record)
        {
            // An nftables prefix can run straight into "IN=".
            var message = line.Message;
            var outgoing = message.IndexOf(" OUT="u8);
            var start = outgoing < 0 ? -1 : message[..outgoing].LastIndexOf("IN="u8);
            if (start < 0)
                return Outcome.Other;

            var prefix = message[..start];
            var hasUptime = prefix is [(byte)'[', (byte)' ' or (>= (byte)'0' and <= (byte)'9'), ..];
            record.Set(prefixSlot, (hasUptime ? prefix[(prefix.IndexOf((byte)']') + 1)..] : prefix).Trim((byte)' '));

            // An ICMP error quotes the packet that caused it, in brackets. Only the outer one counts.
            var packet = message[start..];
            packet = packet.IndexOf((byte)'[') is >= 0 and var inner ? packet[..inner] : packet;
            if (packet.IndexOf(" SRC="u8) < 0)
                return record.MayBeCut ? Outcome.CutOff : Outcome.Other;
            if (packet.IndexOf(" DST="u8) < 0 || (record.MayBeCut && IsUnfinished(packet)))
                return Outcome.CutOff;

            for (var cursor = new ByteCursor(packet); !cursor.IsAtEnd;)
            {
                var word = cursor.Word();
                var equals = word.IndexOf((byte)'=');
                var slot = fields.SlotOf(equals < 0 ? word : word[..equals]);

                // UDP repeats LEN. A bare flag such as SYN has the value 1.
                if (!record.Has(slot))
                    record.Set(slot, equals < 0 ? "1"u8 : word[(equals + 1)..]);
            }

            return Outcome.Event;
        }

        private static bool IsUnfinished(ReadOnlySpan<byte> packet) =>
            packet.IndexOf(" PROTO="u8) < 0
            || ((packet.IndexOf(" PROTO=TCP"u8) >= 0 || packet.IndexOf(" PROTO=UDP"u8) >= 0) && packet.IndexOf(" DPT="u8) < 0);
    }
}
