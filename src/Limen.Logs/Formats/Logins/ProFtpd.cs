using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The FTP server, in its own file or in syslog. The client's address comes before any of its text.</summary>
internal static class ProFtpd
{
    private const string Lead = $@"^(?:\S+ proftpd\[\d+\] )?\S+ \([^\s\[]*\[{Address}\]\)(?::| -) ";

    // A name may hold spaces, and so pass for another message. One that has logged in is taken to hold none.
    public static readonly PatternFormat Format = new(
        "proftpd",
        new LinePattern($@"{Lead}USER (?<user>.*): no such user found from \S+ \S+ to \S+$", Meaning.NoSuchAccount)
        {
            Mark = ": no such user found from ",
        },
        new LinePattern($@"{Lead}USER (?<user>.*) \(Login failed\): No such user found\.?$", Meaning.NoSuchAccount)
        {
            Mark = "(Login failed): No such user",
        },
        new LinePattern($@"{Lead}USER (?<user>.*) \(Login failed\): Incorrect password\.?$", Meaning.WrongPassword)
        {
            Mark = "(Login failed): Incorrect",
        },
        new LinePattern($@"{Lead}SECURITY VIOLATION: (?<user>[Rr]oot) login attempted\.?$", Meaning.FailedLogin)
        {
            Mark = "oot login attempted",
        },
        new LinePattern($@"{Lead}USER (?<user>\S+): Login successful\.?$", Meaning.Login)
        {
            Mark = ": Login successful",
        })
    {
        Programs = ["proftpd"],
        SettingForSuccesses = "SyslogLevel info",
        Service = new ServiceFacts("ftp,ftps")
        {
            Binaries = ["proftpd"],
            Logs = ["/var/log/proftpd/proftpd.log"],
            Jails = ["proftpd"],
        },
    };
}
