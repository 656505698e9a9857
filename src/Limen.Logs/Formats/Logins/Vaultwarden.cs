using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The password manager.</summary>
internal static class Vaultwarden
{
    private const string Lead =
        @"^(?:\[(?<time>\d[^\]]+)\])?\[(?:vaultwarden|bitwarden_rs|error)[\w:]*\]\[[A-Z]+\] ";

    private const string Refusals =
        @"Username or (?:password|access code) is incorrect\. Try again\.|Invalid admin token\."
        + @"|Invalid TOTP code! Server time: [-\w :]+|Token is invalid!|Invalid client_id\.|Incorrect client_secret\.";

    public static readonly PatternFormat Format = new(
        "vaultwarden",
        new LinePattern(
            $@"{Lead}(?:{Refusals}) IP: {Address}(?:\. Username: (?<user>.*?)|\. Organization: \S+?)?\.?$",
            Meaning.FailedLogin),

        // Some versions give the display name here, which is not the name that fails.
        new LinePattern(
            $@"{Lead}User (?:(?<user>[^\s@]+@\S+)|.*) logged in successfully(?: via API key)?\. IP: {Address}$",
            Meaning.Login))
    {
        Stamps = Timing.OwnWithoutZone,
        Telltale = "is incorrect. Try again",
        Weakness = "Vaultwarden writes a user name's line breaks into its log",
        Service = new ServiceFacts("http,https")
        {
            Jails = ["vaultwarden"],
        },
    };
}
