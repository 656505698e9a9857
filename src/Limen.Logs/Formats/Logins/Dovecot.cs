using Limen.Logs.Values;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>IMAP, POP3 and submission. The group <c>attempts</c> says how many failures a line stands for.</summary>
internal static class Dovecot
{
    private const string Service = "^(?:[a-z0-9]+-login: )?(?:Info: )?";
    private const string Parties = $"user=<(?<user>.*)>, (?:method=(?<method>[^,]*), )?rip={Address}, ";
    private const string Attempts = "(?<attempts>[0-9]{1,6}) attempts";

    // Up to 2.3.13 the reason comes first. Any first word would let other lines' client text pass for one of these.
    private const string Ending =
        $"{Service}(?:Disconnected|Aborted login|Login aborted|Client has quit the connection"
        + "|Remote closed connection|Connection closed|Connection lost|Inactivity|Too many |Input buffer full)[^<]*";

    public static readonly PatternFormat Format = new(
        "dovecot",
        Line($@"{Ending}\((?:auth|authorization) failed, {Attempts}[^<]*"),
        Line(
            $@"{Ending}\(proxy dest (?:auth failed|authentication failure)[^<,]*(?:, {Attempts}[^<]*)?"),

        // From 2.4 on, how the last attempt ended replaces "auth failed".
        Line(
            $@"{Ending}\((?:client didn't finish SASL auth|auth aborted by client|sent invalid base64 in response), {Attempts}[^<]*",
            unfinished: 1,
            mark: " attempts"),
        Line($"{Service}(?:Login|Logged in)", Meaning.Login, mark: "Log"),

        // A proxy writes this in place of a login, once its server has taken the password.
        Line(
            $@"{Service}proxy\([^()<]*\): [Ss]tarted proxying to (?:[^<]|<[^<>=]*>)*",
            Meaning.Login,
            mark: "tarted proxying"))
    {
        Programs = ["dovecot*", "imap-login", "pop3-login", "submission-login", "managesieve-login"],
        Namesake = IsOfLoginProcess,
        Telltale = "(auth failed, ",
        Service = new ServiceFacts("pop3,pop3s,imap,imaps,465,submission,4190")
        {
            Units = ["dovecot"],
            Logs = ["/var/log/mail.log", "/var/log/maillog"],
            Jails = ["dovecot"],
        },
    };

    private static LinePattern Line(
        string lead,
        Meaning meaning = Meaning.FailedLogin,
        int unfinished = 0,
        string mark = "auth") =>
        new($"{lead}: {Parties}", meaning) { Mark = mark, Landmark = ("rip=", 1), UnfinishedAttempts = unfinished };

    /// <summary>Dovecot logs under its <c>instance_name</c>.</summary>
    private static bool IsOfLoginProcess(ReadOnlySpan<byte> message) =>
        new ByteCursor(message).Word().EndsWith("-login:"u8) && message.IndexOf(", rip="u8) > 0;
}
