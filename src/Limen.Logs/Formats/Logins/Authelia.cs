using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// Its portal's logins, as text or JSON. Failures at its proxy endpoints are left out, since an application's own
/// credentials cause them too.
/// </summary>
internal static class Authelia
{
    private const string Failed = "Unsuccessful (?:1FA|TOTP|Password) authentication attempt by user";
    private const string Succeeded = "Successful 1FA authentication attempt made by user";
    private const string User = $@" '(?<user>(?:[^""\\]|\\.)*?)'(?:: {Escaped})?";
    private const string Path = @"(?:/[\w-]+)?/api/(?:first|second)factor[\w/]*";

    public static readonly PatternFormat Format = new(
        "authelia",
        new LinePattern(AsText(Failed), Meaning.FailedLogin) { Mark = "Unsuccessful " },
        new LinePattern(AsJson(Failed), Meaning.FailedLogin) { Mark = "Unsuccessful " },
        new LinePattern(AsText(Succeeded), Meaning.Login) { Mark = "Successful 1FA " },
        new LinePattern(AsJson(Succeeded), Meaning.Login) { Mark = "Successful 1FA " })
    {
        Programs = ["authelia"],
        Stamps = Timing.Own,
        Caveat = "Authelia believes any client's X-Forwarded-For, so your proxy must replace that header",
        SettingForSuccesses = "log.level to debug",
        Service = ServiceFacts.OfWebServer with
        {
            Binaries = ["authelia"],
            Units = ["authelia"],
            Logs = ["/var/log/authelia/authelia.log"],
            Jails = ["authelia"],
        },
    };

    private static string AsText(string message) =>
        $@"^time=""(?<time>[^""]+)"" level=\w+ msg=""{message}{User}""(?: error={PairValue})? method=\w+ path={Path} "
        + $@"remote_ip=""?{Address}""?(?: |$)";

    private static string AsJson(string message) =>
        $@"^\{{(?:""error"":""{Escaped}"",)?""level"":""\w+"",""method"":""\w+"",""msg"":""{message}{User}"","
        + $@"""path"":""{Path}"",""remote_ip"":""{Address}"",.*""time"":""(?<time>[^""]+)""\}}$";
}
