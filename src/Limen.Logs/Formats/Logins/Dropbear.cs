using Limen.Logs.Entries;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The small SSH server.</summary>
internal static class Dropbear
{
    private const string Peer = $"(?<peer>{AddressAndPort})";
    private const string Exit = $"^Exit before auth from <{Peer}>: ";
    private const string Succeeded = $"auth succeeded for '(?<user>[^']*)' (?:with .* )?from {AddressAndPort}$";

    public static readonly PatternFormat Format = new(
        "dropbear",
        new LinePattern(
            $"^(?:Bad|Bad PAM|Too-long) password attempt for '(?<user>.*)' from {Peer}$",
            Meaning.WrongPassword)
        {
            Step = LoginStep.Failed,
        },
        new LinePattern(
            $"^Login attempt for nonexistent user (?:'(?<user>.*)' )?from {Peer}$",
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
        new LinePattern($@"{Exit}\(user '(?<user>[^']*)', \d+ fails\)", Meaning.RefusedKey)
        {
            Step = LoginStep.Ended,
        },
        new LinePattern(Exit, Meaning.NoSuchAccount) { Step = LoginStep.Closed },
        new LinePattern($"^(?:Password|PAM password) {Succeeded}", Meaning.Login),
        new LinePattern(
            $"^Auth succeeded with blank password for '(?<user>[^']*)' from {AddressAndPort}$",
            Meaning.Login),
        new LinePattern($"^Pubkey {Succeeded}", Meaning.Login) { IsByKey = true })
    {
        Programs = ["dropbear"],
        Telltale = " password attempt for ",
        HasProcessPerConnection = true,
        Service = new ServiceFacts("ssh")
        {
            Binaries = ["dropbear"],
            Units = ["dropbear"],
            Logs = ["/var/log/auth.log", "/var/log/messages"],
            Jails = ["dropbear"],
        },
    };
}
