using Limen.Logs.Events;

namespace Limen.Enforcing.Services;

/// <summary>Who closes the ports to a banned source.</summary>
internal enum Bans
{
    None,
    ByNftables,
    ByFail2ban,
}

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

    /// <summary>A service that reads its log as its policy says.</summary>
    public static ServiceDefinition Of(Policy policy, ServiceInput input, TimeProvider clock)
    {
        var options = new LogOptions(policy.Input, policy.WindowSeconds, clock) { Remembers = policy.Remembers };
        return new ServiceDefinition(ServiceName.Of(policy), input, options, policy);
    }
}
