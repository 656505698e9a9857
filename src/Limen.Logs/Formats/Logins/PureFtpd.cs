using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The FTP server's English messages. Before a login, their prefix has a question mark for the user.</summary>
internal static class PureFtpd
{
    private const string Lead = $@"^\(\?@{Address}\) ";

    public static readonly PatternFormat Format = new(
        "pure-ftpd",
        new LinePattern($@"{Lead}\[WARNING\] Authentication failed for user \[(?<user>.*)\]$", Meaning.FailedLogin)
        {
            Mark = " Authentication failed for user ",
        },
        new LinePattern($@"{Lead}\[INFO\] (?<user>\S+) is now logged in$", Meaning.Login)
        {
            Mark = " is now logged in",
        })
    {
        Programs = ["pure-ftpd*"],

        // Without DontResolve, a host's name stands in the address's place.
        Telltale = "] Authentication failed for user [",
        Service = new ServiceFacts("ftp,ftps")
        {
            Binaries = ["pure-ftpd", "pure-ftpd-mysql", "pure-ftpd-ldap", "pure-ftpd-postgresql"],
            JournalMatches = ["SYSLOG_IDENTIFIER=pure-ftpd"],
            Logs = ["/var/log/syslog", "/var/log/messages"],
            Jails = ["pure-ftpd"],
        },
    };
}
