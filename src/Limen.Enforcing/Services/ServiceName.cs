using System.Security.Cryptography;
using System.Text;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Services;

/// <summary>
/// The name of a service's unit, table, filter and jail, and the paths that follow from it. It needs no quoting.
/// </summary>
internal sealed record ServiceName
{
    public const string UsualStateFolder = "/var/lib";
    public const string Units = "/etc/systemd/system";

    private const string Prefix = "limen-";

    // fail2ban names an iptables chain f2b-limen-NAME, and a chain's name has at most 28 characters.
    private const int LongestName = 18;
    private const int HashDigits = 6;

    private ServiceName(string shortName) => Short = shortName;

    /// <summary>As <c>--name</c> takes it.</summary>
    public string Short { get; }

    public string PolicyPath => $"/etc/limen/{this}.json";

    public string KeyPath => $"/etc/limen/{this}.key";

    public string UnitPath => $"{Units}/{this}.service";

    /// <summary>systemd makes the first a link to the second.</summary>
    public string[] StateFolders => [$"{UsualStateFolder}/{this}", $"{UsualStateFolder}/private/{this}"];

    public string StatePath => StatePathUnder(stateFolder: null);

    public string AlertsPath => $"/var/log/{this}.log";

    public string LogrotatePath => $"/etc/logrotate.d/{this}";

    public string JailPath => $"/etc/fail2ban/jail.d/{this}.conf";

    public string FilterPath => $"/etc/fail2ban/filter.d/{this}.conf";

    public string ActionPath => $"/etc/fail2ban/action.d/{this}.conf";

    public static ServiceName Of(Policy policy) =>
        Of(policy.Name == Policy.DefaultName ? policy.Input.Format ?? policy.Name : policy.Name);

    /// <summary>A name that had to be changed gets a hash, so that two never become one.</summary>
    public static ServiceName Of(string name)
    {
        if (name.Length <= LongestName && name.All(IsPlain))
            return new ServiceName(name);
        var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..HashDigits];
        var start = string.Concat(name.Where(IsPlain).Take(LongestName - HashDigits - 1));
        return new ServiceName(start.Length == 0 ? hash : $"{start}-{hash}");

        static bool IsPlain(char character) => char.IsAsciiLetterOrDigit(character) || character is '-' or '_';
    }

    /// <summary>The units that have a key, which leaves out any other whose name starts alike.</summary>
    public static List<ServiceName> InstalledOn(Machine machine)
    {
        var folder = machine.PathOf(Units);
        var units = Directory.Exists(folder) ? Directory.GetFiles(folder, $"{Prefix}*.service") : [];
        return
        [
            .. units.Order(StringComparer.Ordinal)
                .Select(unit => new ServiceName(Path.GetFileNameWithoutExtension(unit)[Prefix.Length..]))
                .Where(name => File.ReadAllText(machine.PathOf(name.UnitPath)).Contains(name.KeyPath)),
        ];
    }

    /// <summary>Those that have a folder there.</summary>
    public static List<ServiceName> WithFoldersIn(string stateFolder)
    {
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var folders = Directory.Exists(stateFolder) ? Directory.GetDirectories(stateFolder, $"{Prefix}*", options) : [];
        return [.. folders.Order(StringComparer.Ordinal).Select(one => Of(Path.GetFileName(one)[Prefix.Length..]))];
    }

    /// <summary>Under the host's <c>state-dir</c> or, with null, the usual folder.</summary>
    public string StatePathUnder(string? stateFolder) => $"{stateFolder ?? UsualStateFolder}/{this}/state";

    /// <summary>Whether <c>--name</c> means it, with or without the prefix of its unit.</summary>
    public bool IsCalled(string name) => this == Of(name) || ToString() == name;

    /// <summary>A policy that remembers has a jail for each length of ban.</summary>
    public string Jail(int index)
    {
        if (index == 0)
            return ToString();

        // A long name loses its start, since any hash is at its end.
        const int DashAndDigit = 2;
        var excess = Math.Max(0, Short.Length + DashAndDigit - LongestName);
        return $"{Prefix}{Short[excess..]}-{index}";
    }

    public override string ToString() => Prefix + Short;
}
