namespace Limen;

/// <summary>What a <see cref="LoginLimiter"/> says of a source. It holds no threshold, so it is safe to log.</summary>
public readonly record struct LoginVerdict
{
    /// <summary>Whether the source has logged in within the policy's memory.</summary>
    public bool IsKnown { get; internal init; }

    /// <summary>Whether it has done so to the account that was named.</summary>
    public bool IsKnownToAccount { get; internal init; }

    /// <summary>The failures that count against it.</summary>
    public int Failures { get; internal init; }

    /// <summary>Whether to refuse its next attempt, before the password is tested.</summary>
    public bool IsBanned => Ban is not null;

    /// <summary>When its ban ends, or null.</summary>
    public DateTimeOffset? BannedUntil => Ban is { } ban ? DateTimeOffset.FromUnixTimeSeconds(ban.End) : null;

    /// <summary>Why it is banned, or null.</summary>
    public BanReason? Reason => Ban?.Reason;

    /// <summary>Whether this attempt started the ban.</summary>
    public bool IsNewBan { get; internal init; }

    /// <summary>Whether this attempt came during a ban, and so should have been refused.</summary>
    public bool WasBanned { get; internal init; }

    /// <summary>Whether the shared store was out of reach, so that this rests on what this process knows.</summary>
    public bool IsFallback { get; internal init; }

    internal Ban? Ban { get; init; }

    /// <summary>With a new ban, the failures that earned it.</summary>
    internal long FailuresOfBan { get; init; }

    /// <summary>With a login, whether it had logged in to that account before.</summary>
    internal bool WasKnownToAccount { get; init; }

    /// <summary>Whether its next failure at that account would be a free one.</summary>
    internal bool HasGrace { get; init; }

    internal StrangerPast Past { get; init; }

    /// <summary>Whether this process had no record of the source.</summary>
    internal bool IsFirstSight { get; init; }
}
