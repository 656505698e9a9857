using System.Security.Cryptography;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Setup;

internal enum ServiceStep
{
    None,
    Reload,
    Restart,
    Start,
}

/// <summary>A service of the host's file, and what it takes to have it run so.</summary>
internal sealed record ServiceChange(ServiceDefinition Service, ServiceStep Step, bool IsEnabled);

/// <summary>What differs between a host and its file. Finding that out changes nothing.</summary>
/// <param name="Files">Those to write.</param>
/// <param name="Services">All of the file's.</param>
/// <param name="Removed">Units whose tables are no longer in the file.</param>
internal sealed record HostChanges(
    IReadOnlyList<WantedFile> Files,
    IReadOnlyList<ServiceChange> Services,
    IReadOnlyList<ServiceName> Removed)
{
    public static string[] CourierPaths =>
        [$"{ServiceName.Units}/{SystemdUnit.CourierSocket}", $"{ServiceName.Units}/{SystemdUnit.CourierService}"];

    /// <summary>Whether the copy that an earlier run made of the binary gives way to the package's.</summary>
    public bool DropsCopy { get; init; }

    /// <summary>In sentences. None if the host matches the file.</summary>
    public List<string> Described =>
    [
        .. Files.Select(file => $"Write {file.Path}"),
        .. Services.Where(one => !one.IsEnabled && one.Step != ServiceStep.Start)
            .Select(one => $"Enable {one.Service.Name}"),
        .. Services.Where(one => one.Step != ServiceStep.None).Select(one => $"{one.Step} {one.Service.Name}"),
        .. Removed.Select(name => $"Remove {name}, with its bans and its records"),
        .. DropsCopy ? [$"Remove {ServiceProgram.Local}"] : Array.Empty<string>(),
    ];

    public static HostChanges For(
        Machine machine,
        HostSettings settings,
        IReadOnlyList<ServiceDefinition> services,
        ServiceProgram program,
        RandomNumberGenerator random)
    {
        var disk = new FileChanges(machine);
        var binary = program.ToCopy is { } original
            ? new WantedFile(program.Path, File.ReadAllBytes(original), WantedFile.Runnable)
            : null;
        var hasNewProgram = binary is not null && disk.Differs(binary);
        List<WantedFile> files = [new(HostSettings.UsualPath, settings.Text, WantedFile.ForServices)];
        if (services.Count > 0)
        {
            files.AddRange(hasNewProgram ? [binary!] : []);
            files.Add(new(CourierPaths[0], SystemdUnit.ForCourierSocket));
            files.Add(new(CourierPaths[1], SystemdUnit.ForCourier(program)));
        }

        var changes = new List<ServiceChange>();
        foreach (var service in services)
        {
            var table = settings.Find(service.FromFile!.Name)!;
            var unit = new WantedFile(service.Name.UnitPath, SystemdUnit.ForRun(service, program));
            var lacksKey = !File.Exists(machine.PathOf(service.Name.KeyPath));
            if (lacksKey)
                files.Add(new(service.Name.KeyPath, SecretKey.NewKeyText(random), OutputFiles.OwnerOnly));
            if (!table.Has(SettingKeys.Policy))
                files.Add(new(service.Name.PolicyPath, service.Policy.ToJson()));
            files.Add(unit);
            var step = StepOf(machine, service, mustRestart: hasNewProgram || lacksKey || disk.Differs(unit));
            changes.Add(new(service, step, new Systemd(machine).Try("is-enabled", "--quiet", $"{service.Name}")));
        }

        var names = services.Select(service => service.Name);
        var removed = InstalledUnit.AllOn(machine).Where(unit => unit.RunsFile).Select(unit => unit.Name).Except(names);
        return new HostChanges(files.FindAll(disk.Differs), changes, [.. removed])
        {
            DropsCopy = program.Path == ServiceProgram.Packaged && ServiceProgram.WasCopiedOn(machine),
        };
    }

    private static ServiceStep StepOf(Machine machine, ServiceDefinition service, bool mustRestart)
    {
        if (!new Systemd(machine).Try("is-active", "--quiet", $"{service.Name}"))
            return ServiceStep.Start;
        if (mustRestart)
            return ServiceStep.Restart;

        // Only root can ask. A drop-in may run classify in place of the file, and that has no settings to compare.
        if (!machine.IsRoot)
            return ServiceStep.None;
        return RunningService.Of(service.Name, machine).TryStatus() switch
        {
            null => ServiceStep.Restart,
            { Settings: { } digest } when digest != service.FromFile!.Digest => ServiceStep.Reload,
            { Problems: var problems } when problems.Any(FileServices.IsOfReload) => ServiceStep.Reload,
            _ => ServiceStep.None,
        };
    }
}
