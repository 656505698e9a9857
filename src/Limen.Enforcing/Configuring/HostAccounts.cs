using Limen.Enforcing.Host;

namespace Limen.Enforcing.Configuring;

internal static class HostAccounts
{
    private static readonly string[] ShellsThatRefuse = ["nologin", "false", "true", "sync", "shutdown", "halt"];

    /// <summary>The accounts with a login shell. getent also knows those of a directory such as LDAP.</summary>
    public static List<string> ThatCanLogIn(Machine machine)
    {
        var file = machine.PathOf("/etc/passwd");
        var entries = machine.Run("getent", ["passwd"]).Lines.Concat(File.Exists(file) ? File.ReadLines(file) : []);
        var accounts =
            from entry in entries
            let fields = entry.Split(':')
            where fields.Length == 7 && !ShellsThatRefuse.Contains(Path.GetFileName(fields[^1]))
            select fields[0];
        return [.. accounts.Distinct()];
    }
}
