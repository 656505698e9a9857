using System.Globalization;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Setup;

internal static class SystemdUnit
{
    private const string Confinement = """
        DynamicUser=yes
        UMask=0077
        PrivateDevices=yes
        ProtectClock=yes
        ProtectControlGroups=yes
        ProtectHostname=yes
        ProtectKernelLogs=yes
        ProtectKernelModules=yes
        ProtectKernelTunables=yes
        ProtectProc=invisible
        RestrictNamespaces=yes
        RestrictRealtime=yes
        LockPersonality=yes
        MemoryDenyWriteExecute=yes
        SystemCallArchitectures=native
        SystemCallFilter=@system-service
        SystemCallFilter=~@privileged
        SystemCallErrorNumber=EPERM
        """;

    private const string AfterDocker = """
        # So that the jail's chain exists when fail2ban restores its bans.
        After=docker.service

        """;

    public static string For(ServiceDefinition service, ServiceProgram program) =>
        $"""
        [Unit]
        {Purpose(service)}
        {(service.Input.IsForDocker && service.Bans == Bans.ByFail2ban ? AfterDocker : "")}
        [Service]
        # So `systemctl start` fails if the service does.
        Type=notify
        ExecStart={string.Join(" \\\n    ", CommandLines(service, program))}
        ExecReload=/bin/sh -c "kill -HUP $$MAINPID"
        StandardOutput={(service.Bans == Bans.ByFail2ban ? $"append:{service.Name.AlertsPath}" : "journal")}
        StandardError=journal
        SyslogIdentifier={service.Name}
        KillMode=mixed
        Restart=always
        RestartSec=5
        # Status 2 is a bad policy, key or state file, which a restart will not mend.
        RestartPreventExitStatus=2

        LoadCredential=key:{service.Name.KeyPath}
        StateDirectory={service.Name}
        {string.Join('\n', Rights(service))}
        {Confinement}

        [Install]
        WantedBy=multi-user.target

        """;

    private static string Purpose(ServiceDefinition service) =>
        service.Bans == Bans.ByFail2ban
            ? $"Description=Limen alerts for the jail {service.Name}\nBefore=fail2ban.service"
            : $"Description=Limen guards the logins of {service.Name.Short}\nAfter=nftables.service";

    private static IEnumerable<string> CommandLines(ServiceDefinition service, ServiceProgram program)
    {
        var inputs = service.Input.Logs.Select(Word)
            .Concat(service.Input.Journal.Select(unit => $"--journal {Word(unit)}"));
        yield return $"{Word(program.Path)} classify {string.Join(' ', inputs)} --follow";
        yield return $"--policy {service.Name.PolicyPath} --key-file "
            + $"${{CREDENTIALS_DIRECTORY}}/key --state {service.Name.StatePath}";
        if (service.Bans == Bans.ByNftables)
            yield return $"--ban nftables --port {service.Ports.Flag}";
    }

    private static IEnumerable<string> Rights(ServiceDefinition service)
    {
        List<string> capabilities = service.Bans == Bans.ByNftables ? ["CAP_NET_ADMIN"] : [];
        if (service.Input.Logs.Any(SetupChecks.IsClosedToLogGroup))
        {
            capabilities.Add("CAP_DAC_READ_SEARCH");
            yield return "# No group that reads logs may read these, so it may read any file, and change none.";
        }
        else
        {
            yield return $"SupplementaryGroups={(service.Input.Logs.Count > 0 ? "adm" : "systemd-journal")}";
            yield return "ProtectHome=yes";
        }

        yield return $"CapabilityBoundingSet={string.Join(' ', capabilities)}";
        yield return $"AmbientCapabilities={string.Join(' ', capabilities)}";
        yield return service.Bans switch
        {
            Bans.ByFail2ban => "RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6",
            Bans.ByNftables => "RestrictAddressFamilies=AF_UNIX AF_NETLINK",
            _ => "RestrictAddressFamilies=AF_UNIX",
        };
    }

    /// <summary>One argument, with no specifier, variable or line break left active in it.</summary>
    private static string Word(string text)
    {
        if (text.All(character => char.IsAsciiLetterOrDigit(character) || character is '/' or '.' or '-' or '_'))
            return text;
        var escaped = text.Select(character => character switch
        {
            '\\' or '"' => $"\\{character}",
            '%' or '$' => $"{character}{character}",
            < ' ' or '\x7f' => string.Create(CultureInfo.InvariantCulture, $"\\x{(int)character:x2}"),
            _ => character.ToString(),
        });
        return $"\"{string.Concat(escaped)}\"";
    }
}
