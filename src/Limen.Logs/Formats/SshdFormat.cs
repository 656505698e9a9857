using Limen.Logs.Envelopes;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>OpenSSH's login messages. The client chooses the user name, so the peer is always taken from the part that sshd wrote.</summary>
internal sealed class SshdFormat() : SyslogFormat("sshd")
{
    public override bool HasFixedFields => true;

    public override bool IsAboutLogins => true;

    public override Roles ChooseRoles(IReadOnlyList<FieldSample> fields, PolicyInput given) => Standard("peer", "time", given);

    // A quiet auth.log may start with days of cron lines.
    protected override double WithoutOwnLines(bool isJournal) => isJournal ? Fitness.PossibleJson : Fitness.Possible;

    protected override bool IsOwn(ReadOnlySpan<byte> program) =>
        program.SequenceEqual("sshd"u8) || program.SequenceEqual("sshd-session"u8) || program.SequenceEqual("sshd-auth"u8);

    protected override MessageParser CreateMessageParser(FieldSet fields) => new Messages(fields).Parse;

    private sealed class Messages(FieldSet fields)
    {
        private static readonly Outcome NoPeer = Outcome.Skip("the login message is cut off, or does not name one peer");

        private readonly int peerSlot = fields.SlotOf("peer"),
            userSlot = fields.SlotOf("user"),
            outcomeSlot = fields.SlotOf("outcome");

        public Outcome Parse(scoped in SyslogLine line, Record record)
        {
            var cursor = new ByteCursor(line.Message);
            ReadOnlySpan<byte> user,
                peer;
            int port;
            if (cursor.Take("Failed password"u8) || cursor.Take("Failed keyboard-interactive"u8))
            {
                cursor.Word();
                record.Step = LoginStep.Failed;
                var isWhole = cursor.Take("for "u8) && cursor.Rest.Length > 5 && cursor.Rest[^5..^1].SequenceEqual(" ssh"u8);
                _ = cursor.Take("invalid user "u8) || cursor.Take("illegal user "u8);
                if (!isWhole || !SplitAtPeer(cursor.Rest[..Math.Max(0, cursor.Rest.Length - 5)], " from"u8, out user, out peer, out port))
                    return NoPeer;
            }
            else if (cursor.Take("Invalid user "u8))
            {
                // Before OpenSSH 7.3 no port follows, and then only the line break shows that the address is whole.
                record.Step = LoginStep.InvalidUser;
                if (!SplitAtPeer(cursor.Rest, " from"u8, out user, out peer, out port) || (port == 0 && record.MayBeCut))
                    return NoPeer;
            }
            else if (cursor.Take("Accepted "u8))
            {
                cursor.Word();
                record.Hits = 0;
                if (!cursor.Take("for "u8))
                    return Outcome.Other;
                if (!SplitAtPeer(BeforeKeyDetails(cursor.Rest), " from"u8, out user, out peer, out port) || port == 0)
                    return NoPeer;
            }
            else if (IsEnding(ref cursor, out var hasReason))
            {
                record.Step = LoginStep.Ended;
                if (!cursor.Rest.EndsWith(" [preauth]"u8))
                    return record.MayBeCut ? Outcome.CutOff : Outcome.Other;
                var parties = cursor.Rest[..^" [preauth]".Length];
                if (!SplitAtPeer(hasReason ? BeforeReason(parties) : parties, default, out user, out peer, out port) || port == 0)
                    return NoPeer;
            }
            else
            {
                return Outcome.Other;
            }

            record.Set(peerSlot, peer);
            record.Set(userSlot, user);
            record.Set(outcomeSlot, record.Step == LoginStep.None ? "success"u8 : "failure"u8);
            record.Connection = Connection.Of(line.Host, line.ProcessId, peer, port);
            return Outcome.Event;
        }

        /// <summary>Reads <c>USER[marker] PEER[ port N]</c> from the right.</summary>
        private static bool SplitAtPeer(
            ReadOnlySpan<byte> text,
            ReadOnlySpan<byte> marker,
            out ReadOnlySpan<byte> user,
            out ReadOnlySpan<byte> peer,
            out int port
        )
        {
            port = 0;
            var number = new ByteCursor(text[(text.LastIndexOf((byte)' ') + 1)..]);
            var before = text[..^number.Rest.Length];
            if (before.EndsWith(" port "u8) && number.Digits(5, out port) > 0 && number.IsAtEnd)
                text = before[..^" port ".Length];

            var space = text.LastIndexOf((byte)' ');
            peer = text[(space + 1)..];
            user = text[..Math.Max(0, space)];

            // Some loggers fold the two spaces around an empty name into one.
            var hasMarker = user.EndsWith(marker) || user.SequenceEqual(marker.TrimStart((byte)' '));
            user = user[..Math.Max(0, user.Length - marker.Length)];
            return hasMarker && !peer.IsEmpty;
        }

        private static bool IsEnding(scoped ref ByteCursor cursor, out bool hasReason)
        {
            _ = cursor.Take("fatal: "u8) || cursor.Take("error: "u8);
            hasReason =
                cursor.Take("Disconnecting "u8)
                || cursor.Take("ssh_dispatch_run_fatal: Connection from "u8)
                || cursor.Take("Connection from "u8);
            return (
                    hasReason
                    || cursor.Take("Connection closed by "u8)
                    || cursor.Take("Connection reset by "u8)
                    || cursor.Take("Disconnected from "u8)
                ) && (cursor.Take("authenticating user "u8) || cursor.Take("invalid user "u8));
        }

        /// <summary>A key's comment or certificate id follows "ssh2: ", and a user name cannot hold a colon.</summary>
        private static ReadOnlySpan<byte> BeforeKeyDetails(ReadOnlySpan<byte> text) =>
            text.IndexOf(" ssh2: "u8) is >= 0 and var details ? text[..details] : text[..Math.Max(0, text.LastIndexOf(" ssh"u8))];

        /// <summary>Both the name and some reasons hold the client's text. With two places that fit, nobody is blamed.</summary>
        private static ReadOnlySpan<byte> BeforeReason(ReadOnlySpan<byte> text)
        {
            var tooMany = ": Too many authentication failures"u8;
            if (text.EndsWith(tooMany))
                return text[..^tooMany.Length];

            var end = -1;
            for (var cursor = new ByteCursor(text); cursor.Rest.IndexOf(" port "u8) is >= 0 and var ahead;)
            {
                cursor.Position += ahead + " port".Length;
                var number = new ByteCursor(cursor.Rest[1..]);
                if (number.Digits(5, out _) == 0 || !(number.IsAtEnd || number.Peek() == ':'))
                    continue;
                if (end >= 0)
                    return default;
                end = cursor.Position + 1 + number.Position;
            }

            return text[..Math.Max(0, end)];
        }
    }
}
