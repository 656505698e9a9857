using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.Configuring;

/// <summary>
/// The host's file for a process that must outlive a wrong edit of it. Under systemd it keeps a copy of the last file
/// that worked, so that not even a reboot lets a slip of the pen end the protection.
/// </summary>
internal sealed class SettingsSource(IHost host, string path)
{
    private readonly string? copyPath =
        host.Variable("STATE_DIRECTORY") is { } folder ? Path.Combine(folder, "working.toml") : null;

    /// <summary>The last that worked. Any thread may read it.</summary>
    public HostSettings? Working { get; private set; }

    public HostSettings Load() => HostSettings.Load(path);

    public void Keep(HostSettings settings)
    {
        var isNew = Working?.Text != settings.Text;
        Working = settings;
        if (copyPath is null || !isNew)
            return;
        try
        {
            using var files = new OutputFiles();
            files.StagePrivate(copyPath, settings.Text);
            files.Commit();
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            // The state is on the same disk, and its own problem says so.
        }
    }

    /// <summary>Null if there is no copy that can be used.</summary>
    public HostSettings? LastWorking()
    {
        try
        {
            return Working ?? (copyPath is null ? null : SettingsReader.Read(HostSettings.ReadText(copyPath), path));
        }
        catch (InputException)
        {
            return null;
        }
    }
}
