using System.Globalization;
using Limen.Enforcing.Host;
using Limen.Logs.Following;

namespace Limen.Enforcing.Setup;

/// <summary>What a user who owns nothing, and is in one group, may do by a file's mode.</summary>
internal static class GroupPermissions
{
    public static uint? NumberOf(string group, Machine? machine = null)
    {
        var file = machine?.PathOf("/etc/group") ?? "/etc/group";
        var entries = File.Exists(file) ? File.ReadLines(file).Select(line => line.Split(':')) : [];
        var entry = entries.FirstOrDefault(fields => fields.Length > 2 && fields[0] == group);
        return uint.TryParse(entry?[2], CultureInfo.InvariantCulture, out var number) ? number : null;
    }

    /// <summary>What does not exist yet, or cannot be seen, is taken to be open.</summary>
    public static bool MayRead(uint? group, string path)
    {
        for (var folder = Path.GetDirectoryName(path); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            if (!Allows(group, folder, UnixFileMode.GroupExecute, UnixFileMode.OtherExecute))
                return false;
        }

        return Allows(group, path, UnixFileMode.GroupRead, UnixFileMode.OtherRead);
    }

    private static bool Allows(uint? group, string path, UnixFileMode forMembers, UnixFileMode forOthers) =>
        OperatingSystem.IsWindows()
        || FileStatus.GroupOf(path) is not { } owners
        || File.GetUnixFileMode(path).HasFlag(owners == group ? forMembers : forOthers);
}
