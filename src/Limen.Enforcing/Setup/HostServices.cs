using Limen.Enforcing.Configuring;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary>
/// The services that an operator's command is for. They are found even while the host's file is wrong, since that is
/// when someone may need letting in.
/// </summary>
/// <param name="All">At least one.</param>
/// <param name="Path">The host's file.</param>
/// <param name="File">Null if there is none, or it is wrong.</param>
/// <param name="FileFault">What is wrong with it.</param>
internal sealed record HostServices(
    IReadOnlyList<RunningService> All,
    string? Path = null,
    HostSettings? File = null,
    string? FileFault = null)
{
    /// <param name="machine">The host.</param>
    /// <param name="givenPath">A file in place of the host's own, whose units then play no part.</param>
    /// <param name="name">One service, or null for all.</param>
    public static HostServices On(Machine machine, string? givenPath, string? name)
    {
        var path = givenPath ?? machine.PathOf(HostSettings.UsualPath);
        var (file, text, fault) = Read(path, isRequired: givenPath is not null);
        var units = givenPath is null ? ServiceName.InstalledOn(machine) : [];
        var stateFolder = file?.StateFolder ?? SettingsReader.StateFolderIn(text ?? "", path);
        var inFile = file?.Services.Select(service => service.ServiceName) ?? [];
        var running = text is null ? [] : RunningUnder(machine.PathOf(stateFolder ?? ServiceName.UsualStateFolder));
        var all = inFile.Union(units).Union(running).Select(Reach).ToList();
        if (all.Count == 0)
            throw new InputException(fault ?? NoneInstalled(givenPath));
        return new HostServices(name is null ? all : [Named(all, name)], path, file, fault);

        RunningService Reach(ServiceName service)
        {
            if (units.Contains(service))
                return RunningService.Of(service, machine);
            var remedy = givenPath is null && stateFolder is null && machine.RunsSystemd
                ? "sudo limen protect"
                : $"limen run --config {path}";
            var state = machine.PathOf(service.StatePathUnder(stateFolder));
            return new RunningService(state, service, $"{service} is not running. Start it with `{remedy}`.");
        }
    }

    public static string NoneInstalled(string? givenPath = null) =>
        givenPath is null
            ? "No Limen service is installed on this host. `sudo limen protect` installs one."
            : $"{givenPath} has no service. Add a table such as [service.sshd].";

    /// <summary>What is wrong between the file and the services that answered so.</summary>
    public IEnumerable<string> ProblemsBeside(IReadOnlyList<ServiceStatus> statuses)
    {
        var told = statuses.SelectMany(status => status.Problems).ToList();
        if (FileFault is not null && !told.Exists(problem => problem.EndsWith(FileFault, StringComparison.Ordinal)))
            yield return FileFault;
        foreach (var status in statuses.Where(one => IsOutdated(one) && !one.Problems.Any(FileServices.IsOfReload)))
            yield return NotTakenUp(status);
    }

    public string NotTakenUp(ServiceStatus status) =>
        $"{status.Service} has not taken up the changes to {Path}. Run `sudo limen protect`, or send SIGHUP to "
        + "`limen run`.";

    /// <summary>Whether it runs with other settings than the file's.</summary>
    public bool IsOutdated(ServiceStatus status)
    {
        if (File is null || status.Settings is null)
            return false;
        var table = File.Find(status.Service!);
        return table is null || !status.Settings.StartsWith(File.DigestOf(table), StringComparison.Ordinal);
    }

    private static (HostSettings? File, string? Text, string? Fault) Read(string path, bool isRequired)
    {
        string? text = null;
        try
        {
            text = HostSettings.ReadText(path);
            return (SettingsReader.Read(text, path), text, null);
        }
        catch (InputException fault) when (text is not null || !isRequired)
        {
            return (null, text, System.IO.File.Exists(path) ? fault.Message : null);
        }
    }

    private static List<ServiceName> RunningUnder(string folder) =>
        ServiceName.WithFoldersIn(folder)
            .FindAll(name => ControlSocket.IsServed(System.IO.Path.Combine(folder, $"{name}", "state")));

    private static RunningService Named(List<RunningService> all, string name) =>
        all.Find(service => service.Name!.IsCalled(name)) ?? throw new InputException(
            $"No service is named {name}. Give {string.Join(" or ", all.Select(one => $"--name {one.Name!.Short}"))}.");
}
