using System.Text.Json.Serialization;
using Limen.Enforcing.Noticing;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Control;

internal enum Verb
{
    Status,
    Why,
    Unban,
    Allow,
    Disallow,
    UnbanAll,
    Ban,

    /// <summary>Is refused as <see cref="Ban"/> would be, and changes nothing.</summary>
    CheckBan,
    Account,

    /// <summary>All that it keeps, and not only the past week's.</summary>
    Findings,
    TestNotice,
}

/// <summary>The target is an address, a network or an account, as the operator typed it.</summary>
internal sealed record Request(
    Verb Verb,
    string? Target = "",
    int MostBansListed = 0,
    long Seconds = 0,
    bool IsForced = false);

/// <summary>One of the answers, or why there is none.</summary>
internal sealed record Reply
{
    public string? Refusal { get; init; }

    public ServiceStatus? Status { get; init; }

    public SourceReport? Source { get; init; }

    public Change? Change { get; init; }

    public AccountReport? Account { get; init; }

    public IReadOnlyList<Notice>? Findings { get; init; }

    public IReadOnlyList<Delivery>? Deliveries { get; init; }
}

// From here on, the names are those of the commands' JSON. Times are RFC 3339.
internal sealed record ServiceStatus
{
    /// <summary>Null in the answer for a whole host, and for a service with no name.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Service { get; init; }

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

    /// <summary>By the host's file, and by <c>allow</c>.</summary>
    public IReadOnlyList<string> Allowed { get; init; } = [];

    /// <summary>By <c>allow</c> alone.</summary>
    public IReadOnlyList<string> Added { get => field ?? []; init; }

    public IReadOnlyList<string> Problems { get => field ?? []; init; }

    /// <summary>The past week's, the latest first.</summary>
    public IReadOnlyList<Notice> Findings { get => field ?? []; init; }

    /// <summary>The keys of <c>[notify]</c> by which it sends them.</summary>
    public IReadOnlyList<string> Notifies { get => field ?? []; init; }

    public bool Trial { get; init; }

    /// <summary>Whether <c>on-ban</c> or <c>on-unban</c> run.</summary>
    public bool Hooks { get; init; }

    /// <summary>The digest of the settings that it runs with, if those are from the host's file.</summary>
    public string? Settings { get; init; }

    /// <summary>Under policy 3, what a change to policy 4 would spare.</summary>
    public string? Advice { get; init; }

    public IReadOnlyList<RefusableLogin> LoginsDuringBans { get; init; } = [];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ServiceStatus>? Services { get; init; }
}

internal sealed record BannedSource(string Source, string Until, string Reason, string? Case, string? Service);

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
    string? Case = null)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Service { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SourceReport>? Services { get; init; }
}

/// <summary>What <c>unban</c> or <c>allow</c> did to a source or network, and the bans that this lifted.</summary>
internal sealed record Change(string Source, bool Allowed, IReadOnlyList<string> Lifted)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Service { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Change>? Services { get; init; }
}

/// <summary>The sources that fail at an account, and those that have logged in to it and are banned.</summary>
internal sealed record AccountReport(string Account, IReadOnlyList<AccountSource> Sources);

/// <summary>Its failures and whether it is known are those at that account.</summary>
internal sealed record AccountSource(
    string Source,
    string? Service,
    long Failures,
    bool Known,
    string? BannedUntil,
    string? Reason,
    string? Case);

/// <summary>What the host's file allows, and what <c>allow</c> has added.</summary>
internal sealed record AllowReport(IReadOnlyList<string> File, IReadOnlyList<string> Added);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, UseStringEnumConverter = true)]
[JsonSerializable(typeof(Request))]
[JsonSerializable(typeof(Reply))]
[JsonSerializable(typeof(AllowReport))]
internal sealed partial class MessageJson : JsonSerializerContext;
