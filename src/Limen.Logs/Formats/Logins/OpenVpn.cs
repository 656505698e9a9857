using Limen.Logs.Entries;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>An OpenVPN server's password checks.</summary>
internal static class OpenVpn
{
    private const string Peer = $@"(?:(?:udp|tcp)[46](?:-server)?:)?(?<peer>{AddressAndAnyPort})";
    private const string Lead = $@"^(?:us=\d+ )?(?:[^\s/]+/)?{Peer} ";
    private const string Refusal = $@"{Lead}SENT CONTROL \[(?:UNDEF|(?<user>.*))\]: 'AUTH_FAILED";

    public static readonly PatternFormat Format = new(
        "openvpn",
        new LinePattern($"{Lead}(?<message>TLS Error: TLS handshake failed)$", Meaning.FailedLogin),
        new LinePattern(
            $"{Lead}(?<message>TLS Auth Error: Auth Username/Password verification failed for peer)$",
            Meaning.FailedLogin)
        {
            Step = LoginStep.Failed,
        },
        new LinePattern(
            $"{Lead}TLS: Username/Password authentication (?:deferred|succeeded) for username '(?<user>.*)'",
            Meaning.FailedLogin)
        {
            Step = LoginStep.Named,
        },

        // An expired session, a busy server, a challenge and a lack of a common cipher judge no password.
        new LinePattern($"{Refusal},(?:SESSION|TEMP|CRV1|Data channel)", Meaning.Nothing),
        new LinePattern($"{Refusal}[',]", Meaning.FailedLogin) { Step = LoginStep.Refused },

        // A server that gives out no IPv4 address shows a login only by this.
        new LinePattern($@"{Lead}SENT CONTROL \[(?:UNDEF|(?<user>[^\]]*))\]: 'PUSH_REPLY", Meaning.Login)
        {
            Mark = "PUSH_REPLY",
            Step = LoginStep.Succeeded,
        },

        // "Peer Connection Initiated" follows a wrong password too, so a login is when the client gets its address.
        new LinePattern(
            $@"^(?:us=\d+ )?(?:(?<user>[^\s/]+)/)?{Peer} MULTI: primary virtual IP for ",
            Meaning.Login)
        {
            Step = LoginStep.Succeeded,
        })
    {
        Programs = ["openvpn*", "ovpn-*"],
        Service = new ServiceFacts("1194/udp")
        {
            Binaries = ["openvpn"],
            Units = ["openvpn", "openvpn-server"],
            JournalMatches = ["_COMM=openvpn"],
            Jails = ["openvpn"],
        },
    };
}
