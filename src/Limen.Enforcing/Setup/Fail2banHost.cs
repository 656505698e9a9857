using System.Globalization;
using System.Net;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary>The fail2ban of a host, as its files and its client show it.</summary>
internal sealed class Fail2banHost(Machine machine)
{
    private const string Client = "fail2ban-client";

    private readonly Fail2banJails jails = new(machine);

    public bool IsInstalled => machine.Has(Client);

    /// <summary>Debian 12's own jail wants a log that the host lacks, which stops the whole of fail2ban.</summary>
    public bool SshdJailLacksLog =>
        Setting("sshd", "enabled") == "true"
        && Setting("sshd", "logpath") is null or "%(sshd_log)s"
        && Setting("sshd", "backend") is null or "%(sshd_backend)s" or "auto"
        && File.Exists(machine.PathOf("/etc/debian_version"))
        && !File.Exists(machine.PathOf("/var/log/auth.log"));

    /// <summary>The host's own action, or nftables where that one needs an iptables which is not there.</summary>
    public string BanAction(bool closesAllPorts)
    {
        var action = Setting("DEFAULT", closesAllPorts ? "banaction_allports" : "banaction") ?? "iptables";
        return IsIptables(action) && !machine.Has("iptables") && machine.Has("nft") ? "nftables" : action;
    }

    public static bool IsIptables(string action) => action.StartsWith("iptables", StringComparison.Ordinal);

    public static bool IsNftables(string action) => action.StartsWith("nftables", StringComparison.Ordinal);

    /// <summary>None if fail2ban is not running.</summary>
    public List<string> ActiveJails()
    {
        const string Lead = "Jail list:";
        var line = machine.Run(Client, ["status"]).Lines.FirstOrDefault(line => line.Contains(Lead)) ?? Lead;
        return [.. line.Split(Lead)[1].Split([',', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries)];
    }

    public bool HasJailOf(ServiceName service) => File.Exists(machine.PathOf(service.JailPath));

    /// <summary>Why the alerts of a service that has a jail lead to no ban, or null.</summary>
    public string? ProblemOf(ServiceName service)
    {
        if (!IsInstalled)
            return ServiceWording.NoFail2ban;
        if (!ActiveJailsOf(service).Any())
            return $"fail2ban does not run {service}, so nobody is banned. Run `sudo systemctl restart fail2ban`.";

        var jails = File.ReadAllText(machine.PathOf(service.JailPath));
        var policy = InputException.Load(machine.PathOf(service.PolicyPath), Policy.Load, "Run `limen setup` again.");
        var lengths = policy.Remember?.BanSeconds ?? [];
        var hasAll = lengths.All(seconds => jails.Contains($"[seconds={seconds}]", StringComparison.Ordinal));
        return hasAll ? null : "No jail matches some of its policy's lengths of ban. Run `limen setup` again.";
    }

    /// <summary>Lifts the bans of a service's jails on an address or inside a network. Returns any complaint.</summary>
    public string? Unban(ServiceName service, string network)
    {
        return ActiveJailsOf(service)
            .Select(jail => machine.Run(Client, ["set", jail, "unbanip", network]))
            .ToList()
            .Find(result => !result.Succeeded)
            ?.Complaint;
    }

    /// <summary>
    /// When the bans of a service's jails end, by their networks. A jail's ban lasts its whole bantime from the alert,
    /// whatever Limen's own record says.
    /// </summary>
    public Dictionary<IPNetwork, DateTimeOffset> BanEnds(ServiceName service)
    {
        var zone = machine.Zone;
        var ends = new Dictionary<IPNetwork, DateTimeOffset>();
        foreach (var jail in ActiveJailsOf(service))
        {
            // Each looks like "192.0.2.1 \t2026-03-02 19:00:00 + 86400 = 2026-03-03 19:00:00", in the host's zone.
            foreach (var line in machine.Run(Client, ["get", jail, "banip", "--with-time"]).Lines)
            {
                var hasEnd = DateTime.TryParse(line.Split(" = ")[^1], CultureInfo.InvariantCulture, out var local);
                if (!hasEnd || Addresses.ParseNetwork(line.Split(' ', '\t')[0]) is not { } network)
                    continue;
                var end = new DateTimeOffset(local.Ticks, zone.GetUtcOffset(local));
                if (end > ends.GetValueOrDefault(network))
                    ends[network] = end;
            }
        }

        return ends;
    }

    public void Reload()
    {
        if (ActiveJails().Count > 0)
            machine.Run(Client, ["reload"]);
    }

    private IEnumerable<string> ActiveJailsOf(ServiceName service) =>
        ActiveJails().Intersect(Enumerable.Range(0, Remembering.MostBans).Select(service.Jail));

    private string? Setting(string section, string name) => jails.Own(section, name);
}
