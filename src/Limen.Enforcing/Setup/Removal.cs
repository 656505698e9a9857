using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary><c>protect --remove</c>: takes a service off the host, and its table out of the host's file.</summary>
internal sealed class Removal
{
    private readonly Machine machine;
    private readonly Uninstaller uninstaller;
    private readonly SettingsEditor? file;

    /// <summary>It changes nothing yet. Without a name, it is for the only service.</summary>
    public Removal(Machine machine, string? name)
    {
        this.machine = machine;
        Service = Installed(machine, name);
        uninstaller = new Uninstaller(machine, Service, ServiceProgram.WasCopiedOn(machine));
        if (!File.Exists(machine.PathOf(HostSettings.UsualPath)))
            return;

        var text = HostSettings.ReadText(machine.PathOf(HostSettings.UsualPath));
        var editor = new SettingsEditor(text, HostSettings.UsualPath);
        if (editor.Settings.Find($"{Service}") is { } table)
        {
            editor.RemoveService(table.Name);
            file = editor;
        }
    }

    public ServiceName Service { get; }

    /// <summary>What it deletes. The host's file stays if it has anything else in it.</summary>
    public List<string> Paths =>
        [.. uninstaller.Paths.Concat(file is { IsBare: true } ? [HostSettings.UsualPath] : [])];

    public void CarryOut(IHost host)
    {
        uninstaller.Uninstall(host);
        if (file is { IsBare: true })
            File.Delete(machine.PathOf(HostSettings.UsualPath));
        else if (file is not null)
            new FileChanges(machine).Write(new WantedFile(HostSettings.UsualPath, file.Text, WantedFile.ForServices));
        Uninstaller.DeleteEmptySettingsFolder(machine);
    }

    private static ServiceName Installed(Machine machine, string? name)
    {
        var installed = ServiceName.InstalledOn(machine);
        if (installed.FindAll(one => name is null || one.IsCalled(name)) is [var only])
            return only;
        if (installed.Count == 0)
            throw new InputException(HostServices.NoneInstalled());

        var cause = name is null ? "Several services are installed" : $"No service is named {name}";
        var choices = string.Join(" or ", installed.Select(one => $"--name {one.Short}"));
        throw new InputException($"{cause}. Give {choices}.");
    }
}
