using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The SMTP server's SASL logins.</summary>
internal static class Postfix
{
    private const string Client = $@"[^\s\[]+\[{Address}\](?::\d+)?";
    private const string Failure = $@"^warning: {Client}: SASL (?<method>\S+) authentication failed";

    // With these, Dovecot's or Cyrus's library has judged no password.
    private const string Untested =
        "Connection lost to authentication server|Can't connect to authentication server|Authentication backend error"
        + "|Invalid authentication mechanism|Invalid base64 data|no mechanism available|bad protocol|generic failure"
        + "|transient failure|encryption needed|mechanism too weak|remote authentication server unavailable";

    public static readonly PatternFormat Format = new(
        "postfix",
        new LinePattern($"{Failure}: (?:{Untested})", Meaning.Nothing),
        new LinePattern(
            $@"{Failure}(?:.*?, sasl_username=(?:\(unavailable\)$|(?<user>.*)))?",
            Meaning.FailedLogin),
        new LinePattern(
            $@"^\w+: client={Client}, sasl_method=(?<method>[^,]+), sasl_username=(?<user>[^,]*)",
            Meaning.Login))
    {
        Programs = ["smtpd"],
        Telltale = " authentication failed",
        Service = new ServiceFacts("smtp,465,submission")
        {
            Units = ["postfix", "postfix@-"],
            Logs = ["/var/log/mail.log", "/var/log/maillog"],
            Jails = ["postfix"],
        },
    };
}
