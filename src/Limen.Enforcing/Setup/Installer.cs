using System.Security.Cryptography;
using System.Text;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary>Installs and starts a service. If any step fails, the host is put back as it was.</summary>
internal sealed class Installer(IHost host, ServiceDefinition service, ServiceProgram program)
{
    private const UnixFileMode Readable = OutputFiles.OwnerOnly | UnixFileMode.GroupRead | UnixFileMode.OtherRead;

    private const UnixFileMode Runnable =
        Readable | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    private readonly Machine machine = host.Machine;
    private readonly Systemd systemd = new(host.Machine);
    private readonly string unit = service.Name.ToString();
    private readonly Stack<Action> undoFiles = new();

    /// <summary>The files that it writes.</summary>
    public IEnumerable<string> Paths =>
        HostFiles.ForService(service, program)
            .Select(file => file.Destination)
            .Concat(HasKey ? [] : [service.Name.KeyPath])
            .Concat(program.ToCopy is null ? [] : [program.Path]);

    private bool HasKey => File.Exists(machine.PathOf(service.Name.KeyPath));

    /// <param name="random">Makes the key, if there is none.</param>
    /// <param name="verify">Throws unless the started service works.</param>
    public void Install(RandomNumberGenerator random, Action verify)
    {
        var started = host.Clock.GetUtcNow();
        var before = new Before(
            WasEnabled: systemd.Try("is-enabled", "--quiet", unit),
            WasActive: systemd.Try("is-active", "--quiet", unit),
            HadState: service.Name.StateFolders.Any(folder => Directory.Exists(machine.PathOf(folder))));
        try
        {
            WriteFiles(random);
            systemd.Order("daemon-reload");
            systemd.Order("enable", unit);
            systemd.Try("reset-failed", unit);
            systemd.Order("restart", unit);
            verify();
        }
        catch (Exception fault) when (fault is InputException || OutputFiles.IsWriteFault(fault))
        {
            var cause = systemd.LastWordsOf(unit, started)
                .LastOrDefault(line => line.StartsWith("error: ", StringComparison.Ordinal));
            Undo(before);
            throw new IOException(
                $"{unit} could not be started, so the host was put back as it was. "
                    + (cause is null ? fault.Message : $"It said: {cause["error: ".Length..]}"),
                fault);
        }

        if (service.Bans == Bans.None)
            Uninstaller.LiftBans(machine, service.Name);
    }

    private void WriteFiles(RandomNumberGenerator random)
    {
        if (program.ToCopy is { } binary)
            Write(program.Path, File.ReadAllBytes(binary), Runnable);
        if (!HasKey)
            Write(service.Name.KeyPath, Encoding.UTF8.GetBytes(SecretKey.NewKeyText(random)), OutputFiles.OwnerOnly);
        foreach (var file in HostFiles.ForService(service, program))
            Write(file.Destination, Encoding.UTF8.GetBytes(file.Text), Readable);
    }

    private void Write(string destination, byte[] bytes, UnixFileMode mode)
    {
        var path = machine.PathOf(destination);
        var folder = Path.GetDirectoryName(path)!;
        if (!Directory.Exists(folder))
        {
            Directory.CreateDirectory(folder);
            undoFiles.Push(() => Directory.Delete(folder));
            SetMode(folder, Runnable);
        }

        var earlier = File.Exists(path) ? File.ReadAllBytes(path) : null;
        Replace(path, bytes, mode);
        undoFiles.Push(earlier is null ? () => File.Delete(path) : () => Replace(path, earlier, mode));
    }

    /// <summary>The mode is set afterwards, since root's umask may hide a file from the service.</summary>
    private static void Replace(string path, byte[] bytes, UnixFileMode mode)
    {
        using var files = new OutputFiles();
        files.Stage(path, stream => stream.Write(bytes), isState: true);
        files.Commit();
        SetMode(path, mode);
    }

    private static void SetMode(string path, UnixFileMode mode)
    {
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(path, mode);
    }

    private void Undo(Before before)
    {
        systemd.Try("stop", unit);
        if (!before.WasEnabled)
            systemd.Try("disable", unit);
        while (undoFiles.TryPop(out var undo))
            undo();
        if (!before.HadState)
        {
            Uninstaller.LiftBans(machine, service.Name);
            Uninstaller.DeleteState(machine, service.Name);
        }

        systemd.Try("daemon-reload");
        systemd.Try("reset-failed", unit);
        if (before.WasActive)
            systemd.Try("start", unit);
    }

    private sealed record Before(bool WasEnabled, bool WasActive, bool HadState);
}
