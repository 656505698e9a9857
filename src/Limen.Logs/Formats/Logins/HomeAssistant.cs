using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// Its notice of a refused request. Only one to a login's own URL tested a password; the rest are mostly an app's
/// expired token. The name before the address is from reverse DNS, which a client can choose.
/// </summary>
internal static class HomeAssistant
{
    private const string Notice = "with invalid authentication from ";

    private const string Lead =
        @"^(?:\e\[\d+m)?(?:(?<time>\d{4}-\S+ \S+) )?WARNING \([^)]*\) \[homeassistant\.components\.http\.ban\] "
        + $@"Login attempt or request {Notice}[^\s(]+ \({Address}\)\. Requested URL: '";

    public static readonly PatternFormat Format = new(
        "home-assistant",
        new LinePattern($@"{Lead}/auth/login_flow/\w", Meaning.FailedLogin) { Mark = "/auth/login_flow/" },
        new LinePattern(Lead, Meaning.Nothing) { Mark = Notice })
    {
        Programs = ["hass", "homeassistant"],
        Stamps = Timing.OwnWithoutZone,
        Telltale = Notice,
        Service = new ServiceFacts("8123")
        {
            Logs = ["/home/homeassistant/.homeassistant/home-assistant.log", "/config/home-assistant.log"],
            Jails = ["hass", "homeassistant", "home-assistant"],
        },
    };
}
