using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// The media server's log file. A name there can break a line, but cannot hold a bare quote. Its console has no quotes,
/// so a client could forge any line of that, and it is not read.
/// </summary>
internal static class Jellyfin
{
    public static readonly PatternFormat Format = new(
        "jellyfin",
        new LinePattern(
            @"^\[(?<time>\d{4}-[^\]]+)\] \[INF\] (?:\[\d+\] \S+: )?Authentication request for ""(?<user>.*)"" "
                + $@"has been denied \(IP: ""{Address}""\)\.$",
            Meaning.FailedLogin)
        {
            Mark = " has been denied (IP: ",
        })
    {
        Programs = ["jellyfin"],
        Stamps = Timing.Own,
        Telltale = " has been denied (IP: ",
        Service = new ServiceFacts("8096,8920")
        {
            Binaries = ["jellyfin"],
            Logs = ["/var/log/jellyfin/jellyfin*.log"],
            Jails = ["jellyfin"],
        },
    };
}
