using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>Proxmox VE and Mail Gateway. Their successes have no address.</summary>
internal static class Proxmox
{
    private const string Failure = $"^authentication failure; rhost={Address} user=";

    public static readonly PatternFormat Format = new(
        "proxmox",

        // The password was right, and only the permission is missing.
        new LinePattern($@"{Failure}\S+ msg=no permission ", Meaning.Nothing) { Mark = " msg=no permission " },
        new LinePattern($"{Failure}(?<user>.*?) msg=", Meaning.FailedLogin) { Mark = "authentication failure; rhost=" })
    {
        Programs = ["pvedaemon", "pmgdaemon"],
        Service = new ServiceFacts("8006")
        {
            Binaries = ["pvedaemon"],
            Units = ["pvedaemon", "pmgdaemon"],
            Logs = ["/var/log/daemon.log", "/var/log/syslog"],
            Jails = ["proxmox"],
        },
    };
}
