using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Setup;

/// <summary>Takes away a service that <c>protect</c> or the commands of <c>setup</c> installed.</summary>
/// <param name="machine">The host.</param>
/// <param name="service">The service.</param>
/// <param name="hasCopiedProgram">Whether <c>protect</c> put the binary there, which so goes with the last.</param>
internal sealed class Uninstaller(Machine machine, ServiceName service, bool hasCopiedProgram)
{
    private const string CourierState = "/var/lib/limen";

    private readonly bool isLast = ServiceName.InstalledOn(machine).TrueForAll(name => name == service);

    private readonly bool isLastOfFile =
        InstalledUnit.AllOn(machine).TrueForAll(unit => unit.Name == service || !unit.RunsFile);

    /// <summary>The files and folders that it deletes.</summary>
    public IEnumerable<string> Paths =>
        JailFiles.Concat(OtherFiles).Concat(service.StateFolders).Where(path => Path.Exists(machine.PathOf(path)));

    private string[] JailFiles =>
        [service.JailPath, Path.ChangeExtension(service.JailPath, ".local"), service.FilterPath, service.ActionPath];

    // The unit goes last, so that a removal which stops halfway can be repeated.
    private string[] OtherFiles =>
    [
        service.LogrotatePath,
        .. AlertFiles,
        service.KeyPath,
        service.PolicyPath,
        .. isLast && hasCopiedProgram ? [ServiceProgram.Local] : Array.Empty<string>(),
        .. isLastOfFile ? HostChanges.CourierPaths : [],
        service.UnitPath,
    ];

    private IEnumerable<string> AlertFiles =>
        Directory.Exists(machine.PathOf("/var/log"))
            ? Directory.GetFiles(machine.PathOf("/var/log"), $"{service}.log*")
                .Select(path => path[machine.Root.Length..])
            : [];

    public static void LiftBans(Machine machine, ServiceName service) =>
        machine.Run("nft", ["--file", "-"], script => script.Write(NftTable.DeleteWithBridge(service.ToString())));

    public static void DeleteState(Machine machine, ServiceName service)
    {
        foreach (var folder in service.StateFolders.Select(machine.PathOf))
        {
            if (new FileInfo(folder).LinkTarget is not null)
                File.Delete(folder);
            else if (Directory.Exists(folder))
                Directory.Delete(folder, recursive: true);
        }
    }

    public static void DeleteEmptySettingsFolder(Machine machine)
    {
        var folder = Path.GetDirectoryName(machine.PathOf(HostSettings.UsualPath))!;
        if (Directory.Exists(folder) && Directory.GetFileSystemEntries(folder).Length == 0)
            Directory.Delete(folder);
    }

    public void Uninstall(IHost host)
    {
        var systemd = new Systemd(machine);
        systemd.Order("disable", "--now", service.ToString());
        EndHookedBans(host);
        if (isLastOfFile)
        {
            systemd.Try("stop", SystemdUnit.CourierSocket, SystemdUnit.CourierService);
            if (Directory.Exists(machine.PathOf(CourierState)))
                Directory.Delete(machine.PathOf(CourierState), recursive: true);
        }

        // A jail whose alert file is gone would stop all of fail2ban at its next start.
        var fail2ban = new Fail2banHost(machine);
        var hadJail = fail2ban.HasJailOf(service);
        Delete(JailFiles);
        if (hadJail)
            fail2ban.Reload();

        LiftBans(machine, service);
        DeleteState(machine, service);
        Delete(OtherFiles);
        DeleteEmptySettingsFolder(machine);
        systemd.Order("daemon-reload");
        systemd.Try("reset-failed", service.ToString());
    }

    /// <summary>The hook runs only if the host's file still has the service's table.</summary>
    private void EndHookedBans(IHost host)
    {
        var courier = new RemoteCourier(machine.PathOf(SystemdUnit.CourierPath));
        var statePath = machine.PathOf(service.StatePath);
        var owed = new Queue<string>(BanHooks.OwedBy(statePath, new Problems(host), host.Clock));
        while (owed.TryPeek(out var source))
        {
            var fault = courier.Run(new Errand(ErrandKind.OnUnban, $"{service}", source)).Fault;
            if (fault is not null)
            {
                host.Warn(BanHooks.OwedWarning(owed));
                return;
            }

            owed.Dequeue();
        }
    }

    private void Delete(string[] files)
    {
        foreach (var path in files.Select(machine.PathOf).Where(File.Exists))
            File.Delete(path);
    }
}
