using System.Globalization;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Setup;

internal static class SystemdUnit
{
    /// <summary>The account that may read the host's file. The services are in its group.</summary>
    public const string Account = "limen";

    /// <summary>The first with LoadCredential, without which a service gets no key.</summary>
    public const int OldestSystemd = 247;

    public const string CourierSocket = "limen.socket";
    public const string CourierService = "limen.service";
    public const string CourierPath = "/run/limen.sock";

    /// <summary>Marks a unit whose program goes when the last service does.</summary>
    public const string CopiedProgram = "# protect copied this program here.";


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

    public static string ForCourierSocket =>
        $"""
        [Unit]
        Description=Limen's hooks, look-ups and notices

        [Socket]
        ListenStream={CourierPath}
        SocketGroup={Account}
        SocketMode=0660
        RemoveOnStop=yes

        """;

    public static string ForCourier(ServiceProgram program) =>
        $"""
        [Unit]
        Description=Limen's hooks, look-ups and notices
        Requires={CourierSocket}

        [Service]
        ExecStart={Word(program.Path)} run --config {HostSettings.UsualPath} --courier
        SyslogIdentifier=limen
        User={Account}
        StateDirectory=limen
        StateDirectoryMode=0700
        # Mail programs are setgid or setuid, so nothing here may imply NoNewPrivileges.
        CapabilityBoundingSet=~CAP_NET_ADMIN CAP_NET_RAW CAP_SYS_ADMIN CAP_SYS_MODULE CAP_SYS_PTRACE
        ProtectSystem=full
        ProtectHome=yes
        PrivateTmp=yes

        """;

    /// <summary>For a service of the host's file.</summary>
    public static string ForRun(ServiceDefinition service, ServiceProgram program)
    {
        var run = $"{Word(program.Path)} run --config {HostSettings.UsualPath} --name {Word(service.FromFile!.Name)}";
        var foundPorts = $"Environment={ServiceFinder.FoundPortsVariable}={service.Ports.Flag}";
        string[] order =
        [
            $"Description=Limen guards the logins of {service.Name.Short}",
            $"Wants={CourierSocket}",
            $"After=nftables.service {CourierSocket}",
        ];
        string[] commands =
        [
            .. program.WasCopied ? [CopiedProgram] : Array.Empty<string>(),
            $"ExecStart={run}",
            "# So `systemctl reload` fails if the file is wrong.",
            $"ExecReload={run} --check",
            $"Environment={RemoteCourier.Variable}={CourierPath}",
            "# For its socket, while the state's disk is full or read-only.",
            $"RuntimeDirectory={service.Name}",
            .. service.FromFile.AsksSshd ? [foundPorts] : Array.Empty<string>(),
        ];
        return Unit(service, order, commands, output: "journal");
    }

    /// <summary>For a service of <c>setup</c>, whose alerts fail2ban reads.</summary>
    public static string ForJail(ServiceDefinition service, ServiceProgram program)
    {
        var name = service.Name;
        var inputs = service.Input.Logs.Select(Word)
            .Concat(service.Input.Journal.Select(unit => $"--journal {Word(unit)}"));
        string[] order =
        [
            $"Description=Limen alerts for the jail {name}",
            "Before=fail2ban.service",
            .. service.Input.IsForDocker ? [AfterDocker] : Array.Empty<string>(),
        ];
        string[] commands =
        [
            $"ExecStart={Word(program.Path)} classify {string.Join(' ', inputs)} --follow \\",
            $"    --policy {name.PolicyPath} --key-file ${{CREDENTIALS_DIRECTORY}}/key --state {name.StatePath}",
        ];
        return Unit(service, order, commands, output: $"append:{name.AlertsPath}");
    }

    private static string Unit(ServiceDefinition service, string[] order, string[] commands, string output) =>
        $"""
        [Unit]
        {string.Join('\n', order)}

        [Service]
        # So `systemctl start` fails if the service does.
        Type=notify
        {string.Join('\n', commands)}
        ExecReload=/bin/sh -c "kill -HUP $$MAINPID"
        StandardOutput={output}
        StandardError=journal
        SyslogIdentifier={service.Name}
        KillMode=mixed
        Restart=always
        RestartSec=5
        # Status 2 is a wrong file, which a restart will not mend.
        RestartPreventExitStatus=2

        LoadCredential=key:{service.Name.KeyPath}
        StateDirectory={service.Name}
        {string.Join('\n', Rights(service))}
        {Confinement}

        [Install]
        WantedBy=multi-user.target

        """;

    private static IEnumerable<string> Rights(ServiceDefinition service)
    {
        List<string> capabilities = service.Bans == Bans.ByNftables ? ["CAP_NET_ADMIN"] : [];
        List<string> groups = service.FromFile is null ? [] : [Account];
        if (service.Input.Logs.Any(SetupChecks.IsClosedToLogGroup))
        {
            capabilities.Add("CAP_DAC_READ_SEARCH");
            yield return "# No group that reads logs may read these, so it may read any file, and change none.";
        }
        else
        {
            // A service of the host's file may find its log elsewhere at its next start.
            var mayReadEither = service.FromFile is not null;
            var readsFiles = service.Input.Logs.Count > 0;
            if (mayReadEither || readsFiles)
                groups.Add("adm");
            if (mayReadEither || !readsFiles)
                groups.Add("systemd-journal");
            yield return "ProtectHome=yes";
        }

        if (groups.Count > 0)
            yield return $"SupplementaryGroups={string.Join(' ', groups)}";
        yield return $"CapabilityBoundingSet={string.Join(' ', capabilities)}";
        yield return $"AmbientCapabilities={string.Join(' ', capabilities)}";

        // Netlink also tells the host's own addresses.
        var needsNetwork = service.FromFile is null || service.Redis is not null || service.Metrics is not null;
        yield return $"RestrictAddressFamilies=AF_UNIX{(service.FromFile is null ? "" : " AF_NETLINK")}"
            + (needsNetwork ? " AF_INET AF_INET6" : "");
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
