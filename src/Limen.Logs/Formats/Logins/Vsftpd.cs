using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The FTP server, in its own file or in syslog.</summary>
internal static class Vsftpd
{
    private const string Lead = @"^(?:\[pid \d+\] )?\[(?<user>.*)\] ";
    private const string Client = $@"LOGIN: Client ""{Address}""";

    public static readonly PatternFormat Format = new(
        "vsftpd",

        // Anyone can log in anonymously, so that makes no user.
        new LinePattern($@"{Lead}OK {Client}, anon password ", Meaning.Nothing) { Mark = ", anon password " },
        Line($"{Lead}FAIL {Client}$", Meaning.FailedLogin, "FAIL LOGIN: "),
        Line($"{Lead}OK {Client}$", Meaning.Login, "OK LOGIN: "))
    {
        Programs = ["vsftpd"],
        Service = new ServiceFacts("ftp,ftps")
        {
            Binaries = ["vsftpd"],
            Logs = ["/var/log/vsftpd.log"],
            Jails = ["vsftpd"],
        },
    };

    private static LinePattern Line(string expression, Meaning meaning, string mark) =>
        new(expression, meaning) { Mark = mark, Landmark = ("LOGIN: Client ", 1) };
}
