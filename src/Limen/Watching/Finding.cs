namespace Limen;

/// <summary>The gravest first. Stored files hold these by name.</summary>
internal enum FindingKind
{
    BreakIn,
    GotIn,
    Fault,
    Targeted,
    LockedOut,
    Exposed,
}

/// <summary>Something that an operator should hear of. Times are in Unix seconds.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Time">Of the attempt that showed it.</param>
/// <param name="Account">Null if it is about a source alone.</param>
/// <param name="Sources">The source or, at a targeted account, the first of the day.</param>
/// <param name="Hits">The failures behind it.</param>
internal sealed record Finding(FindingKind Kind, long Time, string? Account, IReadOnlyList<string> Sources, long Hits)
{
    /// <summary>At a targeted account, the times of the day's first and last hit.</summary>
    public (long First, long Last) Span { get; init; }

    /// <summary>Whether a stranger got in just after the account was targeted, and not after a ban.</summary>
    public bool FollowsAttack { get; init; }

    public Lockout? Lockout { get; init; }

    public static Finding OfTargeted(string account, long time, AccountDay day) =>
        new(FindingKind.Targeted, time, account, day.Sources, day.Hits) { Span = (day.FirstHit, day.LastHit) };
}

/// <summary>The ban of a known source.</summary>
/// <param name="End">In Unix seconds.</param>
/// <param name="Users">The accounts in use that it has logged in to.</param>
/// <param name="Failing">The accounts in use that it fails at.</param>
/// <param name="UnknownNames">How many other names it fails at. They may be passwords, so they are not kept.</param>
internal sealed record Lockout(long End, IReadOnlyList<string> Users, IReadOnlyList<string> Failing, int UnknownNames);
