using System.Runtime.CompilerServices;
using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Envelopes;
using Limen.Logs.Values;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// OpenSSH's login messages. The client chooses the user name, so the peer is always taken from the part that sshd
/// wrote.
/// </summary>
internal sealed class SshdFormat : LogFormat
{
    public SshdFormat()
        : base("sshd") =>
        Service = new ServiceFacts("ssh")
        {
            Binaries = ["sshd"],
            Units = ["ssh", "sshd"],

            // These hold under any unit, and for a process that ends as it logs.
            JournalMatches =
                ["SYSLOG_IDENTIFIER=sshd", "SYSLOG_IDENTIFIER=sshd-session", "SYSLOG_IDENTIFIER=sshd-auth"],
            Logs = ["/var/log/auth.log", "/var/log/secure"],
            Jails = ["sshd"],
        };

    public override bool HasFixedFields => true;

    public override bool IsAboutLogins => true;

    public override bool ShowsMissingAccounts => true;

    public override bool IsPreferred => true;

    public override Timing Timing => Timing.Envelope;

    public override Senders Senders { get; } =
        new("sshd", "sshd-session*", "sshd-auth*", "sshd.*") { RunAsRoot = true };

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new Parser(fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        Standard("peer", "time", given);

    private ref struct Parties
    {
        public ReadOnlySpan<byte> User;
        public ReadOnlySpan<byte> Peer;
        public int Port;

        /// <summary>Reads <c>USER[marker] PEER[ port N]</c> from the right.</summary>
        public bool Read(ReadOnlySpan<byte> text, ReadOnlySpan<byte> marker)
        {
            var number = new ByteCursor(text[(NearSearch.Last(text, ' ') + 1)..]);
            var before = text[..^number.Rest.Length];
            if (before.EndsWith(" port "u8) && number.Digits(5, out Port) > 0 && number.IsAtEnd)
                text = before[..^" port ".Length];

            var space = NearSearch.Last(text, ' ');
            Peer = text[(space + 1)..];
            User = text[..Math.Max(0, space)];

            // Some loggers fold the two spaces around an empty name into one.
            var hasMarker = User.EndsWith(marker) || User.SequenceEqual(marker.TrimStart((byte)' '));
            User = User[..Math.Max(0, User.Length - marker.Length)];
            return hasMarker && !Peer.IsEmpty;
        }
    }

    private sealed class Parser(FieldSet fields) : EntryParser
    {
        // sshd cuts a message at 500 bytes, and loggers then trim spaces. Only a name full of escapes makes one longer
        // than this.
        private const int LongestSurelyWhole = 390;
        private const string DeniedByPam = "Permission denied for ";
        private const string UnknownToPam = "User not known to the underlying authentication module for ";

        private static readonly Outcome NoPeer = Outcome.Doubt(
            "the login message is cut off, or does not name one peer");
        private static readonly Outcome NamesHost = Outcome.Doubt(
            "PAM's message names a host and not its address; set UseDNS no");

        private static readonly Outcome UnknownPeer = Outcome.Doubt(
            "sshd does not know its client, since it was not given the client's socket; let sshd listen itself");

        private static readonly string[] PamRefusals =
        [
            "Authentication failure for ",
            "Authentication error for ",
            "Authentication failed for ",
            DeniedByPam,
            UnknownToPam,
        ];

        private readonly int peerSlot = fields.SlotOf("peer");
        private readonly int userSlot = fields.SlotOf("user");
        private readonly int outcomeSlot = fields.SlotOf("outcome");

        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            var parties = default(Parties);
            var outcome = Read(line.EndsWith((byte)' ') ? line.TrimEnd((byte)' ') : line, entry, ref parties);
            if (outcome.Kind == LineKind.Other && fields.WantsRemarks && SshdRemarks.TryRead(line, out var peer))
            {
                entry.Step = LoginStep.Remark;
                entry.Set(peerSlot, peer);
                entry.Connection = new Connection(entry.Sender.Id, Port: 0, NeedsPort: false);
                return Outcome.Event;
            }

            if (!outcome.IsEvent)
                return outcome;

            var isFailure = entry.Step != LoginStep.None;
            if (isFailure && line.Length > LongestSurelyWhole)
                return NoPeer;
            if (parties.Peer.SequenceEqual("UNKNOWN"u8))
                return UnknownPeer;
            entry.Set(peerSlot, parties.Peer);
            entry.Set(userSlot, parties.User);
            entry.Set(outcomeSlot, isFailure ? "failure"u8 : "success"u8);
            entry.Connection = entry.Sender.ConnectionTo(parties.Peer, parties.Port);
            return Outcome.Event;
        }

        private static Outcome Read(ReadOnlySpan<byte> line, Entry entry, scoped ref Parties parties)
        {
            var cursor = new ByteCursor(line);
            if (cursor.Take("Failed password"u8))
                return ReadFailure(LoginStep.Failed, cursor.Rest, entry, ref parties);
            if (cursor.Take("Failed keyboard-interactive"u8))
                return ReadFailure(LoginStep.FailedInteractive, cursor.Rest, entry, ref parties);
            if (cursor.Take("Accepted "u8))
                return ReadLogin(cursor.Rest, entry, ref parties);

            // On standard error, as in a container, sshd leaves out the level.
            if (cursor.Take("error: PAM: "u8) || cursor.Take("PAM: "u8))
                return ReadPamRefusal(cursor.Rest, entry, ref parties);
            if (!cursor.Take("Invalid user "u8))
                return ReadEnding(line, entry, ref parties);

            // Before OpenSSH 7.3 no port follows, and then only the line break shows that the address is whole.
            entry.Step = LoginStep.InvalidUser;
            entry.Result = LoginResult.NoSuchAccount;
            return parties.Read(cursor.Rest, " from"u8) && (parties.Port > 0 || !entry.MayBeCut)
                ? Outcome.Event
                : NoPeer;
        }

        private static Outcome ReadFailure(
            LoginStep step,
            ReadOnlySpan<byte> afterMethod,
            Entry entry,
            scoped ref Parties parties)
        {
            var cursor = new ByteCursor(afterMethod);
            cursor.Word();
            entry.Step = step;
            var isWhole =
                cursor.Take("for "u8) && cursor.Rest.Length > 5 && cursor.Rest[^5..^1].SequenceEqual(" ssh"u8);
            entry.Result = TakeInvalidUser(ref cursor);
            return isWhole && parties.Read(cursor.Rest[..Math.Max(0, cursor.Rest.Length - 5)], " from"u8)
                ? Outcome.Event
                : NoPeer;
        }

        private static Outcome ReadLogin(ReadOnlySpan<byte> fromMethod, Entry entry, scoped ref Parties parties)
        {
            var cursor = new ByteCursor(fromMethod);
            cursor.Word();
            entry.Hits = 0;
            entry.IsByKey = fromMethod.StartsWith("publickey"u8)
                || fromMethod.StartsWith("hostbased"u8)
                || fromMethod.StartsWith("gssapi"u8);
            entry.Result = LoginResult.Success;
            if (!cursor.Take("for "u8))
                return Outcome.Other;

            // A key's comment or certificate id follows "ssh2: ", and a user name cannot hold a colon.
            var text = cursor.Rest;
            var end = text.IndexOf(" ssh2: "u8) is >= 0 and var details
                ? details
                : Math.Max(0, text.LastIndexOf(" ssh"u8));
            return parties.Read(text[..end], " from"u8) && parties.Port > 0 ? Outcome.Event : NoPeer;
        }

        private static Outcome ReadPamRefusal(ReadOnlySpan<byte> text, Entry entry, scoped ref Parties parties)
        {
            var cursor = new ByteCursor(text);
            foreach (var refusal in PamRefusals)
            {
                if (cursor.Rest.Length < refusal.Length
                    || !Ascii.EqualsIgnoreCase(cursor.Rest[..refusal.Length], refusal))
                {
                    continue;
                }

                cursor.Position += refusal.Length;
                entry.Step = LoginStep.RefusedByPam;
                entry.Result = TakeInvalidUser(ref cursor);
                if (refusal == UnknownToPam)
                    entry.Result = LoginResult.NoSuchAccount;
                entry.IsFail2banFailure &= refusal != DeniedByPam;
                if (entry.MayBeCut || !parties.Read(cursor.Rest, " from"u8) || parties.Port > 0)
                    return NoPeer;
                return AddressParser.TryParse(parties.Peer, out _) ? Outcome.Event : NamesHost;
            }

            return Outcome.Other;
        }

        private static Outcome ReadEnding(ReadOnlySpan<byte> line, Entry entry, scoped ref Parties parties)
        {
            var cursor = new ByteCursor(line);
            SshdRemarks.SkipLevel(ref cursor);
            var hasReason = cursor.Take("Disconnecting "u8)
                || cursor.Take("ssh_dispatch_run_fatal: Connection from "u8)
                || cursor.Take("Connection from "u8);
            var isEnding = hasReason
                || cursor.Take("Connection closed by "u8)
                || cursor.Take("Connection reset by "u8)
                || cursor.Take("Disconnected from "u8);
            if (!isEnding)
                return Outcome.Other;
            var exists = cursor.Take("authenticating user "u8);
            if (!exists && !cursor.Take("invalid user "u8))
                return Outcome.Other;

            entry.Step = LoginStep.Ended;

            // An ending counts only if no wrong password came before it.
            entry.Result = exists ? LoginResult.RefusedKey : LoginResult.NoSuchAccount;
            entry.IsFail2banFailure &= hasReason && cursor.Rest.IndexOf(": Change of username or service"u8) > 0;
            if (!cursor.Rest.EndsWith(" [preauth]"u8))
                return entry.MayBeCut ? Outcome.CutOff : Outcome.Other;
            var text = cursor.Rest[..^" [preauth]".Length];
            return parties.Read(hasReason ? BeforeReason(text) : text, marker: default) && parties.Port > 0
                ? Outcome.Event
                : NoPeer;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static LoginResult TakeInvalidUser(scoped ref ByteCursor cursor) =>
            cursor.Take("invalid user "u8) || cursor.Take("illegal user "u8)
                ? LoginResult.NoSuchAccount
                : LoginResult.WrongPassword;

        /// <summary>
        /// Both the name and some reasons hold the client's text, and a reason is cut at 100 characters, so even the
        /// end of the line may be the client's. With two places that fit, nobody is blamed.
        /// </summary>
        private static ReadOnlySpan<byte> BeforeReason(ReadOnlySpan<byte> text)
        {
            var fixedReason = ": Too many authentication failures"u8;
            var end = -1;
            var cursor = new ByteCursor(text);
            while (cursor.Rest.IndexOf(" port "u8) is >= 0 and var ahead)
            {
                cursor.Position += ahead + " port".Length;
                var number = new ByteCursor(cursor.Rest[1..]);
                var hasPort = number.Digits(5, out _) > 0;
                var reason = number.Rest;
                var fits = reason.StartsWith(fixedReason)
                    ? reason.Length == fixedReason.Length
                    : reason is [] or [(byte)':', ..] || reason.SequenceEqual(" timed out"u8);
                if (!hasPort || !fits)
                    continue;
                if (end >= 0)
                    return default;
                end = text.Length - reason.Length;
            }

            return text[..Math.Max(0, end)];
        }
    }
}
