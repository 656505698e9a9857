namespace Limen.Logs.Formats.Logins;

/// <summary>
/// Postfix and Dovecot as one service. Dovecot's own notices of the passwords that it tests for Postfix are no events,
/// so such an attempt counts once.
/// </summary>
internal static class Mail
{
    public static readonly PatternFormat Format = new("mail", [.. Postfix.Format.Patterns, .. Dovecot.Format.Patterns])
    {
        Programs = [.. Postfix.Format.Programs, .. Dovecot.Format.Programs],
        Namesake = Dovecot.Format.Namesake,
        Telltale = Dovecot.Format.Telltale,
        Service = new ServiceFacts("smtp,465,submission,pop3,pop3s,imap,imaps,4190")
        {
            Binaries = ["postfix", "dovecot"],
            Units = ["postfix", "postfix@-", "dovecot"],
            Logs = ["/var/log/mail.log", "/var/log/maillog"],
            Jails = ["postfix", "dovecot"],
        },
    };
}
