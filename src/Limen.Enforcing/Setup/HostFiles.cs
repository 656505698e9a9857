using Limen.Enforcing.Services;

namespace Limen.Enforcing.Setup;

/// <summary>A file that a service needs, under its name in the output folder and its path on the host.</summary>
internal sealed record HostFile(string Name, string Destination, string Text);

/// <summary>A service's files, in the two steps in which they are installed.</summary>
internal static class HostFiles
{
    public const string Filter = """
        # Matches the alert lines of `limen classify`.

        [Definition]

        datepattern = ^%%Y-%%m-%%dT%%H:%%M:%%S%%z

        # <SUBNET> matches 2001:db8::/64, which <ADDR> does not, and it never looks up a host name.
        # Limen quotes any source that is not an address or a plain name, so the anchors leave no room for a forged one.
        # A source with no hit has done nothing, and is never banned.
        failregex = ^\s*ALERT source=<SUBNET> hits=[1-9]\d*(?: ban=<seconds> reason=\w+)?$

        ignoreregex =

        [Init]
        # A policy that remembers names each ban's length, and a jail may pick one: filter = limen[seconds=3600]
        seconds = \d+

        """;

    private const string DockerChain = """

        # Docker's published ports bypass the chain INPUT. In this one, a packet has the container's own port.
        chain = DOCKER-USER
        """;

    /// <summary>With these, Limen only writes alerts.</summary>
    public static HostFile[] ForTrial(ServiceDefinition service, ServiceProgram program) =>
    [
        new($"{service.Name}.json", service.Name.PolicyPath, service.Policy.ToJson()),
        new($"{service.Name}.service", service.Name.UnitPath, SystemdUnit.ForJail(service, program)),
        new($"{service.Name}.logrotate", service.Name.LogrotatePath, Logrotate(service)),
    ];

    /// <param name="service">The service.</param>
    /// <param name="banAction">The host's, from <see cref="Fail2banHost.BanAction"/>.</param>
    public static List<HostFile> ForBans(ServiceDefinition service, string banAction)
    {
        var name = service.Name;
        var usesNftables = Fail2banHost.IsNftables(banAction) && !service.Input.IsForDocker;
        var jails = BanLengths(service.Policy).Select((seconds, index) => Jail(service, index, seconds, usesNftables));
        List<HostFile> files = [new($"{name}.filter.conf", name.FilterPath, Filter)];
        if (usesNftables)
            files.Add(new($"{name}.action.conf", name.ActionPath, NftablesAction(service)));
        return [.. files, new($"{name}.jail.conf", name.JailPath, string.Join('\n', jails))];
    }

    /// <summary>A daily limit alerts once in a window, so after a shorter ban a source's hits are free.</summary>
    public static List<long> BanLengths(Policy policy) =>
        [.. policy.Remember?.BanSeconds.Distinct() ?? [policy.WindowSeconds]];

    private static string Jail(ServiceDefinition service, int index, long seconds, bool usesNftables) =>
        $"""
        # Bans each source that Limen alerts on. Override these in jail.d/{service.Name}.local.
        [{service.Name.Jail(index)}]
        enabled = true
        filter = {service.Name}{(service.Policy.Remembers ? $"[seconds={seconds}]" : "")}
        backend = auto
        # The file must exist before the jail starts; {service.Name}.service creates it.
        logpath = {service.Name.AlertsPath}
        # Limen has done the counting, so one alert is one ban.
        maxretry = 1
        findtime = 10m
        bantime = {seconds}
        port = {service.Ports.List ?? "0:65535"}
        protocol = {(usesNftables && service.Ports.List is null ? "tcp,udp" : service.Ports.Protocol)}
        {BanAction(service, usesNftables)}

        """;

    private static string BanAction(ServiceDefinition service, bool usesNftables)
    {
        var closesAll = service.Ports.List is null;
        if (service.Input.IsForDocker)
            return $"banaction = iptables-{(closesAll ? "allports" : "multiport")}\n{DockerChain}";
        if (usesNftables)
            return $"banaction = {service.Name}";
        return closesAll ? "banaction = %(banaction_allports)s" : "# The host's own banaction bans.";
    }

    private static string NftablesAction(ServiceDefinition service) =>
        $"""
        # fail2ban's nftables action, with sets that take networks, as every IPv6 source is.
        [INCLUDES]
        before = nftables.conf

        [Definition]
        type = {(service.Ports.List is null ? "allports" : "multiport")}

        [Init]
        addr_type = ipv4_addr\; flags interval

        [Init?family=inet6]
        addr_type = ipv6_addr\; flags interval

        """;

    private static string Logrotate(ServiceDefinition service) =>
        $$"""
        # systemd keeps the file open, so it is copied and truncated.
        {{service.Name.AlertsPath}} {
            weekly
            rotate 8
            copytruncate
            compress
            missingok
            notifempty
        }

        """;
}
