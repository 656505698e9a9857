using System.Text.Json.Serialization;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Control;

internal enum Verb
{
    Status,
    Why,
    Unban,
    Allow,
    Disallow,
}

/// <summary>The target is an address or a network, as the operator typed it.</summary>
internal sealed record Request(Verb Verb, string Target = "", int MostBansListed = 0);

/// <summary>One of the answers, or why there is none.</summary>
internal sealed record Reply
{
    public string? Refusal { get; init; }

    public ServiceStatus? Status { get; init; }

    public SourceReport? Source { get; init; }

    public Change? Change { get; init; }
}

// From here on, the names are those of the commands' JSON. Times are RFC 3339.
internal sealed record ServiceStatus
{
    public bool Running { get; init; }

    public bool Banning { get; init; }

    public long Lines { get; init; }

    public long LagSeconds { get; init; }

    public long Known { get; init; }

    /// <summary>The latest first.</summary>
    public IReadOnlyList<BannedSource> Banned { get; init; } = [];

    public long BannedCount { get; init; }

    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>The time of the latest event since the start.</summary>
    public string? LatestEvent { get; init; }

    /// <summary>What a ban closes, or null if the service does not ban by itself.</summary>
    public string? Ports { get; init; }

    public string? FirewallFault { get; init; }

    public Today Today { get; init; } = new(0, 0, 0);

    public IReadOnlyList<string> Allowed { get; init; } = [];

    /// <summary>Under policy 3, what a change to policy 4 would spare.</summary>
    public string? Advice { get; init; }

    public IReadOnlyList<RefusableLogin> LoginsDuringBans { get; init; } = [];
}

internal sealed record BannedSource(string Source, string Until, string Reason, string? Case = null);

internal sealed record Today(long Failures, long Logins, long Bans);

internal sealed record RefusableLogin(string Source, string Time);

internal sealed record SourceReport(
    string Source,
    bool Known,
    long Failures,
    string? BannedUntil,
    string? Reason,
    bool Allowed,
    string? LatestLogin,
    string? Case = null);

/// <summary>What <c>unban</c> or <c>allow</c> did to a source or network, and the bans that this lifted.</summary>
internal sealed record Change(string Source, bool Allowed, IReadOnlyList<string> Lifted);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, UseStringEnumConverter = true)]
[JsonSerializable(typeof(Request))]
[JsonSerializable(typeof(Reply))]
internal sealed partial class MessageJson : JsonSerializerContext;
