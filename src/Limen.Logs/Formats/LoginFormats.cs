using Limen.Logs.Records;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats;

/// <summary>Programs that log logins, other than sshd and the mail servers.</summary>
internal static class LoginFormats
{
    private const string DropbearPeer = $"(?<peer>{AddressAndPort})";
    private const string DropbearExit = $"^Exit before auth from <{DropbearPeer}>: ";

    private const string OpenVpnPeer = $@"(?:(?:udp|tcp)[46](?:-server)?:)?(?<peer>{AddressAndAnyPort})";
    private const string OpenVpnLead = $@"^(?:us=\d+ )?(?:[^\s/]+/)?{OpenVpnPeer} ";
    private const string OpenVpnRefusal = $@"{OpenVpnLead}SENT CONTROL \[(?:UNDEF|(?<user>.*))\]: 'AUTH_FAILED";

    private const string VaultwardenLead =
        @"^(?:\[(?<time>\d[^\]]+)\])?\[(?:vaultwarden|bitwarden_rs|error)[\w:]*\]\[[A-Z]+\] ";

    private const string VaultwardenRefusals =
        @"Username or (?:password|access code) is incorrect\. Try again\.|Invalid admin token\."
        + @"|Invalid TOTP code! Server time: [-\w :]+|Token is invalid!|Invalid client_id\.|Incorrect client_secret\.";

    // Some versions put a request's id after the level.
    private const string GiteaLevel = @"\[[A-Z]\] (?:\[[-0-9a-f]+\] )?";

    public static readonly PatternFormat Dropbear = new(
        "dropbear",
        new LinePattern(
            $"^(?:Bad|Bad PAM|Too-long) password attempt for '(?<user>.*)' from {DropbearPeer}$",
            Meaning.WrongPassword)
        {
            Step = LoginStep.Failed,
        },
        new LinePattern(
            $"^Login attempt for nonexistent user (?:'(?<user>.*)' )?from {DropbearPeer}$",
            Meaning.NoSuchAccount)
        {
            Step = LoginStep.Failed,
        },

        // From 2020.79 to 2024.85, only the process's last line has the address.
        new LinePattern("^Login attempt for nonexistent user$", Meaning.NoSuchAccount)
        {
            Step = LoginStep.FailedUnseen,
        },

        // A refused key or a refused root leaves no other line.
        new LinePattern($@"{DropbearExit}\(user '(?<user>[^']*)', \d+ fails\)", Meaning.RefusedKey)
        {
            Step = LoginStep.Ended,
        },
        new LinePattern(DropbearExit, Meaning.NoSuchAccount) { Step = LoginStep.Closed },
        new LinePattern(
            "^(?:Password|PAM password|Pubkey) auth succeeded for '(?<user>[^']*)' (?:with .* )?from "
                + $"{AddressAndPort}$",
            Meaning.Login))
    {
        Programs = ["dropbear"],
        Telltale = " password attempt for ",
        HasProcessPerConnection = true,
    };

    public static readonly PatternFormat OpenVpn = new(
        "openvpn",
        new LinePattern($"{OpenVpnLead}(?<message>TLS Error: TLS handshake failed)$", Meaning.FailedLogin),
        new LinePattern(
            $"{OpenVpnLead}(?<message>TLS Auth Error: Auth Username/Password verification failed for peer)$",
            Meaning.FailedLogin)
        {
            Step = LoginStep.Failed,
        },
        new LinePattern(
            $"{OpenVpnLead}TLS: Username/Password authentication (?:deferred|succeeded) for username '(?<user>.*)'",
            Meaning.FailedLogin)
        {
            Step = LoginStep.Named,
        },

        // An expired session, a busy server, a challenge and a lack of a common cipher judge no password.
        new LinePattern($"{OpenVpnRefusal},(?:SESSION|TEMP|CRV1|Data channel)", Meaning.Nothing),
        new LinePattern($"{OpenVpnRefusal}[',]", Meaning.FailedLogin) { Step = LoginStep.Refused },

        // "Peer Connection Initiated" follows a wrong password too, so a login is when the client gets its address.
        new LinePattern(
            $@"^(?:us=\d+ )?(?:(?<user>[^\s/]+)/)?{OpenVpnPeer} MULTI: primary virtual IP for ",
            Meaning.Login)
        {
            Step = LoginStep.Succeeded,
        })
    {
        Programs = ["openvpn*", "ovpn-*"],
    };

    public static readonly PatternFormat Vaultwarden = new(
        "vaultwarden",
        new LinePattern(
            $@"{VaultwardenLead}(?:{VaultwardenRefusals}) IP: {Address}(?:\. Username: (?<user>.*?)|\. Organization: \S+?)?\.?$",
            Meaning.FailedLogin),
        new LinePattern(
            $@"{VaultwardenLead}User (?<user>.*) logged in successfully(?: via API key)?\. IP: {Address}$",
            Meaning.Login))
    {
        Stamps = Timing.OwnWithoutZone,
        Telltale = "is incorrect. Try again",
        Weakness = "Vaultwarden writes a user name's line breaks into its log",
    };

    public static readonly PatternFormat Gitea = new(
        "gitea",

        // Its SSH server writes this for each key that an agent offers, and for a mere port check. Only the error that
        // ends the connection shows a failed login.
        new LinePattern(
            $@"^(?:\S*(?:ssh\.go:\S*|publicKeyHandler\(\)|sshConnectionFailed\(\)) )?{GiteaLevel}Failed authentication attempt from ",
            Meaning.Nothing),
        new LinePattern(
            $@"^(?:\S+ )?{GiteaLevel}Failed connection from {AddressAndAnyPort} with error: (?<message>\[.*|.*too many authentication failures.*)$",
            Meaning.FailedLogin),
        new LinePattern(
            $@"^(?:\S+ )?{GiteaLevel}Failed authentication attempt (?:for (?<user>.*) )?from {AddressAndAnyPort}(?:: (?<message>.*))?$",
            Meaning.FailedLogin)
        {
            Landmark = (" from ", 1),
        })
    {
        Telltale = "] Failed authentication attempt ",
    };

    // What Limen's jails and recidive find are bans, and not attempts. A line "Found ..., bad" repeats the one before.
    public static readonly PatternFormat Fail2ban = new(
        "fail2ban",
        new LinePattern(@"^(?:fail2ban\.\w+ *\[\d+\]: )?INFO +\[(?:limen|recidive)(?:-[^\]]*)?\] ", Meaning.Nothing),
        new LinePattern(
            @"^(?:fail2ban\.filter *\[\d+\]: )?INFO +\[(?<jail>[^\]]+)\] Found (?<source>[^\s,]+)(?: - (?<time>[-\d]+ [\d:]+))?$",
            Meaning.FailedLogin))
    {
        Programs = ["fail2ban*"],
    };
}
