using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The Git server's web and SSH logins.</summary>
internal static class Gitea
{
    // Some versions put a request's id after the level.
    private const string Level = @"\[[A-Z]\] (?:\[[-0-9a-f]+\] )?";

    public static readonly PatternFormat Format = new(
        "gitea",

        // Its SSH server writes this for each key that an agent offers, and for a mere port check. Only the error that
        // ends the connection shows a failed login.
        new LinePattern(
            $@"^(?:\S*(?:ssh\.go:\S*|publicKeyHandler\(\)|sshConnectionFailed\(\)) )?{Level}Failed authentication attempt from ",
            Meaning.Nothing),

        // The key was right, and only the repository was refused.
        new LinePattern(
            $@"^(?:\S*(?:serv\.go:\S*|ServCommand\(\)) ){Level}Failed authentication attempt for \S+ with key ",
            Meaning.Nothing),

        // Git's first request has no password, and gets its 401 from another handler.
        new LinePattern(
            $@"^(?:\S+ )?{Level}router: completed \S+ \S+ for {AddressAndAnyPort}, 401 Unauthorized in \S+ @ \S+\(\S*[wW]ebAuth\S*\)$",
            Meaning.FailedLogin)
        {
            Mark = ", 401 Unauthorized",
        },
        new LinePattern(
            $@"^(?:\S+ )?{Level}Failed connection from {AddressAndAnyPort} with error: (?<message>\[.*|.*too many authentication failures.*)$",
            Meaning.FailedLogin),
        new LinePattern(
            $@"^(?:\S+ )?{Level}Failed authentication attempt (?:for (?<user>.*) )?from {AddressAndAnyPort}(?:: (?<message>.*))?$",
            Meaning.FailedLogin)
        {
            Landmark = (" from ", 1),
        })
    {
        Telltale = "] Failed authentication attempt ",
        Weakness = "Gitea writes a user name's line breaks into its log",
        Service = new ServiceFacts("http,https")
        {
            Units = ["gitea"],
            Jails = ["gitea"],
        },
    };
}
