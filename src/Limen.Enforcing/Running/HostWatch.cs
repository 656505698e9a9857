using System.Globalization;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Formats;

namespace Limen.Enforcing.Running;

/// <summary>
/// Notices when the programs round a service change so that it would protect nothing: its server moves to another port,
/// sshd stops logging failures, or the fail2ban that bans for it is removed. It has a thread of its own.
/// </summary>
internal sealed class HostWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(15);

    // Listing the sockets is most of an idle service's work, and while no attempt comes, no ban can miss.
    private static readonly TimeSpan QuietInterval = TimeSpan.FromSeconds(40);

    private static readonly string[] SilentLevels = ["QUIET", "SILENT", "FATAL", "ERROR"];

    private readonly IHost host;
    private readonly Problems problems;
    private readonly Guard guard;
    private readonly Action<ServiceDefinition, BannedPorts> movePorts;
    private readonly Worker worker;
    private volatile ServiceDefinition? service;

    // The worker's own.
    private ServiceDefinition? watched;
    private BannedPorts ports = BannedPorts.All;
    private HashSet<ListeningPort> listening = [];
    private DateTime sshdEdited;
    private long lookedAt;
    private long latestAttempt;
    private bool hasListened;
    private long? deafSince;
    private bool hadJail;

    /// <param name="host">The host.</param>
    /// <param name="problems">Hears of what cannot be mended.</param>
    /// <param name="guard">Only its latest event's time is read.</param>
    /// <param name="movePorts">Is called on another thread, when the bans should close other ports.</param>
    public HostWatch(IHost host, Problems problems, Guard guard, Action<ServiceDefinition, BannedPorts> movePorts)
    {
        this.host = host;
        this.problems = problems;
        this.guard = guard;
        this.movePorts = movePorts;
        worker = new Worker(Step) { Grace = TimeSpan.Zero };
        worker.Start();
    }

    private Machine Machine => host.Machine;

    public void Watch(ServiceDefinition next)
    {
        service = next;
        worker.Wake();
    }

    public void Dispose() => worker.Dispose();

    /// <summary>sshd tells single ports, and never a range.</summary>
    private static IEnumerable<int> NumbersOf(BannedPorts told) =>
        told.List!.Split(',').Select(port => int.Parse(port, CultureInfo.InvariantCulture));

    private TimeSpan Step()
    {
        if (service is not { } current || worker.IsStopping)
            return Interval;

        var isNew = !ReferenceEquals(current, watched);
        if (isNew)
        {
            ports = current.Ports.Numbered(Machine);
            watched = current;
            hasListened = false;
            deafSince = null;
        }

        CheckJail(current);
        var edited = SshdEdited();
        var isQuiet = !isNew && edited == sshdEdited && guard.LatestTime == latestAttempt;
        if (isQuiet && host.Clock.GetElapsedTime(lookedAt) < QuietInterval)
            return Interval;

        (lookedAt, latestAttempt) = (host.Clock.GetTimestamp(), guard.LatestTime);
        var earlier = listening;
        listening = ListeningPorts.On(Machine);
        if (isNew || !listening.SetEquals(earlier) || edited != sshdEdited)
            AskSshd(current);
        sshdEdited = edited;
        CheckListening(current);
        return Interval;
    }

    private DateTime SshdEdited()
    {
        string[] paths = ["/etc/ssh/sshd_config", "/etc/ssh/sshd_config.d"];
        return paths.Max(path => File.GetLastWriteTimeUtc(Machine.PathOf(path)));
    }

    /// <summary>Starting sshd is too much work for an idle service, so it is asked only after a change.</summary>
    private void AskSshd(ServiceDefinition current)
    {
        var isService = current.Bans == Bans.ByNftables || current.FromFile is not null;
        var isSsh = isService && current.Options.Format == KnownFormats.Sshd;
        var settings = isSsh && Machine.Has("sshd") ? SshHost.Settings(Machine) : null;
        var told = settings is null ? null : SshHost.Ports(Machine, settings);
        var open = listening.Select(socket => socket.Port).Distinct().Order().ToList();
        if (told is not null && current.FromFile is { AsksSshd: true })
            Follow(current, told, open);

        var isMoved = told is not null && open.Exists(told.Cover) && !open.Exists(ports.Cover);
        if (isMoved && current.Bans == Bans.ByNftables)
            problems.Raise("sshd's ports", $"sshd listens on {told}, but the bans close {ports}. Correct --port.");
        else
            problems.Clear("sshd's ports", "The bans close sshd's ports again.");

        // With other ports, the log may be that of another sshd.
        var isSameSshd = told is not null && NumbersOf(told).Any(ports.Cover);
        var level = isSameSshd ? settings!["loglevel"].FirstOrDefault()?.ToUpperInvariant() : null;
        if (SilentLevels.Contains(level))
            problems.Raise("sshd's log", $"sshd has LogLevel {level}, which hides all failures. Set it to INFO.");
        else
            problems.Clear("sshd's log", "sshd logs its failures again.");
    }

    /// <summary>An old port stays closed until sshd has taken up its edit.</summary>
    private void Follow(ServiceDefinition current, BannedPorts told, List<int> open)
    {
        var isTakenUp = NumbersOf(told).All(open.Contains);
        var lingering = open.Where(port => !isTakenUp && ports.Cover(port)).Select(port => $"{port}");
        var wanted = new BannedPorts(string.Join(',', told.List!.Split(',').Union(lingering)));
        if (wanted == ports)
            return;
        ports = wanted;
        host.Tell($"sshd's ports have changed, so the bans now close {ports}.");
        movePorts(current, ports);
    }

    /// <summary>A server that is only stopped logs no attempts, so new ones show that it has moved.</summary>
    private void CheckListening(ServiceDefinition current)
    {
        var isHeard = listening.Any(socket => ports.Cover(socket.Port));
        hasListened |= isHeard;
        if (hasListened && !isHeard)
            deafSince ??= host.Clock.GetUtcNow().ToUnixTimeSeconds();
        else
            deafSince = null;

        if (current.Bans == Bans.ByNftables && guard.LatestTime > deafSince)
        {
            problems.Raise(
                "listening",
                $"Attempts still come, but nothing listens on {ports} now, so the bans miss them. Correct --port.");
        }
        else
        {
            problems.Clear("listening", "The bans close the server's ports again.");
        }
    }

    private void CheckJail(ServiceDefinition current)
    {
        if (current.FromFile is not null || current.Bans == Bans.ByNftables)
            return;
        hadJail |= File.Exists(Machine.PathOf(current.Name.JailPath));
        if (hadJail && !Machine.Has("fail2ban-server"))
            problems.Raise("fail2ban", ServiceWording.NoFail2ban);
        else
            problems.Clear("fail2ban", "fail2ban is there again.");
    }
}
