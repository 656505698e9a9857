namespace Limen.Logs.Formats.Logins;

/// <summary>The failures that fail2ban's own log says it found.</summary>
internal static class Fail2banLog
{
    // What Limen's jails and recidive find are bans, and not attempts. A line "Found ..., bad" repeats the one before.
    public static readonly PatternFormat Format = new(
        "fail2ban",
        new LinePattern(@"^(?:fail2ban\.\w+ *\[\d+\]: )?INFO +\[(?:limen|recidive)(?:-[^\]]*)?\] ", Meaning.Nothing),
        new LinePattern(
            @"^(?:fail2ban\.filter *\[\d+\]: )?INFO +\[(?<jail>[^\]]+)\] Found (?<source>[^\s,]+)(?: - (?<time>[-\d]+ [\d:]+))?$",
            Meaning.FailedLogin))
    {
        Programs = ["fail2ban*"],
    };
}
