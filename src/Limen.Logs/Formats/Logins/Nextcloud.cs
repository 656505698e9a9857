using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// Its JSON log. The message repeats the address after a client's text, so the field before it is taken.
/// </summary>
internal static class Nextcloud
{
    private const string Lead =
        $@"^\{{""reqId"":""{Escaped}"",""level"":\d,""time"":""(?<time>[^""]+)"",""remoteAddr"":""{Address}"","
        + $@"(?:""\w+"":(?:""{Escaped}""|\w+),)*?""message"":""";

    public static readonly PatternFormat Format = new(
        "nextcloud",
        new LinePattern(
            $@"{Lead}(?:Login|Two-factor challenge) failed: '?(?<user>(?:[^""\\]|\\.)*?)'? \(Remote IP: [^ ""]+\)""",
            Meaning.FailedLogin)
        {
            Mark = " (Remote IP: ",
        })
    {
        Programs = ["Nextcloud", "nextcloud"],
        Stamps = Timing.Own,
        Service = ServiceFacts.OfWebServer with
        {
            Logs = ["/var/www/nextcloud/data/nextcloud.log", "/var/log/nextcloud/nextcloud.log"],
            Jails = ["nextcloud"],
        },
    };
}
