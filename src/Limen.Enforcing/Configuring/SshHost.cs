using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Enforcing.Configuring;

/// <summary>Finds where a host's sshd logs and listens.</summary>
internal static class SshHost
{
    private static readonly string[] Sockets = ["ssh.socket", "sshd.socket"];

    /// <summary>The journal shows who really wrote a line, but only one that is kept on disk has a history.</summary>
    public static ServiceInput Input(Machine machine)
    {
        if (!machine.Has("sshd"))
        {
            throw new InputException(
                "This host has no sshd. For other logins, name their log with --log PATH or --journal UNIT.");
        }

        var facts = KnownFormats.Sshd.Service!;
        var log = Array.Find(facts.Logs, path => File.Exists(machine.PathOf(path)));
        return log is null || Directory.Exists(machine.PathOf("/var/log/journal"))
            ? new ServiceInput([], facts.JournalMatches)
            : new ServiceInput([log], []);
    }

    /// <summary>Null if neither sshd nor systemd tells.</summary>
    public static BannedPorts? Ports(Machine machine)
    {
        var systemd = new Systemd(machine);

        // Each looks like "listenaddress [::]:22" or "[::]:22 (Stream)".
        var configured = machine.Run("sshd", ["-T"]).Lines
            .Where(line => line.StartsWith("listenaddress ", StringComparison.Ordinal))
            .Select(line => line.Split(' ')[1]);
        var activated = Sockets
            .Where(socket => systemd.Try("is-active", "--quiet", socket))
            .SelectMany(socket => systemd.Property(socket, "Listen"))
            .Select(line => line.Split(' ')[0]);
        var ports = configured.Concat(activated)
            .Select(address => address[(address.LastIndexOf(':') + 1)..])
            .Where(port => ushort.TryParse(port, out _))
            .Distinct()
            .ToList();
        return ports.Count == 0 ? null : new BannedPorts(string.Join(',', ports));
    }
}
