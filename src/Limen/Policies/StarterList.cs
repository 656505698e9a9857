namespace Limen;

/// <summary>
/// The names that bots try everywhere, so that a new host has bait in its first minute. docs/remembering.md says how
/// they were chosen.
/// </summary>
internal static class StarterList
{
    private static readonly string[] Names =
    [
        "PlcmSpIp", "admin", "administrator", "apache", "app", "cisco", "data", "default", "dev", "ftp", "ftpuser",
        "git", "guest", "hadoop", "httpd", "info", "informix", "jenkins", "log", "manager", "minecraft", "nagios",
        "nginx", "oracle", "pi", "postgres", "prueba", "root", "samba", "squid", "support", "sysadmin", "system",
        "test", "test1", "test2", "testuser", "tomcat", "ubnt", "ubuntu", "user", "username", "web", "webadmin",
        "weblogic", "webmaster", "www",
    ];

    /// <summary>The names as a log of this kind spells them.</summary>
    public static IEnumerable<string> Spelt(bool keepsCase) =>
        Names.Select(name => AccountNames.Spelling(name, keepsCase));
}
