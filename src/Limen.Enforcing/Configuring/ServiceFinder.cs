using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Enforcing.Configuring;

/// <summary>Finds on a host what a service's table leaves out: its log, and its ports.</summary>
internal sealed class ServiceFinder(IHost host)
{
    /// <summary>What <c>protect</c> found as root, for a service that may not read sshd's configuration.</summary>
    public const string FoundPortsVariable = "LIMEN_FOUND_PORTS";

    private readonly Machine machine = host.Machine;

    /// <summary>The formats whose programs this host has.</summary>
    public IEnumerable<LogFormat> InstalledFormats =>
        KnownFormats.All.Where(format => format is { IsAboutLogins: true, Service: { } facts } && IsInstalled(facts));

    /// <summary>Whether its ports are sshd's own, which may change while it runs.</summary>
    public static bool AsksSshd(ServiceSettings service, LogFormat? format) =>
        service is { Ports: null, UsesFirewall: true } && format == KnownFormats.Sshd;

    public ServiceInput InputOf(ServiceSettings service)
    {
        if (service.Input is { } named)
            return named with { Journal = [.. named.Journal.SelectMany(JournalNamesOf).Distinct()] };
        if (service.NamedFormat?.Service is not { } facts)
        {
            var formats = KnownFormats.All.Where(format => format is { IsAboutLogins: true, Service.Logs: [_, ..] });
            throw new InputException(
                $"the service {service.Name} needs --log or --journal. Only these names need neither: "
                    + $"{string.Join(", ", formats.Select(format => format.Name))}.");
        }

        // The journal shows who really wrote a line, but only one that is kept on disk has a history.
        var log = Array.Find(facts.Logs, IsThere);
        var selectors = facts.JournalMatches.Length > 0 ? facts.JournalMatches : facts.Units;
        var hasJournal = selectors.Length > 0 && machine.RunsSystemd;
        if (hasJournal && (log is null || Directory.Exists(machine.PathOf("/var/log/journal"))))
            return new ServiceInput([], selectors);
        return new ServiceInput([log ?? throw NoLog(service, facts)], []);
    }

    public BannedPorts PortsOf(ServiceSettings service, LogFormat? format)
    {
        var ports = service.Ports ?? (AsksSshd(service, format) ? SshdPorts() : BannedPorts.UsualFor(format?.Name));
        if (ports is null && service.UsesFirewall)
            throw new InputException("the log does not show which ports its service has. Name them with --port.");
        return (ports ?? BannedPorts.All).Numbered(machine);
    }

    private static InputException NoLog(ServiceSettings service, ServiceFacts facts)
    {
        var places = facts.Logs.Length == 0 ? "in a usual place" : $"at {string.Join(" or ", facts.Logs)}";
        return new InputException($"{service.Name} has no log {places}. Name it with --log or --journal.");
    }

    /// <summary>A log whose name holds its date is there if its folder is.</summary>
    private bool IsThere(string log) =>
        log.Contains('*')
            ? Directory.Exists(machine.PathOf(Path.GetDirectoryName(log)!))
            : File.Exists(machine.PathOf(log));

    private bool IsInstalled(ServiceFacts facts) => facts.Binaries.Any(machine.Has);

    private BannedPorts SshdPorts()
    {
        var earlier = host.Variable(FoundPortsVariable) is { } text ? BannedPorts.Parse(text) : null;
        return SshHost.Ports(machine) ?? earlier ?? throw new InputException(
            "`sshd -T` does not tell its ports; it needs a valid configuration that this user may read. "
                + "Name them with --port.");
    }

    /// <summary>Where systemd does not tell this user, the unit's other usual names are read too.</summary>
    private List<string> JournalNamesOf(string unit) =>
        new Systemd(machine).JournalNamesOf(unit) is [_, ..] names
            ? names
            : [unit, .. KnownFormats.SuggestedBy([unit])?.Service?.Units ?? []];
}
