using Limen.Logs.Events;

namespace Limen.Enforcing.Services;

/// <summary>Who closes the ports to a banned source.</summary>
internal enum Bans
{
    None,
    ByNftables,
    ByFail2ban,
}

/// <summary>What only a service of the host's file has.</summary>
/// <param name="Name">The name of its table there.</param>
/// <param name="Digest">Differs whenever its settings or its policy do.</param>
internal sealed record FromHostFile(string Name, string Digest)
{
    public AllowList Allow { get; init; } = AllowList.Empty;

    public NoticeSettings Notify { get; init; } = NoticeSettings.None;

    /// <summary>The host's file, if it is not the usual one, for commands that a notice suggests.</summary>
    public string? UnusualPath { get; init; }

    public bool IsTrial { get; init; }

    /// <summary>Whether its ports are those that sshd tells, and so follow that when it moves.</summary>
    public bool AsksSshd { get; init; }

    /// <summary>Whether it has <c>on-ban</c> or <c>on-unban</c>, and is no trial.</summary>
    public bool RunsHooks { get; init; }

    /// <summary>Null if its policy is a file that the operator named, whose bait is to stay as it is.</summary>
    public BaitUpkeep? Bait { get; init; }
}

/// <summary>How a service keeps its bait up to date.</summary>
/// <param name="Learns">Whether it adds names. It takes off those that someone logs in to in any case.</param>
/// <param name="Excluded">Names that it never adds.</param>
internal sealed record BaitUpkeep(bool Learns, IReadOnlySet<string> Excluded);

/// <summary>
/// All that makes one service, with nothing left to look up. The host's file, <c>setup</c> and the flags of
/// <c>classify</c> each make one.
/// </summary>
/// <param name="Name">Names its unit, its table and its state.</param>
/// <param name="Input">What it reads.</param>
/// <param name="Options">How it reads that.</param>
/// <param name="Policy">What it enforces.</param>
internal sealed record ServiceDefinition(ServiceName Name, ServiceInput Input, LogOptions Options, Policy Policy)
{
    public Bans Bans { get; init; }

    /// <summary>What a ban closes.</summary>
    public BannedPorts Ports { get; init; } = BannedPorts.All;

    public SharedStore? Redis { get; init; }

    /// <summary>The address and port at which it serves metrics.</summary>
    public string? Metrics { get; init; }

    public int MaxSources { get; init; } = Limits.TrackedSources;

    /// <summary>Null for a service that does not come from the host's file.</summary>
    public FromHostFile? FromFile { get; init; }

    /// <summary>A service that reads its log as its policy says.</summary>
    public static ServiceDefinition Of(Policy policy, ServiceInput input, TimeProvider clock)
    {
        var options = new LogOptions(policy.Input, policy.WindowSeconds, clock)
        {
            Remembers = policy.Remembers,
            AcceptsFailuresOnly = policy.Remember is { IsFailuresOnly: true },
        };
        return new ServiceDefinition(ServiceName.Of(policy), input, options, policy);
    }
}
