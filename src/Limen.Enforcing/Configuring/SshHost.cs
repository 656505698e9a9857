using System.Security.Cryptography;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Configuring;

/// <summary>Finds where a host's sshd listens.</summary>
internal static class SshHost
{
    private static readonly string[] Sockets = ["ssh.socket", "sshd.socket"];
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(20);

    /// <summary>Null if neither sshd nor systemd tells.</summary>
    public static BannedPorts? Ports(Machine machine, ILookup<string, string>? settings = null)
    {
        var systemd = new Systemd(machine);

        // Each looks like "listenaddress [::]:22" or "[::]:22 (Stream)".
        var configured = (settings ?? Settings(machine))["listenaddress"].Select(value => value.Split(' ')[0]);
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

    /// <summary>sshd's configuration as sshd itself reads it, or nothing if it does not tell.</summary>
    public static ILookup<string, string> Settings(Machine machine)
    {
        var result = machine.Run("sshd", ["-T"], limit: Limit);
        if (!result.Succeeded && machine.Has("sshd"))
            result = WithThrowawayKey(machine) ?? result;
        return result.Lines.Select(line => line.Split(' ', 2))
            .Where(words => words.Length == 2)
            .ToLookup(words => words[0], words => words[1], StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>sshd tells nothing without a host key that it can read, and only root can read the real ones.</summary>
    private static ProgramResult? WithThrowawayKey(Machine machine)
    {
        var path = Path.Combine(Path.GetTempPath(), $"limen-{Path.GetRandomFileName()}");
        try
        {
            using (var key = ECDsa.Create(ECCurve.NamedCurves.nistP256))
            using (var file = new StreamWriter(OutputFiles.Create(path, OutputFiles.OwnerOnly)))
                file.WriteLine(key.ExportECPrivateKeyPem());
            var result = machine.Run("sshd", ["-T", "-h", path], limit: Limit);
            File.Delete(path);
            return result;
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            return null;
        }
    }
}
