using Limen.Enforcing.Host;
using Limen.Logs.Following;

namespace Limen.Enforcing.Setup;

/// <summary>A file as it should be on the host.</summary>
/// <param name="Path">Its full path.</param>
/// <param name="Bytes">Its content.</param>
/// <param name="Mode">If only its group may read it, that is the services' group.</param>
internal sealed record WantedFile(string Path, byte[] Bytes, UnixFileMode Mode)
{
    public const UnixFileMode ForServices = OutputFiles.OwnerOnly | UnixFileMode.GroupRead;
    public const UnixFileMode Readable = ForServices | UnixFileMode.OtherRead;

    public const UnixFileMode Runnable =
        Readable | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    public WantedFile(string path, string text, UnixFileMode mode = Readable)
        : this(path, System.Text.Encoding.UTF8.GetBytes(text), mode) { }
}

/// <summary>Writes files on a host, and can put each back as it was.</summary>
internal sealed class FileChanges(Machine machine)
{
    private readonly Stack<Action> undo = new();

    private uint? ServicesGroup => GroupPermissions.NumberOf(SystemdUnit.Account, machine);

    public bool Differs(WantedFile file)
    {
        var path = machine.PathOf(file.Path);
        if (!File.Exists(path) || !File.ReadAllBytes(path).AsSpan().SequenceEqual(file.Bytes))
            return true;
        var needsGroup = file.Mode == WantedFile.ForServices && ServicesGroup is not null;
        return ModeOf(path) != file.Mode || (needsGroup && FileStatus.GroupOf(path) != ServicesGroup);
    }

    public void Write(WantedFile file)
    {
        var path = machine.PathOf(file.Path);
        var folder = Path.GetDirectoryName(path)!;
        if (!Directory.Exists(folder))
        {
            Directory.CreateDirectory(folder);
            undo.Push(() => Directory.Delete(folder));
            SetMode(folder, WantedFile.Runnable);
        }

        var earlier = File.Exists(path) ? file with { Bytes = File.ReadAllBytes(path) } : null;
        Replace(file);
        undo.Push(earlier is null ? () => File.Delete(path) : () => Replace(earlier));
    }

    public void Undo()
    {
        while (undo.TryPop(out var step))
            step();
    }

    private static UnixFileMode ModeOf(string path) =>
        OperatingSystem.IsWindows() ? default : File.GetUnixFileMode(path);

    private static void SetMode(string path, UnixFileMode mode)
    {
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(path, mode);
    }

    /// <summary>The mode is set afterwards, since root's umask may hide a file from the service.</summary>
    private void Replace(WantedFile file)
    {
        var path = machine.PathOf(file.Path);
        using var files = new OutputFiles();
        files.Stage(path, stream => stream.Write(file.Bytes), isState: true);
        files.Commit();
        if (file.Mode == WantedFile.ForServices && ServicesGroup is { } group)
            FileStatus.SetGroup(path, group);
        SetMode(path, file.Mode);
    }
}
