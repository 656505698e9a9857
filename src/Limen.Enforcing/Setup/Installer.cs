using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary>Makes a host match its file. If a service then does not work, the host is put back as it was.</summary>
internal sealed class Installer(IHost host, HostChanges changes)
{
    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromMinutes(2);

    private readonly Machine machine = host.Machine;
    private readonly Systemd systemd = new(host.Machine);
    private readonly FileChanges files = new(host.Machine);
    private readonly List<(ServiceChange Change, bool HadState)> touched = [];

    /// <param name="hasHistory">Whether a service's log has attempts that it should read at its first start.</param>
    public void Install(Func<ServiceDefinition, bool> hasHistory)
    {
        var started = host.Clock.GetUtcNow();
        var allowed = AllowedByAll();
        try
        {
            WriteFiles();
            foreach (var change in changes.Services)
                Apply(change, hasHistory(change.Service), allowed);
        }
        catch (Exception fault) when (fault is InputException || OutputFiles.IsWriteFault(fault))
        {
            var unit = touched is [.., var last] ? $"{last.Change.Service.Name}" : "Limen";
            var cause = systemd.LastWordsOf(unit, started)
                .LastOrDefault(line => line.StartsWith("error: ", StringComparison.Ordinal));
            Undo();
            throw new IOException(
                $"{unit} could not be started, so the host was put back as it was. "
                    + (cause is null ? fault.Message : $"It said: {cause["error: ".Length..]}"),
                fault);
        }
    }

    /// <summary>A host has one allow list, so a new service starts with what all the others allow.</summary>
    private List<string> AllowedByAll() =>
        ServiceName.InstalledOn(machine)
            .Select(name => RunningService.Of(name, machine).TryStatus())
            .OfType<ServiceStatus>()
            .Select(status => (status.Settings is null ? status.Allowed : status.Added).ToList())
            .DefaultIfEmpty([])
            .Aggregate((common, list) => [.. common.Intersect(list)]);

    private void WriteFiles()
    {
        // If this fails, so does the start of the service, and that says why.
        if (GroupPermissions.NumberOf(SystemdUnit.Account, machine) is null)
            machine.Run("systemd-sysusers", ["--inline", $"u {SystemdUnit.Account} - Limen"]);
        foreach (var file in changes.Files)
            files.Write(file);

        if (changes.Files.Any(file => file.Path.StartsWith(ServiceName.Units, StringComparison.Ordinal)))
            systemd.Order("daemon-reload");
        if (changes.Files.Any(file => file.Mode == WantedFile.Runnable || HostChanges.CourierPaths.Contains(file.Path)))
            systemd.Try("try-restart", SystemdUnit.CourierService);
    }

    private void Apply(ServiceChange change, bool hasHistory, List<string> allowed)
    {
        var name = change.Service.Name;
        var hadState = name.StateFolders.Any(folder => Directory.Exists(machine.PathOf(folder)));
        touched.Add((change, hadState));
        if (!change.IsEnabled)
            systemd.Order("enable", $"{name}");
        if (change.Step == ServiceStep.None)
            return;

        systemd.Try("reset-failed", $"{name}");
        systemd.Order(change.Step == ServiceStep.Reload ? "reload" : "restart", $"{name}");
        var running = RunningService.Of(name, machine);
        foreach (var network in hadState ? [] : allowed)
            running.Ask(new Request(Verb.Allow, network));
        WaitUntilWorking(change.Service, running, mustHaveRead: hasHistory && !hadState);
        if (change.Service.Bans == Bans.None)
            Uninstaller.LiftBans(machine, name);
    }

    /// <summary>Waits until it has the file's settings and has caught up, so that today's users are known.</summary>
    private void WaitUntilWorking(ServiceDefinition service, RunningService running, bool mustHaveRead)
    {
        var started = host.Clock.GetTimestamp();
        var digest = service.FromFile!.Digest;
        long? earlierLines = null;
        while (true)
        {
            var status = running.Ask(new Request(Verb.Status)).Status!;
            if (status.FirewallFault is { } fault)
                throw new IOException($"It cannot ban: {fault}.");

            var waited = host.Clock.GetElapsedTime(started);
            var isLate = waited > LongestCatchUp;
            var refusal = status.Problems.FirstOrDefault(FileServices.IsOfReload);
            var hasSettings = refusal is null && (status.Settings is null || status.Settings == digest);
            var hasRead = status.Lines > 0 || !mustHaveRead;
            var hasCaughtUp = status.Lines == earlierLines || status is { Lines: > 0, LagSeconds: < 5 };
            if (hasSettings && hasRead && (hasCaughtUp || isLate))
                return;

            // The refusal of an earlier reload stands until this one is done.
            var isRefusalFinal = refusal is not null && waited > LongestCatchUp / 10;
            if (!hasSettings && (isLate || isRefusalFinal))
                throw new IOException(refusal ?? "It has not taken up the file.");
            if (isLate)
                throw new IOException($"It reads nothing from {service.Input}. Check who may read that.");
            earlierLines = status.Lines;
            Task.Delay(TimeSpan.FromSeconds(1), host.Clock).Wait();
        }
    }

    private void Undo()
    {
        foreach (var (change, hadState) in touched)
        {
            var name = change.Service.Name;
            if (change.Step == ServiceStep.Start)
                systemd.Try("stop", $"{name}");
            if (!change.IsEnabled)
                systemd.Try("disable", $"{name}");
            if (!hadState)
            {
                Uninstaller.LiftBans(machine, name);
                Uninstaller.DeleteState(machine, name);
            }
        }

        if (changes.Files.Any(file => file.Path == HostChanges.CourierPaths[0]))
            systemd.Try("stop", SystemdUnit.CourierSocket, SystemdUnit.CourierService);
        files.Undo();
        systemd.Try("daemon-reload");
        foreach (var (service, step, _) in touched.Select(one => one.Change))
        {
            systemd.Try("reset-failed", $"{service.Name}");
            if (step is ServiceStep.Reload or ServiceStep.Restart)
                systemd.Try("restart", $"{service.Name}");
        }
    }
}
